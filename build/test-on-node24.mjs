// `npm run test:node24 [-- FILTER...]`: the tests, less those of the packages and the screens, on the Node that today's Electron runs.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { buildStaleParts } from './parts.mjs';
import { main, npm, root, run, say, toolScript } from './project.mjs';
import { installDependencies } from './setup/dependencies.mjs';

const LEFT_OUT = ['tests/package/**', 'tests/window/**'];

/** In a folder of its own: among the project's dependencies, its `node` command would take over every npm script. */
function installNode24() {
  const folder = join(root, '.cache', 'node24');
  const executable = join(folder, 'node_modules', 'node', 'bin', process.platform === 'win32' ? 'node.exe' : 'node');
  if (existsSync(executable)) return executable;
  say('installing Node 24...');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies: { node: '24' } }));
  npm(['install', '--no-package-lock', '--no-audit', '--no-fund', '--loglevel=error'], { cwd: folder });
  return executable;
}

await main(async () => {
  installDependencies();
  await buildStaleParts();
  const node = process.versions.node.startsWith('24.') ? process.execPath : installNode24();
  say(`testing on Node ${run(node, ['--version'], { stdio: 'pipe' }).trim()}.`);
  process.env.PATH = `${dirname(node)}${delimiter}${process.env.PATH}`;
  const excluded = LEFT_OUT.map((pattern) => `--exclude=${pattern}`);
  run(node, [toolScript('vitest'), 'run', ...excluded, ...process.argv.slice(2)], { stdio: 'inherit' });
});
