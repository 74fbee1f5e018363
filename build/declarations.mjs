// Writes the declarations of the public entry points, and of only those files that they lead to.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { PUBLIC_ENTRIES } from './entries.mjs';
import { root, run, toolScript } from './project.mjs';

const emitted = join(root, '.cache', 'declarations');
const dist = join(root, 'dist');
const RELATIVE_IMPORT = /(?:from |import\(|import )['"](\.{1,2}(?:\/[^'"]*)?)['"]/g;

export function buildDeclarations() {
  rmSync(emitted, { recursive: true, force: true });
  rmSync(join(dist, 'types'), { recursive: true, force: true });
  run(process.execPath, [toolScript('typescript', 'tsc'), '-p', 'tsconfig.build.json']);

  const reached = new Set();
  for (const [name, source] of Object.entries(PUBLIC_ENTRIES)) {
    const module = source.replace(/\.ts$/, '');
    reached.add(`${module}.d.ts`);
    writeFileSync(join(dist, `${name}.d.ts`), `export * from './types/${module}';\n`);
    writeFileSync(join(dist, `${name}.d.mts`), `export * from './${name}.js';\n`);
  }
  for (const file of reached) {
    const text = readFileSync(join(emitted, file), 'utf8');
    for (const [, specifier] of text.matchAll(RELATIVE_IMPORT)) {
      const base = posix.join(posix.dirname(file), specifier);
      const imported = [`${base}.d.ts`, `${base}/index.d.ts`].find((path) => existsSync(join(emitted, path)));
      if (imported) reached.add(imported);
    }
    mkdirSync(dirname(join(dist, 'types', file)), { recursive: true });
    writeFileSync(join(dist, 'types', file), text);
  }
}
