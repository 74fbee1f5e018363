import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StepError, root, run, say, toolScript } from './project.mjs';
import { fingerprint } from './setup/fingerprint.mjs';
import { isStamped, stampAfter } from './setup/stamp.mjs';

const SOURCES = ['container', 'main', 'renderer', 'schema', 'build', 'package.json', 'package-lock.json'];
const CONFIGURATION = ['tsconfig.json', 'tsconfig.build.json', 'electron.vite.config.ts'];

// The builders are imported late, as the packages that they need may only just have been installed.
const PARTS = {
  library: {
    title: 'the library and the command line',
    outputs: ['dist/index.js', 'dist/cli.js'],
    build: async () => (await import('./library.mjs')).buildLibrary(),
  },
  types: {
    title: 'the type declarations',
    outputs: ['dist/index.d.ts', 'dist/types'],
    build: async () => (await import('./declarations.mjs')).buildDeclarations(),
  },
  app: {
    title: 'the desktop app',
    outputs: ['out/main/index.js', 'out/preload', 'out/renderer'],
    build: () => run(process.execPath, [toolScript('electron-vite'), 'build', '--logLevel', 'warn']),
  },
};

const stampOf = (name) => join(root, '.cache', `${name}.stamp`);

/** Builds the named parts, or all of them. */
export async function buildParts(names) {
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new StepError(`there is no part "${unknown}" to build. The parts are: ${Object.keys(PARTS).join(', ')}.`);
  const sources = fingerprint([...SOURCES, ...CONFIGURATION]);
  for (const name of names.length > 0 ? names : Object.keys(PARTS)) {
    say(`building ${PARTS[name].title}...`);
    await stampAfter(stampOf(name), sources, PARTS[name].build);
  }
}

/** Builds those of the parts that are missing, or were built from other sources. */
export async function buildStaleParts(names = Object.keys(PARTS)) {
  const sources = fingerprint([...SOURCES, ...CONFIGURATION]);
  const isCurrent = (name) => isStamped(stampOf(name), sources) && PARTS[name].outputs.every((path) => existsSync(join(root, path)));
  const stale = names.filter((name) => !isCurrent(name));
  if (stale.length > 0) await buildParts(stale);
}
