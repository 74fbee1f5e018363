import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { manifest, root, toolScript } from '../../build/project.mjs';
import { WRITING_BOOKMARKS } from '../support/bookmarks';
import { scratch, writeFiles } from '../support/scratch';
import { copyOfProject, print, start, startNpm, succeed, waitForOutput } from './programs';

const ENTRY_POINTS = Object.keys(manifest.exports).filter((path) => !path.endsWith('.json')).map((path) => `beanhost${path.slice(1)}`);

async function emptyProjectWith(source: string): Promise<string> {
  const project = scratch({ 'package.json': '{ "private": true }' });
  await succeed(startNpm(['install', source, '--prefer-offline', '--no-audit', '--no-fund'], { cwd: project }));
  return project;
}

async function expectMainJobToWork(project: string): Promise<void> {
  const home = scratch({ 'plugins/bookmarks.ts': WRITING_BOOKMARKS });
  const call = async (...args: string[]): Promise<string> =>
    (await succeed(startNpm(['exec', '--no', '--', 'beanhost', 'call', ...args, '--home', home], { cwd: project }))).stdout.trim();
  expect(await call('bookmarks:bookmarkMapper', 'add', '"https://example.org"')).toBe('1');
  expect(await call('bookmarks:bookmarks', 'count')).toBe('1');
}

describe('installed from its tarball', () => {
  let tarball: string;
  let project: string;

  beforeAll(async () => {
    const folder = scratch();
    await succeed(startNpm(['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: root }));
    tarball = join(folder, readdirSync(folder)[0]);
    project = await emptyProjectWith(tarball);
  });

  test('it runs a dropped plugin on its bundled plugins', () => expectMainJobToWork(project));

  test('it brings neither Electron nor the sources of the host', () => {
    expect(existsSync(join(project, 'node_modules/electron'))).toBe(false);
    expect(readdirSync(join(project, 'node_modules/beanhost')).filter((name) => !/^[A-Z]|node_modules/.test(name)).sort())
      .toEqual(['dist', 'docs', 'out', 'package.json', 'plugins', 'schema']);
  });

  test('its prepare script, which npm runs for the link in a created plugin, has nothing to build and succeeds', async () => {
    const { stdout } = await succeed(startNpm(['run', '--silent', 'prepare'], { cwd: join(project, 'node_modules/beanhost') }));
    expect(stdout).toBe('');
  });

  test('without Electron, the bare command says how to get it and serves the window', async () => {
    const program = start(process.execPath, [join('node_modules/beanhost', manifest.bin.beanhost), '--home', scratch()], { cwd: project });
    try {
      const [url] = await waitForOutput(program, /http:\/\/127\.0\.0\.1:\S+/);
      expect(program.output.stdout + program.output.stderr).toMatch(/npm install .*electron/);
      expect(await (await fetch(url)).text()).toContain('<title>beanhost</title>');
    } finally {
      await program.stop();
    }
  });

  test('import and require give the same classes from every entry point', async () => {
    writeFiles(project, {
      'same.mjs': `
        import assert from 'node:assert/strict';
        import { createRequire } from 'node:module';
        for (const id of ${JSON.stringify(ENTRY_POINTS)}) {
          const [imported, required] = [await import(id), createRequire(import.meta.url)(id)];
          assert.deepEqual(Object.keys(imported).sort(), Object.keys(required).sort());
          for (const name in imported) assert.ok(imported[name] !== undefined && imported[name] === required[name], id + ' ' + name);
          if (Object.keys(imported).length > 0) console.log(id);
        }`,
    });
    expect((await print(process.execPath, ['same.mjs'], { cwd: project })).split('\n')).toEqual(ENTRY_POINTS);
  });

  test.each([
    ['node16', 'node16'],
    ['bundler', 'preserve'],
  ])('its types resolve under %s, and are sound', async (moduleResolution, module) => {
    const source = `
      import { AnnotationConfigApplicationContext, Service } from 'beanhost';
      ${ENTRY_POINTS.map((id, index) => `export * as entry${index} from '${id}';`).join('\n')}
      @Service() class Clock { now = 1; }
      // @ts-expect-error -- if the types were lost, this would pass
      export const text: string = new AnnotationConfigApplicationContext().getBean(Clock).now;`;
    const compilerOptions = {
      strict: true, noEmit: true, skipLibCheck: false, experimentalDecorators: true, target: 'es2022', module, moduleResolution,
      types: ['node'], typeRoots: [join(root, 'node_modules/@types')],
      // Whoever uses beanhost/electron has Electron, of which it needs this one type.
      paths: { electron: ['./electron.d.ts'] },
    };
    writeFiles(project, { 'electron.d.ts': 'export class BrowserWindow {}' });
    writeFiles(project, {
      'a.mts': source,
      'b.cts': source,
      'tsconfig.json': JSON.stringify({ compilerOptions, files: ['a.mts', 'b.cts'] }),
    });
    expect(await print(process.execPath, [toolScript('typescript', 'tsc'), '-p', project])).toBe('');
  });

  test('publint has nothing to say', async () => {
    const { publint } = await import('publint');
    const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer }, strict: true });
    expect(messages).toEqual([]);
  });

  test('arethetypeswrong finds no problem', async () => {
    expect(await print(process.execPath, [toolScript('@arethetypeswrong/cli', 'attw'), tarball, '--no-definitely-typed'])).toContain(
      'No problems found',
    );
  });
});

test('installed from a git URL, it builds itself and runs a dropped plugin, with no Electron', { timeout: 300_000 }, async () => {
  const cwd = await copyOfProject();
  const settings = ['user.name=test', 'user.email=test@example.org', 'commit.gpgsign=false'].flatMap((setting) => ['-c', setting]);
  for (const args of [['init', '-q'], ['add', '.'], [...settings, 'commit', '-qm', 'All']]) await print('git', args, { cwd });

  const project = await emptyProjectWith(`git+${pathToFileURL(cwd)}`);
  await expectMainJobToWork(project);
  expect(existsSync(join(project, 'node_modules/electron'))).toBe(false);
});

test('the lock files hold no download addresses', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json']) {
    expect(readFileSync(join(root, file), 'utf8')).not.toContain('"resolved"');
  }
});
