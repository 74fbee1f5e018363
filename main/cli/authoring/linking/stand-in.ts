// A plugin's package.json names a folder inside the plugin as its beanhost, and that folder leads on to the one on this machine.
// So npm never asks a registry for that name, and sees no link out of the project, whose path it would write in the lock file.
import { chmodSync, existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../../host/base/package-root';
import { locatePackage, readPackageJson } from '../../../host/plugins/fetch/needed-packages';
import { createLink } from '../../../host/storage/links';
import { removeTree } from '../../../host/storage/plain-fs';
import { ownProgram } from '../../own-program';
import { unpackedLibrary } from './unpacked-library';

export const STAND_IN = '.beanhost-link';
export const STAND_IN_SPEC = `file:${STAND_IN}`;

const LINKED_FOLDERS = ['dist', 'plugins', 'schema'];
const WINDOWS_COMMAND = '@node "%~dp0..\\beanhost\\cli.js" %*\r\n';

/** Runs this beanhost. The installed app is started as itself, since only that can open its window. */
function program(isApp: boolean): string {
  if (!isApp) return "require('./dist/cli.js');";
  const { file, args } = ownProgram([]);
  // An AppImage's executable lies in a folder that is gone when it ends.
  const command = `${JSON.stringify(process.env.APPIMAGE ?? file)}, [...${JSON.stringify(args)}, ...process.argv.slice(2)]`;
  return `const { status, error } = require('node:child_process').spawnSync(${command}, { stdio: 'inherit' });
if (error) console.error(\`\${error.message}\\nIf beanhost has moved, run "beanhost link" here.\`);
process.exitCode = status ?? 1;`;
}

function replaceWithLink(target: string, path: string, absolute: boolean): void {
  // A test or an editor may be reading through it.
  if (existsSync(path) && realpathSync.native(path) === realpathSync.native(target)) return;
  removeTree(path);
  mkdirSync(dirname(path), { recursive: true });
  createLink(target, path, { absolute });
}

function writeStandIn(standIn: string, root: string, isApp: boolean): void {
  const { type, types, exports, typesVersions } = readPackageJson(root);
  // No version and no dependencies, so that the lock file is the same on every machine.
  const manifest = { name: 'beanhost', private: true, bin: { beanhost: 'cli.js' }, type, types, exports, typesVersions };
  mkdirSync(standIn, { recursive: true });
  writeFileSync(join(standIn, '.gitignore'), '*\n');
  writeFileSync(join(standIn, 'package.json'), `${JSON.stringify(manifest, undefined, 2)}\n`);
  writeFileSync(join(standIn, 'cli.js'), `#!/usr/bin/env node\n${program(isApp)}\n`);
  chmodSync(join(standIn, 'cli.js'), 0o755);
  for (const name of LINKED_FOLDERS) replaceWithLink(join(root, name), join(standIn, name), true);
  const nodeTypes = locatePackage('@types/node', root);
  if (nodeTypes) replaceWithLink(nodeTypes, join(standIn, 'types', 'node'), true);
}

/** Gives the plugin in `folder` this very beanhost, so that its types and its test work with nothing to download. */
export function linkBeanhost(folder: string, home: string | undefined): void {
  const isApp = packageRoot().endsWith('.asar');
  const standIn = join(folder, STAND_IN);
  writeStandIn(standIn, isApp ? unpackedLibrary(packageRoot(), home) : packageRoot(), isApp);
  // What `npm install` would make of it.
  replaceWithLink(standIn, join(folder, 'node_modules', 'beanhost'), false);
  const command = join(folder, 'node_modules', '.bin', 'beanhost');
  if (process.platform !== 'win32') return replaceWithLink(join(standIn, 'cli.js'), command, false);
  mkdirSync(dirname(command), { recursive: true });
  // It may be running, and Windows reads a batch file as it goes.
  if (!existsSync(`${command}.cmd`)) writeFileSync(`${command}.cmd`, WINDOWS_COMMAND);
}
