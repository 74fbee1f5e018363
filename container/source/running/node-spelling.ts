// Our paths are the system's real ones. Node's module cache keeps what the program was started by, which on Windows may be a short
// name such as RUNNER~1, a substituted drive or another letter case. Asked for by our path, a module would run a second time.
import { realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isWithin, statOf } from '../../base/paths';

/** Gives a real path the spelling of the deepest folder that it shares with `script`. */
export function spellingOf(script: string): (path: string) => string {
  const folders: [real: string, spelled: string][] = [];
  for (let folder = dirname(script), below = script; folder !== below; below = folder, folder = dirname(folder)) {
    if (statOf(folder)) folders.push([realpathSync.native(folder), folder]);
  }
  return (path) => {
    const shared = folders.find(([real]) => isWithin(path, real));
    return shared ? join(shared[1], relative(shared[0], path)) : path;
  };
}

function spellingOfProgram(): (path: string) => string {
  try {
    const script = process.argv[1];
    // The script may have been named without its ending.
    return spellingOf(statOf(script) ? realpathSync(script) : join(realpathSync(dirname(script)), 'script'));
  } catch {
    return (path) => path;
  }
}

let spell: ((path: string) => string) | undefined;

/** The path by which the program's own imports reach the file. */
export function asNodeSpells(path: string): string {
  return process.platform === 'win32' ? (spell ??= spellingOfProgram())(path) : path;
}
