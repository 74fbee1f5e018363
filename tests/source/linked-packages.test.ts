import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { inFolder } from '../discovery/found';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { Loaded, thrownBy } from './loaded';

const PARTS = [0, 1, 2, 3, 4, 5, 6, 7, 8];
/** The name of the script that the caller is in, without the word by which the loader knows a package that asks for it. */
const SCRIPT = `function script() {
  const before = Error.prepareStackTrace; Error.prepareStackTrace = (_, frames) => frames[1]['getFile' + 'Name']();
  try { return new Error().stack; } finally { Error.prepareStackTrace = before; } }`;

const ES_PACKAGE: Files = {
  'package.json': '{ "type": "module" }',
  'index.js': `${PARTS.map((n) => `import p${n} from './lib/${n}';`).join('\n')}\n${SCRIPT}\nexport { fail } from './lib/fail.js';
    export const sum = ${PARTS.map((n) => `p${n}`).join(' + ')}, where = script(), later = () => import('./late.js');`,
  ...Object.fromEntries(PARTS.map((n) => [`lib/${n}/index.js`, `// ą\u2028\r\nexport default ${n};`])),
  'lib/fail.js': "// One.\n\nexport function fail() {\n  throw new Error('no');\n}",
  'late.js': "export default 'late';",
};
const COMMON_PACKAGE: Files = {
  'index.js': `${SCRIPT}\nexports.sum = ${PARTS.map((n) => `require('./lib/${n}')`).join(' + ')}; exports.where = script();
    exports.fail = require('./lib/fail'); exports.later = async () => ({ default: require('./late') });`,
  ...Object.fromEntries(PARTS.map((n) => [`lib/${n}/index.js`, `// ą\u2028\r\nmodule.exports = ${n}; // No line end.`])),
  'lib/fail.js': "// One.\n\nmodule.exports = function fail() {\n  throw new Error('no');\n}",
  'late.js': "module.exports = 'late';",
};

/** `start` is one start of a host, and gives what the package exports. */
function withPackage(files: Files, more: Files = {}) {
  const folder = scratch({ ...inFolder('p/node_modules/dep', files), 'p/a.ts': "export * from 'dep';", ...more });
  const cacheDirectory = scratch();
  async function start(use: (exports: any) => unknown = () => {}) {
    // A file that has only just been written is not trusted to be unchanged.
    await sleep(2600 * Number(process.platform !== 'linux') + 60);
    const loaded = new Loaded(folder, { cacheDirectory });
    const exports = loaded.exportsOf('p/a.ts');
    const used = await use(exports);
    loaded.loader.writeCache();
    loaded.loader.dispose();
    return { sum: exports.sum, isLinked: exports.where.endsWith('[linked].js'), used };
  }
  return { start, root: join(folder, 'p/node_modules/dep'), cacheDirectory };
}

describe.each([['ES modules', ES_PACKAGE, 'export default'], ['CommonJS', COMMON_PACKAGE, 'module.exports =']])('a package of many %s', (
  _, files, exporting,
) => {
  test('runs from one script after its first start, with its own paths and lines in a stack', async () => {
    const { start, root } = withPackage(files);
    const stackOf = ({ fail }: any): string => thrownBy(fail).stack.split('\n')[1];
    const told = expect.stringContaining(`${join(root, 'lib', 'fail.js')}:4:9`);
    expect(await start(stackOf)).toEqual({ sum: 36, isLinked: false, used: told });
    expect(await start(stackOf)).toEqual({ sum: 36, isLinked: true, used: told });
    for (let count = 0; count < 2; count++) {
      expect(await start(async ({ later }) => (await later()).default)).toEqual({ sum: 36, isLinked: true, used: 'late' });
    }
  });

  test.each<[string, (root: string) => void]>([
    ['an edit', (root) => writeFiles(root, { 'lib/0/index.js': `${exporting} 100;` })],
    ['a new file that an import now finds first', (root) => writeFiles(root, { 'lib/0.js': `${exporting} 100;` })],
    ['a new manifest in one of its folders', (root) =>
      writeFiles(root, { 'lib/0/package.json': '{ "main": "other.cjs" }', 'lib/0/other.cjs': 'module.exports = 100;' })],
  ])('shows %s', async (_, change) => {
    const { start, root } = withPackage(files);
    await start();
    await start();
    change(root);
    expect([await start(), await start()]).toMatchObject([{ sum: 136, isLinked: false }, { sum: 136, isLinked: true }]);
  });

  test('misses a file that has gone', async () => {
    const { start, root } = withPackage(files);
    await start();
    rmSync(join(root, 'lib/3'), { recursive: true });
    await expect(start()).rejects.toThrow(/lib\/3/);
  });
});

test('a damaged image is made again', async () => {
  const { start, cacheDirectory } = withPackage(ES_PACKAGE);
  await start();
  const file = join(cacheDirectory, readdirSync(cacheDirectory).find((name) => name.endsWith('.linked'))!);
  const bytes = readFileSync(file);
  writeFileSync(file, bytes.fill(32, bytes.length >> 2, bytes.length >> 1));
  expect([(await start()).sum, await start()]).toMatchObject([36, { sum: 36, isLinked: true }]);
});

test('a package that uses one which asks for its caller keeps a script for each file', async () => {
  const { start } = withPackage(
    { ...COMMON_PACKAGE, 'lib/0/index.js': "require('middle'); module.exports = 0;" },
    inFolder('p/node_modules', { 'middle/index.js': "require('caller');", 'caller/index.js': 'exports.of = (at) => at.getFileName();' }),
  );
  await start();
  expect(await start()).toMatchObject({ sum: 36, isLinked: false });
});
