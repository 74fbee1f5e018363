import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { scratch, writeFiles } from '../support/scratch';
import { Loaded, thrownBy } from './loaded';

const { read, compiled } = vi.hoisted(() => ({ read: [] as string[], compiled: [] as string[] }));

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  const readFileSync = (...args: Parameters<typeof fs.readFileSync>): unknown => (read.push(String(args[0])), fs.readFileSync(...args));
  return { ...fs, readFileSync };
});

vi.mock('node:vm', async (original) => {
  const vm = await original<typeof import('node:vm')>();
  class Script extends vm.Script {
    constructor(code: string, options: { filename: string }) {
      super(code, options);
      compiled.push(options.filename);
    }
  }
  return { ...vm, Script };
});

const inPackage = (paths: string[]): string[] => paths.splice(0).flatMap((path) => /[\\/]dep[\\/](\w+\.\w+)$/.exec(path)?.[1] ?? []);
/** The package's files that have been read and compiled since this was last asked. */
const work = (): object => ({ read: inPackage(read), compiled: inPackage(compiled) });
const NOTHING = { read: [], compiled: [] };

let loaded: Loaded;

function addAgain(): void {
  loaded.loader.addPlugin({ id: 'p', location: join(loaded.folder, 'p') });
  loaded.loader.readPlugin('p');
  loaded.loader.writeCache();
}

function renew(): void {
  loaded.loader.removePlugin('p');
  addAgain();
}

const dep = (): any => loaded.exportsOf('p/a.ts');

beforeEach(() => {
  // A file's stamp is not trusted while it is fresh.
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  loaded = new Loaded(scratch({
    'p/a.ts': "export * from 'dep';",
    'p/node_modules/dep/index.js': "ran('dep'); module.exports = { word: 'one', table: require('./table.json'), es: require('./es.mjs') };",
    'p/node_modules/dep/table.json': '{ "rows": [] }',
    'p/node_modules/dep/es.mjs': '\n\nexport function fail() { throw Error(); }',
  }), { cacheDirectory: scratch() });
  dep();
  work();
});

test('a package that has not changed runs afresh with its plugin, and is neither read nor compiled', () => {
  dep().table.rows.push(1);
  renew();
  expect(dep().table).toEqual({ rows: [] });
  expect(loaded.ran).toEqual(['dep', 'dep']);
  expect(work()).toEqual(NOTHING);
});

test('nor if its plugin has come and gone in between without running it', () => {
  renew();
  renew();
  expect(dep().word).toBe('one');
  expect(work()).toEqual(NOTHING);
});

test("its stack traces still show the source's lines", () => {
  renew();
  expect(thrownBy(dep().es.fail).stack).toContain('es.mjs:3:');
});

test('a file of it that has changed is read and compiled, and no other', () => {
  writeFiles(loaded.folder, { 'p/node_modules/dep/index.js': "exports.word = 'two'; require('./es.mjs');" });
  renew();
  expect(dep().word).toBe('two');
  expect(work()).toEqual({ read: ['index.js'], compiled: ['index.js'] });
});

test('nothing is kept for a plugin that has gone for good', () => {
  loaded.loader.removePlugin('p');
  loaded.loader.writeCache();
  addAgain();
  dep();
  expect(work()).toEqual({ read: ['index.js', 'table.json', 'es.mjs'], compiled: ['index.js', 'es.mjs'] });
});
