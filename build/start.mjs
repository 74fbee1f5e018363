// `npm start`: installs and builds what is missing, then becomes the `beanhost` command.
import Module from 'node:module';
import { join } from 'node:path';
import { main, manifest, root, run } from './project.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { installOfficialElectron } from './setup/official-electron.mjs';

const args = process.argv.slice(2);
const mayOpenWindow = args.length === 0 || (args[0].startsWith('-') && !['--help', '-h', '--version', '-v'].includes(args[0]));

await main(() => {
  installDependencies();
  // In a process of its own, so that the bundler does not stay in memory.
  run(process.execPath, [join(root, 'build', 'build.mjs'), '--if-stale']);
  if (mayOpenWindow) installOfficialElectron();

  // npm runs scripts in the project's folder, but paths in the arguments are relative to where the user is.
  process.chdir(process.env.INIT_CWD ?? '.');
  process.argv[1] = join(root, manifest.bin.beanhost);
  Module.runMain();
});
