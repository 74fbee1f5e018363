import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ARCHIVE_LIMITS } from '../../main/host/plugins/find/archives/entries';
import { scratch } from '../support/scratch';
import { entriesOf, tar, type TestEntry, tgz, zip } from './archive-bytes';
import { discoverIn, found, greeter } from './found';

const FILES = { ...greeter({ name: '@acme/greeter', version: '1.0.0' }), 'src/问候.txt': 'text', 'src/empty.txt': '' };
const FORMATS = [
  ['zip', zip],
  ['tgz', tgz],
] as const;

test.each<[string, string, Buffer]>([
  ['a flat zip', 'a.zip', zip(entriesOf(FILES))],
  ['capital letters', 'A.ZIP', zip(entriesOf(FILES, 'a/'))],
  ['npm pack', 'acme-greeter-1.0.0.TGZ', tgz(entriesOf(FILES, 'package/'))],
  ['tar with ./ names', 'a.tar.gz', tgz([{ name: './' }, ...entriesOf(FILES, './')])],
  ['three wrappers', 'a.zip', zip([{ name: 'x/' }, ...entriesOf(FILES, 'x/y/z/')])],
  [
    'a Mac',
    'a.zip',
    zip([...entriesOf(FILES, 'a/'), ...entriesOf({ '__MACOSX/a/._package.json': '\0', 'a/src/._greeter.ts': '\0' })]),
  ],
  [
    'Windows',
    'a.zip',
    zip([{ name: 'a\\src\\' }, ...entriesOf(FILES, 'a/')].map((entry) => ({ ...entry, name: entry.name.replaceAll('/', '\\') }))),
  ],
  ['a browser that took the gzip off', 'a.tgz', tar(entriesOf(FILES, 'a/'))],
  ['a server that put another on', 'a.tgz', gzipSync(tgz(entriesOf(FILES, 'a/')))],
  ['the wrong ending', 'a.tgz', zip(entriesOf(FILES))],
])('an archive unpacks to the same plugin: %s', async (_, name, bytes) => {
  const [{ id, problem, root, form }] = await found({ [name]: bytes });
  expect({ id, problem, form }).toEqual({ id: '@acme/greeter', problem: undefined, form: 'archive' });
  expect(readdirSync(join(root, 'src')).sort()).toEqual(['empty.txt', 'greeter.ts', '问候.txt']);
  for (const [path, text] of Object.entries(FILES)) expect(readFileSync(join(root, path), 'utf8')).toBe(text);
});

test("an archive with no manifest has its file's name, and one with no code is no plugin", async () => {
  const folder = scratch({ 'mine.tar.gz': tgz(entriesOf({ 'x/a.ts': '' })), 'photos.zip': zip(entriesOf({ 'a.png': '' })) });
  expect(await discoverIn(folder)).toMatchObject({
    copies: [{ id: 'mine', problem: undefined }],
    warnings: [{ code: 'not-a-plugin' }],
  });
});

test.each(FORMATS)("pnpm's links and the right to run a file survive in a %s", async (ending, pack) => {
  const [{ root }] = await found({
    [`a.${ending}`]: pack([
      { name: 'a/node_modules/dep', link: '.pnpm/dep@1/node_modules/dep' },
      { name: 'a/node_modules/.pnpm/dep@1/node_modules/dep/run', content: 'dep', mode: 0o755 },
      ...entriesOf(FILES, 'a/'),
    ]),
  });
  expect(readFileSync(join(root, 'node_modules/dep/run'), 'utf8')).toBe('dep');
  if (process.platform !== 'win32') expect(statSync(join(root, 'node_modules/dep/run')).mode & 0o100).toBe(0o100);
});

test.each([true, false])('a file too large to hold in memory is unpacked whole (stored: %s)', async (stored) => {
  const content = Buffer.alloc(33 * 1024 * 1024, 'large');
  const [{ root }] = await found({ 'a.zip': zip([...entriesOf(FILES), { name: 'large.bin', content }], { stored }) });
  expect(readFileSync(join(root, 'large.bin')).equals(content)).toBe(true);
});

test('a hard link in a tar gets the content of its file', async () => {
  const [{ root }] = await found({
    'a.tgz': tgz([
      { name: 'a.ts', content: 'same' },
      { name: 'b.ts', hardLink: 'a.ts' },
    ]),
  });
  expect(readFileSync(join(root, 'b.ts'), 'utf8')).toBe('same');
});

const OUTSIDE: TestEntry[] = [
  { name: '../out.txt' },
  { name: 'a/../../out.txt' },
  { name: '..\\out.txt' },
  { name: '/out.txt' },
  { name: 'C:\\out.txt' },
  { name: 'link', link: '..' },
  { name: 'a/link', link: '../../out' },
  { name: 'link', link: '/out' },
];

