import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SyntaxKind, type Node } from 'typescript/ast';
import { API, SymbolFlags } from 'typescript/sync';
import { afterAll, describe, expect, test } from 'vitest';
import { PUBLIC_ENTRIES } from '../../build/entries.mjs';
import { root } from '../../build/project.mjs';
import promised from './public-names.json';

const dist = join(root, 'dist');
const entries = Object.keys(PUBLIC_ENTRIES).map((name) => ({ name, id: name === 'index' ? 'beanhost' : `beanhost/${name}` }));

const api = new API({ cwd: root });
const program = api.createProgram(entries.map(({ name }) => join(dist, `${name}.d.ts`)), { strict: true, types: [] });
const { checker } = program.getProject();
afterAll(() => api.close());

function exportsOf(entry: string) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(join(dist, `${entry}.d.ts`))!)!;
  return checker.getExportsOfModule(module).map((exported) => {
    const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    return { name: exported.name, documentation: symbol.getDocumentationComment(checker) };
  });
}

describe.each(entries)('$id', ({ name: entry, id }) => {
  test('exports the promised names, and no others', async () => {
    const values = Object.keys(await import(/* @vite-ignore */ pathToFileURL(join(dist, `${entry}.mjs`)).href)).sort();
    const declared = exportsOf(entry).map(({ name }) => name).sort();
    expect(declared).toEqual(expect.arrayContaining(values));
    expect({ values, types: declared.filter((name) => !values.includes(name)) }).toEqual(promised[id as keyof typeof promised]);
  });

  test('has a doc comment on every name', () => {
    expect(exportsOf(entry).filter(({ documentation }) => !documentation.trim()).map(({ name }) => name)).toEqual([]);
  });
});

test('no published declaration holds `any`, or is marked as internal', () => {
  const files = readdirSync(join(dist, 'types'), { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.d.ts'));
  const holdsAny = (node: Node): boolean | undefined => node.kind === SyntaxKind.AnyKeyword || node.forEachChild(holdsAny);
  expect(files.length).toBeGreaterThan(entries.length);
  expect(files.filter((path) => holdsAny(program.getSourceFile(join(dist, 'types', path))!))).toEqual([]);
  expect(files.filter((path) => readFileSync(join(dist, 'types', path), 'utf8').includes('@internal'))).toEqual([]);
});
