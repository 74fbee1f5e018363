import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Component } from 'beanhost';
import { buildSync, type BuildOptions } from 'esbuild';
import { expect, test } from 'vitest';
import { hashText } from '../../container/source/cache/hash';
import { writeComponentsIndex } from '../../container/source/index-writer';
import { scratch, writeFiles } from '../support/scratch';
import { bean, Loaded } from './loaded';

const FILES = {
  'p/tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
  'p/src/api.d.ts': 'export interface Greeter {}',
  'p/src/index.ts':
    "export type { Greeter } from './api'; export { English as Renamed } from './english'; " +
      "export * from './job'; import './door'; ran('p');",
  'p/src/job.ts':
    "import { Component, defineAnnotation } from 'beanhost'; export const Job = defineAnnotation('Job', Component());",
  'p/src/english.ts': `import type { Greeter } from './api'; ${bean('English', 'implements Greeter {}')}`,
  'p/src/door.ts':
    "import type { Greeter } from './api'; import { Job } from './job'; @Job() class Door { constructor(greeter: Greeter) {} }",
  'q.ts': "import { Greeter, Job } from 'p'; @Job() export class French implements Greeter {}",
};

function built(options: BuildOptions): string {
  const folder = scratch(FILES);
  const root = join(folder, 'p');
  const entryPoints = options.bundle
    ? ['src/index.ts']
    : readdirSync(join(root, 'src'))
        .filter((name) => name !== 'api.d.ts')
        .map((name) => `src/${name}`);
  buildSync({
    absWorkingDir: root,
    entryPoints,
    outdir: 'dist',
    platform: 'node',
    target: 'node18',
    packages: 'external',
    ...options,
  });
  expect(writeComponentsIndex(join(root, 'src'), join(root, 'dist')).classes).toBe(2);
  rmSync(join(root, 'src'), { recursive: true });
  return folder;
}

const open = (folder: string): Loaded => new Loaded(folder, { manifests: { p: { entry: 'dist/index.js' } } });

test.each<[string, BuildOptions]>([
  ['CommonJS files', { format: 'cjs' }],
  ['ES module files', { format: 'esm' }],
  ['a CommonJS bundle', { format: 'cjs', bundle: true }],
  ['a minified ES module bundle', { format: 'esm', bundle: true, minify: true, keepNames: true }],
])('an entry of %s with an index is read unrun, with its interfaces', (_form, options) => {
  const loaded = open(built(options));
  const [greeter] = loaded.needs('Door');
  expect([loaded.problems(), loaded.names()]).toEqual([[], ['Door', 'English']]);
  expect([loaded.type('English').isSubtypeOf(greeter!), loaded.type('French', 'q').isSubtypeOf(greeter!)]).toEqual([true, true]);
  expect([loaded.type('French', 'q').isAnnotated(Component), loaded.ran]).toEqual([true, []]);

  const { Renamed, Job } = loaded.exportsOf('p/dist/index.js');
  expect(loaded.loader.types.of(Renamed)).toBe(loaded.type('English'));
  expect([loaded.type('Door').loadClass().name, loaded.type('Door').isAnnotated(Job)]).toEqual(['Door', true]);
  expect(loaded.loader.findClasses(join(loaded.folder, 'p/dist'))).toEqual(loaded.loader.pluginClasses('p'));
});

test("an index has a constructor's parameters as text, as every version reads them", () => {
  const { files } = JSON.parse(readFileSync(join(built({ format: 'cjs' }), 'p/dist/beanhost-index.json'), 'utf8'));
  const door = Object.values<any>(files).flatMap(({ outline }) => outline.types).find(({ name }) => name === 'Door');
  expect(JSON.parse(door.parameters)).toHaveLength(1);
});

test('the hash that indexes hold stays the same', () => {
  expect(hashText('export class Café {}\n')).toBe('fdc8e2a8ed6b739a');
});

test.each(['{}', '{ "version": 1, "files": { "index.js": {} } }', '{ "version": 99, "files": {} }'])(
  'an index of %s is refused',
  (text) => {
    const folder = built({ format: 'cjs' });
    writeFiles(folder, { 'p/dist/beanhost-index.json': text });
    expect(open(folder).problems()).toEqual(['stale-index p/dist/beanhost-index.json:1']);
  },
);