test.each(FORMATS)('a %s with an entry or link that points outside is refused before anything is written', async (ending, pack) => {
  const entries = ending === 'tgz' ? [...OUTSIDE, { name: 'hard', hardLink: '../out' }] : OUTSIDE;
  const folder = scratch(
    Object.fromEntries(entries.map((entry, index) => [`${index}.${ending}`, pack([...entriesOf(FILES), entry])])),
  );
  const cache = join(scratch(), 'cache');
  const { copies } = await discoverIn(folder, cache);
  expect(copies.map(({ problem }) => problem?.code)).toEqual(entries.map(() => 'unsafe-archive'));
  expect(existsSync(cache)).toBe(false);
});

test('nothing is written through a link of the archive', async () => {
  const [{ problem }] = await found({
    'a.tgz': tgz([...entriesOf(FILES), { name: 'here', link: '.' }, { name: 'here/up', link: '..' }]),
  });
  expect(problem).toMatchObject({ code: 'bad-archive', summary: expect.stringContaining('"here" clashes') });
});

test.each([...FORMATS, ['tar.gz', tar] as const])('a %s that is cut off anywhere is refused', async (ending, pack) => {
  const whole = pack(entriesOf(FILES));
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length - 1), async (length) => {
      expect(await found({ [`a.${ending}`]: whole.subarray(0, length) })).toMatchObject([
        { id: 'a', problem: { code: 'bad-archive' } },
      ]);
    }),
    { seed: 2, numRuns: 25, examples: [[0], [whole.length - 1]] },
  );
});

test.each<[string, Buffer, string]>([
  [
    'a changed byte',
    Buffer.from(zip(entriesOf(FILES), { stored: true }).toString('latin1').replace('"hello"', '"jello"'), 'latin1'),
    'is damaged',
  ],
  ['a size that lies', zip([{ name: 'a.ts', content: 'x'.repeat(100_000), size: 10 }]), 'damaged'],
  ['a password', zip([{ name: 'a.ts', zipFlags: 1 }]), 'password'],
  ['a web page', Buffer.from('<html>Not found</html>'), 'neither a zip nor a tar'],
  ['a file and a folder of one name', zip(entriesOf({ a: '', 'a/b.ts': '' })), 'clashes'],
])('an archive is refused for %s', async (_, bytes, cause) => {
  expect(await found({ 'a.zip': bytes })).toMatchObject([
    { problem: { code: 'bad-archive', summary: expect.stringContaining(cause) } },
  ]);
});

test('an archive past a limit is refused, with the limit, before anything is written', async () => {
  const huge = [{ name: 'a.ts', size: ARCHIVE_LIMITS.bytes + 1 }];
  const oneEntry = tar([{ name: 'a.ts' }]).subarray(0, 512);
  const folder = scratch({
    'a.zip': zip(huge),
    'b.tgz': tgz(huge),
    'c.tgz': gzipSync(Buffer.alloc(512 * (ARCHIVE_LIMITS.entries + 1), oneEntry), { level: 1 }),
    'd.zip': zip([{ name: `${'a/'.repeat(ARCHIVE_LIMITS.depth)}a.ts` }]),
  });
  const cache = join(scratch(), 'cache');
  const { copies } = await discoverIn(folder, cache);
  expect(copies.map(({ problem }) => problem)).toMatchObject(
    ['512 MiB', '512 MiB', '100,000', 'limit of 64'].map((limit) => ({
      code: 'archive-too-large',
      summary: expect.stringContaining(limit),
    })),
  );
  expect(existsSync(cache)).toBe(false);
});

function cached(): { archive: string; cache: string; file(): Promise<string> } {
  const home = scratch({ 'plugins/a.zip': zip(entriesOf({ 'a.ts': 'one' }), { stored: true }) });
  const cache = join(home, 'cache');
  const file = async (): Promise<string> => join((await discoverIn(join(home, 'plugins'), cache)).copies[0].root, 'a.ts');
  return { archive: join(home, 'plugins/a.zip'), cache, file };
}

test('an archive is unpacked once, and again after an edit that keeps its size and date', async () => {
  const { archive, file } = cached();
  utimesSync(archive, 1000, 1000);
  const { ino, ctimeMs } = statSync(await file());
  expect(statSync(await file())).toMatchObject({ ino, ctimeMs });
  await new Promise((resolve) => setTimeout(resolve, 20));
  writeFileSync(archive, zip(entriesOf({ 'a.ts': 'two' }), { stored: true }));
  utimesSync(archive, 1000, 1000);
  expect(readFileSync(await file(), 'utf8')).toBe('two');
});

test.each<[string, (file: string, cache: string) => void]>([
  ['a changed file', (file) => writeFileSync(file, 'bad')],
  ['a missing file', (file) => rmSync(file)],
  ['a damaged receipt', (file) => writeFileSync(`${join(file, '..')}.json`, '\0\0')],
  ['a file in its place', (_, cache) => (rmSync(cache, { recursive: true }), writeFileSync(cache, ''))],
])('a cache with %s changes no result', async (_, damage) => {
  const { cache, file } = cached();
  const first = await file();
  await new Promise((resolve) => setTimeout(resolve, 20));
  damage(first, cache);
  expect(readFileSync(await file(), 'utf8')).toBe('one');
});

test('starts that unpack at once get the same folder', async () => {
  const { file } = cached();
  expect(new Set(await Promise.all([file(), file(), file()])).size).toBe(1);
});
