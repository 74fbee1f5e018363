import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import semver from 'semver';
import { expect, test } from 'vitest';
import { SECTION_KEYS } from '../../main/host/plugins/find/manifest-keys';
import type { PluginCopy } from '../../main/host/plugins/find/plugin-copy';
import { compareVersions, satisfies } from '../../main/host/plugins/plan/versions';
import { found } from './found';

const read = async (content: string | Uint8Array): Promise<PluginCopy> => (await found({ 'folder/package.json': content }))[0];

const TEXT = '{\n  "name": "cafe",\n  "version": "1.2.3",\n  "beanhost": { "displayName": "Café €" }\n}\n';

test.each<[string, string | Uint8Array]>([
  ['a byte order mark', `\ufeff${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16, big end first and unmarked', Buffer.from(TEXT, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(TEXT.replace('€', '\x80'), 'latin1')],
  ['comments and trailing commas', `// mine\n${TEXT.replace('" }', '", }, /* end */')}`],
])('a manifest with %s reads like a clean one', async (_, content) => {
  expect(await read(content)).toMatchObject({
    id: 'cafe',
    problem: undefined,
    warnings: [],
    manifest: { version: '1.2.3', displayName: 'Café €' },
  });
});

test('loose spellings of versions and paths are made regular', async () => {
  const { manifest } = await read(JSON.stringify({ version: 'v1.2', beanhost: { scan: '.\\lib\\beans\\', entry: './dist/a.js' } }));
  expect(manifest).toMatchObject({ version: '1.2.0', scan: ['lib/beans'], entry: 'dist/a.js' });
});

test.each([
  ['{\n"name": "kept",\n"version" "1.0.0"\n}', 'bad-json', 3, 'colon'],
  ['', 'bad-json', 1, 'empty'],
  ['[]', 'bad-manifest', 1, 'not a JSON object'],
  [`{"x":"${'x'.repeat(1024 * 1024)}"}`, 'bad-manifest', 1, '1 MiB'],
  ['{\n"version": "one"}', 'bad-manifest', 2, '"version" is not a version: "one"'],
  ['{\n"beanhost": true}', 'bad-manifest', 2, '"beanhost" is not an object'],
  ['{"beanhost": {\n\n"lazy": "yes"}}', 'bad-manifest', 3, '"beanhost.lazy" is not true or false'],
  ['{"beanhost": {\n"scan": ["src/../../other"]}}', 'bad-manifest', 2, 'leads outside'],
  ['{"beanhost": {\n"entry": "C:\\\\a.js"}}', 'bad-manifest', 2, 'leads outside'],
  ['{"beanhost": {\n"dependencies": ["a"]}}', 'bad-manifest', 2, 'is not an object'],
  ['{"beanhost": {"dependencies": {\n"a": "newest"}}}', 'bad-manifest', 2, 'is not a range'],
  ['{"engines": {\n"beanhost": "^2"}}', 'wrong-engine', 2, 'needs beanhost ^2 by its "engines", and this is beanhost 0.1.0'],
])('bad manifest %# fails with its code, line and cause', async (text, code, line, cause) => {
  const { problem } = await read(text);
  expect(problem).toMatchObject({ code, position: { line }, summary: expect.stringContaining(cause), fix: expect.any(String) });
});

test('a slip in the manifest does not change the id', async () => {
  expect((await read('{ "name": "kept", "version": }')).id).toBe('kept');
});

test('mistakes in one manifest are reported together', async () => {
  expect((await read('{ "version": [], "beanhost": { "lazy": 1, "scan": [2] } }')).problem?.related).toHaveLength(2);
});

test.each([
  '..',
  '../up',
  'a/b',
  'a\\b',
  'a:b',
  '@/a',
  '@a/..',
  'con',
  'NUL.txt',
  'dot.',
  '__proto__',
  'beanhost',
  '&a',
  'a\nb',
  'x'.repeat(215),
])('the name %j is refused, since it is not safe as a folder or bean name', async (name) =>
  expect(await read(JSON.stringify({ name }))).toMatchObject({ id: 'folder', problem: { code: 'bad-plugin-id' } }),
);

test.each([
  [{ beanhost: { dependancies: {} } }, 'Did you mean "dependencies"?'],
  [{ beanhost: { displayname: 'x' } }, 'Did you mean "displayName"?'],
  [{ beanHost: {} }, 'Did you mean "beanhost"?'],
  [{ verison: '1.0.0' }, 'Did you mean "version"?'],
  [{ engines: { beanhots: '*' } }, 'Did you mean "beanhost"?'],
  [{ lazy: true }, 'Did you mean "beanhost.lazy"?'],
])('the misspelt key in %j gets a suggestion, and the plugin may start', async (json, hint) => {
  const warnings = [{ code: 'unknown-manifest-key', summary: expect.stringContaining(hint), position: { line: 1 } }];
  expect(await read(JSON.stringify(json))).toMatchObject({ problem: undefined, warnings });
});

test("other tools' keys get no warning", async () => {
  const json = { main: 'a.js', man: 'a', jest: {}, game: 1, engineStrict: true, engines: { vscode: '^1' }, typesVersions: {} };
  expect((await read(JSON.stringify(json))).warnings).toEqual([]);
});

test('the schema describes exactly the keys that the host reads', () => {
  const schema = JSON.parse(readFileSync(new URL('../../schema/manifest.schema.json', import.meta.url), 'utf8'));
  expect(Object.keys(schema.properties.beanhost.properties)).toEqual(SECTION_KEYS);
});

test('the quick answers about versions agree with semver', () => {
  const dotted = (minLength: number): fc.Arbitrary<string> =>
    fc.array(fc.nat(2), { minLength, maxLength: 3 }).map((parts) => parts.join('.'));
  fc.assert(
    fc.property(dotted(3), dotted(3), fc.constantFrom('', '^', '~', '>='), dotted(1), (version, other, operator, bound) => {
      expect(satisfies(version, operator + bound)).toBe(semver.satisfies(version, operator + bound));
      expect(compareVersions(version, other)).toBe(semver.compare(version, other));
    }),
    { seed: 1, numRuns: 3000 },
  );
});
