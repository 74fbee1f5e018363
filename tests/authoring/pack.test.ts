import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { list } from 'tar';
import { expect, test } from 'vitest';
import { greeter, inFolder } from '../discovery/found';
import { type CliResult, runCli, TestHome } from '../support/cli';
import { type Files, scratch } from '../support/scratch';

const pack = (cwd: string, args: string[] = [], home = scratch()): Promise<CliResult> =>
  runCli(['pack', ...args, '--home', home, '--no-bundled'], { cwd });

function filesIn(archive: string): string[] {
  const paths: string[] = [];
  list({ file: archive, sync: true, onReadEntry: ({ path }) => paths.push(path.replace('package/', '')) });
  return paths.sort();
}

const npmPackage = (folder: string, code: string, dependencies: object = {}): Files =>
  inFolder(folder, { 'package.json': JSON.stringify({ dependencies }), 'index.js': `module.exports = ${code};` });

const using = (...names: string[]): string => `import { Service } from 'beanhost';
${names.map((name) => `import ${name} from '${name}';`).join('\n')}
@Service()
export class Greeter { hello() { return [${names.join(', ')}].join(); } }
`;

test('an archive holds the plugin and its production dependencies, wherever they were installed, and works', async () => {
  const store = 'plugin/node_modules/.pnpm/linked@1/node_modules';
  const workspace = scratch({
    ...inFolder('plugin', {
      'package.json': JSON.stringify({
        name: '@acme/g',
        version: '1.2.0',
        dependencies: { linked: '1', shared: '2' },
        devDependencies: { tool: '1' },
      }),
      'src/greeter.ts': using('linked', 'shared'),
      'README.md': '',
      '.env': 'SECRET=1',
      'src/greeter.test.ts': '',
      'test/a.ts': '',
      'package-lock.json': '{}',
      'earlier.tgz': '',
    }),
    ...npmPackage('plugin/node_modules/tool', '0'),
    ...npmPackage(`${store}/linked`, "require('shared')", { shared: '1' }),
    ...npmPackage(`${store}/shared`, "'one'"),
    ...npmPackage('node_modules/shared', "'two'"),
  });
  const plugin = join(workspace, 'plugin');
  symlinkSync(join(workspace, store, 'linked'), join(plugin, 'node_modules/linked'), 'junction');
  const archive = join(plugin, 'acme-g-1.2.0.tgz');
  expect(await pack(plugin)).toMatchObject({ code: 0, stdout: `${archive}\n` });
  const packages = ['linked', 'linked/node_modules/shared', 'shared'].flatMap((name) => [
    `node_modules/${name}/index.js`,
    `node_modules/${name}/package.json`,
  ]);
  expect(filesIn(archive)).toEqual(['README.md', 'package.json', 'src/greeter.ts', ...packages].sort());
  expect(await new TestHome({ 'g.tgz': readFileSync(archive) }).call('@acme/g:greeter', 'hello')).toBe('one,two');
});

test('"files" narrows the archive, and the same files give the same bytes', async () => {
  const cwd = scratch({
    ...greeter({ name: 'g', files: ['./src/', '!src/*.psd'] }),
    'src/a.psd': '',
    'notes.txt': '',
    LICENSE: '',
  });
  await pack(cwd, ['--out', 'first']);
  await pack(cwd, ['--out', 'second.tgz']);
  expect(filesIn(join(cwd, 'second.tgz'))).toEqual(['LICENSE', 'package.json', 'src/greeter.ts']);
  expect(readFileSync(join(cwd, 'first/g-0.0.0.tgz'))).toEqual(readFileSync(join(cwd, 'second.tgz')));
});

test('a single file that needs an installed plugin packs to a zip, and keeps its id under any name', async () => {
  const home = new TestHome({ 'base.ts': "export default 'from base';" });
  const cwd = scratch({ 'mine.ts': using('base') });
  expect((await pack(cwd, ['mine.ts', '--out', 'other.zip'], home.path)).code).toBe(0);
  home.write({ 'other.zip': readFileSync(join(cwd, 'other.zip')) });
  expect(await home.call('mine:greeter', 'hello')).toBe('from base');
  expect(existsSync(join(home.path, 'data'))).toBe(false);
});

test.concurrent.for<[string, Files, RegExp]>([
  ['does not start', { ...greeter({}), 'src/bad.ts': '\nexport class {' }, /plugin.src.bad\.ts:2/],
  ['lacks a package', greeter({ dependencies: { absent: '1' } }), /\[package-not-installed\].*"absent"/],
  [
    'uses a package that it does not list',
    { ...greeter({}), 'src/greeter.ts': using('tool'), ...npmPackage('node_modules/tool', '0') },
    /\[incomplete-archive\].*"tool"/,
  ],
])('a plugin that %s is not packed', async ([, files, message], { expect }) => {
  const cwd = scratch(inFolder('plugin', files));
  expect(await pack(cwd, ['plugin'])).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(readdirSync(cwd)).toEqual(['plugin']);
});
