// Electron's `fs` shows an `.asar` file as a folder with made-up times, and can neither copy, write nor remove one.
import nodeFs from 'node:fs';

/** The installed app's commands hide the first from plugins, and set the second. */
const isElectron = Boolean(process.versions.electron ?? process.versions.electronRuntime);

function originalFs(): typeof nodeFs {
  // Not `require`, which a bundler would try to resolve.
  return (require('node:module') as typeof import('node:module')).createRequire(process.execPath)('original-fs');
}

/** `fs` as it is in Node, for work on whole trees of files. */
export const plainFs: typeof nodeFs = isElectron ? originalFs() : nodeFs;

/** The same, unless `path` lies inside an asar, as a plugin that an app brings along may. */
export function fsToRead(path: string): typeof nodeFs {
  return /\.asar(?:[\\/]|$)/i.test(path) && !plainFs.existsSync(`${path}/`) ? nodeFs : plainFs;
}

/** For the recursive calls of `original-fs`, which in some versions of Electron go on through the other `fs`. */
function withoutAsar(work: () => void): void {
  if (!isElectron) return work();
  const switches = process as { noAsar?: boolean };
  const before = switches.noAsar;
  switches.noAsar = true;
  try {
    work();
  } finally {
    switches.noAsar = before;
  }
}

export function removeTree(path: string): void {
  withoutAsar(() => plainFs.rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
}

/** Links are copied as they are written. */
export function copyVerbatim(from: string, to: string): void {
  withoutAsar(() => plainFs.cpSync(from, to, { recursive: true, verbatimSymlinks: true }));
}
