// A created plugin goes from its author to others, by git, npm and archive.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { print, startNpm, succeed, type Program } from '../package/programs';
import { CLI, runCli, TestHome } from '../support/cli';
import { PROJECT } from '../support/project';
import { npmEnvironment, startRegistry, type Registry } from '../support/registry';
import { scratch, writeFiles } from '../support/scratch';

const JOB = `import { Service } from 'beanhost';
import { Scheduled } from 'scheduler';
@Service() export class Job { @Scheduled({ cron: '0 0 * * *' }) run(): void {} }`;

describe.skipIf(process.platform === 'win32')('a created plugin', () => {
  const cwd = scratch();
  const authors = join(cwd, 'shelf');
  const cache = scratch();
  const onPath = join(scratch(), 'bin');
  let registry: Registry;

  /** With no beanhost on the PATH, unless it is asked for. */
  function npm(folder: string, args: string[], { hasBeanhost = false } = {}): Program {
    const others = process.env.PATH!.split(delimiter).filter((each) => !existsSync(join(each, 'beanhost')));
    const PATH = [...(hasBeanhost ? [onPath] : []), ...others].join(delimiter);
    const quiet = { npm_config_audit: 'false', npm_config_update_notifier: 'false', npm_config_cache: cache };
    return startNpm(args, { cwd: folder, env: { ...npmEnvironment(registry.url), ...quiet, PATH } });
  }
  const git = (folder: string, ...args: string[]): Promise<string> =>
    print('git', ['-c', 'user.name=Author', '-c', 'user.email=author@example.org', ...args], { cwd: folder });
  async function clone(): Promise<string> {
    const folder = scratch();
    await git(folder, 'clone', authors, '.');
    return folder;
  }

  beforeAll(async () => {
    mkdirSync(onPath);
    symlinkSync(CLI, join(onPath, 'beanhost'));
    registry = await startRegistry();
    // A stranger has our name, and React has a bundled plugin's. The tools are there only to be installed.
    const versions = { 'beanhost': '0.1.0', 'scheduler': '1.0.0', 'typescript': '5.0.0', '@types/node': '20.0.0' };
    for (const [name, version] of Object.entries(versions)) {
      await registry.publish({ 'package.json': JSON.stringify({ name, version }), 'index.js': 'throw new Error("the wrong one");' });
    }
    const needs = { dependencies: { scheduler: '*' }, peerDependencies: { beanhost: '*' } };
    await registry.publish({ 'package.json': JSON.stringify({ name: 'widgets', version: '1.0.0', ...needs }) });

    await runCli(['create', 'shelf'], { cwd });
    const manifest = JSON.parse(readFileSync(join(authors, 'package.json'), 'utf8'));
    manifest.beanhost.dependencies = { scheduler: '^1' };
    writeFiles(authors, { 'package.json': JSON.stringify(manifest), 'src/job.ts': JOB });
    await succeed(npm(authors, ['install', 'widgets']));
    await git(authors, 'init');
    await git(authors, 'add', '.');
    await git(authors, 'commit', '-m', 'Begin');
  });
  afterAll(() => registry.close());

  test("passes its test after npm install, with the author's beanhost and not the registry's", async () => {
    expect((await succeed(npm(authors, ['test']))).stdout).toMatch(/pass 1\b/);
    expect(realpathSync(join(authors, 'node_modules/beanhost/dist'))).toBe(realpathSync(join(PROJECT, 'dist')));
  });

  test("commits no path of the author's machine", async () => {
    const files = (await git(authors, 'ls-files')).split('\n');
    expect(files).toEqual([
      '.gitignore', '.vscode/launch.json', 'package-lock.json', 'package.json', 'src/index.ts', 'src/job.ts', 'test/plugin.test.mjs',
      'tsconfig.json',
    ]);
    const text = files.map((file) => readFileSync(join(authors, file), 'utf8')).join();
    for (const path of ['../', cwd, PROJECT, 'beanhost/-/']) expect(text).not.toContain(path);
  });

  test.each(['install', 'ci'])('passes its test in a fresh clone after npm %s, and nothing has changed', async (command) => {
    const folder = await clone();
    await succeed(npm(folder, [command]));
    expect((await succeed(npm(folder, ['test'], { hasBeanhost: true }))).stdout).toMatch(/pass 1\b/);
    expect(await git(folder, 'status', '--porcelain')).toBe('');
  });

  test("takes no stranger's beanhost in a clone that has no lock file", async () => {
    const folder = await clone();
    await git(folder, 'rm', 'package-lock.json');
    await succeed(npm(folder, ['install']));
    expect(readFileSync(join(folder, 'package-lock.json'), 'utf8')).not.toContain('beanhost/-/');
    expect((await succeed(npm(folder, ['test'], { hasBeanhost: true }))).stdout).toMatch(/pass 1\b/);
  });

  test('needs one link where beanhost is not on the PATH', async () => {
    const folder = await clone();
    expect(await runCli(['link', folder])).toMatchObject({ code: 0 });
    await succeed(npm(folder, ['ci']));
    expect((await succeed(npm(folder, ['test']))).stdout).toMatch(/pass 1\b/);
  });

  test('is published, packed and installed without the link', async () => {
    const [{ files }] = JSON.parse((await succeed(npm(authors, ['pack', '--dry-run', '--json']))).stdout);
    expect(JSON.stringify(files)).not.toContain('beanhost');
    const archive = await runCli(['pack', authors, '--out', scratch(), '--home', scratch()]);
    expect(archive).toMatchObject({ code: 0, stderr: '' });
    for (const source of [archive.stdout.trim(), authors]) {
      const home = new TestHome({}, { bundled: true });
      expect(await home.run('install', source)).toMatchObject({ code: 0, stderr: '' });
      expect(readdirSync(home.plugins, { recursive: true, encoding: 'utf8' }).filter((path) => path.includes('beanhost'))).toEqual([]);
    }
  });
});

test('link changes nothing in a folder that does not ask for it', async () => {
  const folder = scratch({ 'package.json': '{ "devDependencies": { "beanhost": "^0.1.0" } }' });
  expect(await runCli(['link', folder])).toMatchObject({ code: 1, stderr: expect.stringContaining('[not-linkable]') });
  expect(readdirSync(folder)).toEqual(['package.json']);
});

test('link leaves a beanhost alone that the plugin has installed', async () => {
  const folder = scratch({ 'package.json': '{ "devDependencies": { "beanhost": "file:vendor/beanhost" } }', 'node_modules/.keep': '' });
  symlinkSync(PROJECT, join(folder, 'node_modules/beanhost'), 'junction');
  expect(await runCli(['link', folder])).toMatchObject({ code: 0, stdout: '' });
  expect(readdirSync(folder)).toEqual(['node_modules', 'package.json']);
});
