import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';

test('no parser is loaded until its format is met', () => {
  const modules = [
    'environment/environment', 'environment/expressions/template', 'environment/messages/message-source', 'features/xml/xml-reader',
    'base/text/json',
  ];
  const resolveDir = join(__dirname, '../../container');
  const contents = modules.map((name) => `export * from './${name}';`).join('\n');
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir },
    bundle: true,
    write: false,
    platform: 'node',
    packages: 'external',
  });
  const loaded = new Set<string>();
  const load = (name: string): unknown => {
    if (!name.startsWith('node:') && name !== 'reflect-metadata/lite') loaded.add(name);
    return createRequire(__filename)(name);
  };
  const module = { exports: {} as Record<string, any> };
  compileFunction(outputFiles[0].text, ['module', 'require', '__dirname'])(module, load, resolveDir);
  const { Environment, evaluateTemplate, parseJson } = module.exports;

  expect([new Environment().resolvePlaceholders('${a:1}'), evaluateTemplate('plain'), parseJson('[]', 'f')]).toEqual(['1', 'plain', []]);
  expect([...loaded]).toEqual([]);
  evaluateTemplate('#{1}');
  expect([...loaded]).toEqual(['jsep']);
});
