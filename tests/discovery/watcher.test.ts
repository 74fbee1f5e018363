import { mkdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeEach, describe, type TestContext, test, vi } from 'vitest';
import { ChangeQueue } from '../../main/host/plugins/watch/change-queue';
import { type WatchOptions, watchPlugins } from '../../main/host/plugins/watch/watcher';
import { carryOut } from '../../main/host/plugins/install/install';
import { planInstall } from '../../main/host/plugins/install/plan';
import { Home } from '../../main/host/storage/home';
import { type Files, scratch, writeFiles } from '../support/scratch';

interface Watched {
  readonly folder: string;
  readonly problems: string[];
  /** Those that `next` has not given yet. */
  readonly reports: string[][];
  /** The next report, as names in the plugins folder. */
  next(): Promise<string[]>;
}

/** A time that is later than the stamp of all that has been written, and earlier than that of all that will be. */
async function momentBetweenStamps(): Promise<number> {
  const probe = join(scratch(), 'probe');
  const stampNow = (): number => (writeFileSync(probe, 'x'), statSync(probe).ctimeMs);
  const moment = Math.ceil(Math.max(stampNow(), Date.now())) + 1;
  while (stampNow() <= moment) await nextTurn();
  return moment;
}

/** Resolves when the watcher has queued a change to each of these plugins. */
function heardOf(...plugins: string[]): Promise<void> {
  const unheard = new Set(plugins);
  const { touch } = ChangeQueue.prototype;
  return new Promise((resolve) => {
    vi.spyOn(ChangeQueue.prototype, 'touch').mockImplementation(function (this: ChangeQueue, plugin, ...rest) {
      touch.call(this, plugin, ...rest);
      if (unheard.delete(plugin) && unheard.size === 0) resolve();
    });
  });
}

async function watched({ onTestFinished }: TestContext, home: string, options: Partial<WatchOptions> = {}): Promise<Watched> {
  const folder = join(home, 'plugins');
  const reports: string[][] = [];
  const problems: string[] = [];
  const watcher = watchPlugins({
    folders: [folder],
    onChange: (paths) => reports.push(paths.map((path) => relative(folder, path))),
    onProblem: ({ code }) => problems.push(code),
    ...options,
  });
  onTestFinished(() => watcher.close());
  await watcher.ready;
  await momentBetweenStamps();
  return { folder, problems, reports, next: () => vi.waitUntil(() => reports.shift(), { timeout: 20_000, interval: 10 }) };
}

const PLUGINS: Files = { 'plugins/a/src/a.ts': 'a', 'plugins/a/node_modules/x/index.js': '', 'plugins/b.ts': 'b' };

describe.concurrent('the watcher', () => {
  test('reports an edit, also one that keeps size and date or replaces the file', async (context) => {
    const home = scratch(PLUGINS);
    utimesSync(join(home, 'plugins/a/src/a.ts'), 1000, 1000);
    const { folder, next } = await watched(context, home);
    writeFileSync(join(folder, 'a/src/a.ts'), 'A');
    utimesSync(join(folder, 'a/src/a.ts'), 1000, 1000);
    context.expect(await next()).toEqual(['a']);
    for (const text of ['one', 'three']) {
      writeFileSync(join(folder, 'b.ts.tmp'), text);
      renameSync(join(folder, 'b.ts.tmp'), join(folder, 'b.ts'));
      context.expect(await next()).toEqual(['b.ts']);
    }
  });

  test('reports a removal, and a package that is installed', async (context) => {
    const { folder, next } = await watched(context, scratch(PLUGINS));
    rmSync(join(folder, 'b.ts'));
    context.expect(await next()).toEqual(['b.ts']);
    writeFiles(folder, { 'a/node_modules/y/index.js': '' });
    context.expect(await next()).toEqual(['a']);
    rmSync(join(folder, 'a'), { recursive: true });
    context.expect(await next()).toEqual(['a']);
  });

  test('goes on watching a plugin after another folder is renamed into its place', async (context) => {
    const home = scratch({ ...PLUGINS, 'update/src/a.ts': 'new' });
    const { folder, next } = await watched(context, home);
    renameSync(join(folder, 'a'), join(home, 'old'));
    renameSync(join(home, 'update'), join(folder, 'a'));
    context.expect(await next()).toEqual(['a']);
    writeFiles(folder, { 'a/src/a.ts': 'edited' });
    context.expect(await next()).toEqual(['a']);
  });

  test('follows a linked plugin, and survives a link loop', async (context) => {
    const home = scratch({ ...PLUGINS, 'work/src/w.ts': 'w' });
    symlinkSync(join(home, 'work'), join(home, 'plugins/linked'), 'junction');
    symlinkSync(join(home, 'work'), join(home, 'work/src/loop'), 'junction');
    symlinkSync(home, join(home, 'plugins/up'), 'junction');
    const { next } = await watched(context, home);
    writeFiles(home, { 'work/src/w.ts': 'edited' });
    context.expect(await next()).toEqual(['linked']);
  });

  test('finds a plugins folder that is made later, or deleted and made again', async (context) => {
    const { folder, next } = await watched(context, scratch());
    writeFiles(folder, { 'a.ts': 'a' });
    context.expect(await next()).toEqual(['a.ts']);
    rmSync(folder, { recursive: true });
    mkdirSync(folder);
    context.expect(await next()).toEqual(['a.ts']);
    writeFiles(folder, { 'b.ts': 'b' });
    context.expect(await next()).toEqual(['b.ts']);
  });

  test('reports what changed between reading and watching, and the files of the home', async (context) => {
    const home = scratch(PLUGINS);
    const since = await momentBetweenStamps();
    writeFiles(home, { 'plugins/b.ts': 'edited' });
    const { next } = await watched(context, home, { since, files: [join(home, 'settings.json')] });
    context.expect(await next()).toEqual(['b.ts']);
    writeFiles(home, { 'settings.json': '{}' });
    context.expect(await next()).toEqual([join('..', 'settings.json')]);
  });

  test('reports plugins that were moved in or out between reading and watching', async (context) => {
    const home = scratch({ ...PLUGINS, 'c/c.ts': 'c' });
    const since = await momentBetweenStamps();
    renameSync(join(home, 'c'), join(home, 'plugins/c'));
    rmSync(join(home, 'plugins/b.ts'));
    const { next } = await watched(context, home, { since, found: ['a', 'b.ts'].map((name) => join(home, 'plugins', name)) });
    context.expect(await next()).toEqual(['b.ts', 'c']);
  });

  test('reports a plugin that the host has installed and that is gone before it lay still', async (context) => {
    const { folder, next } = await watched(context, scratch(PLUGINS), { isLoaded: (path) => path.endsWith('installed.ts') });
    writeFiles(folder, { 'installed.ts': 'x', 'passing.ts': 'x' });
    for (const name of ['installed.ts', 'passing.ts']) rmSync(join(folder, name));
    context.expect(await next()).toEqual(['installed.ts']);
  });

  test('stops hearing a data file that restarts its plugin over and over', async (context) => {
    const { folder, next, problems } = await watched(context, scratch({ ...PLUGINS, 'plugins/a/starts.json': '0' }));
    for (let starts = 1; starts <= 15; starts++) {
      writeFiles(folder, { 'a/starts.json': String(starts) });
      await next();
    }
    context.expect(problems).toEqual(['restart-loop']);
    writeFiles(folder, { 'a/starts.json': '16', 'b.ts': 'edited' });
    context.expect(await next()).toEqual(['b.ts']);
  });
});

// The file system's events are real here, and the watcher's clock moves only when a test moves it.
describe('the watcher, as time passes', () => {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
    return () => {
      vi.useRealTimers();
      vi.restoreAllMocks();
    };
  });

  test('waits for a folder that is still being copied, and holds other changes until then', async (context) => {
    const { folder, reports, next } = await watched(context, scratch(PLUGINS));
    writeFiles(folder, { 'new/package.json': '{}', 'b.ts': 'edited' });
    await heardOf(join(folder, 'new'), join(folder, 'b.ts'));
    for (let index = 0; index < 12; index++) {
      vi.advanceTimersByTime(200);
      writeFiles(folder, { [`new/node_modules/x/lib/${index}.bin`]: '' });
    }
    context.expect(reports).toEqual([]);
    context.expect(await next()).toEqual(['b.ts', 'new']);
  });

  test('ignores what cannot matter', async (context) => {
    const { folder, next } = await watched(context, scratch(PLUGINS));
    const names = [
      'README.md',
      'c.zip.crdownload',
      '.installing/new/a.ts',
      'a/debug.log',
      'a/.git/config.json',
      'a/src/.a.ts.swp',
      'a/src/a.test.ts',
    ];
    writeFiles(folder, Object.fromEntries(names.map((name) => [name, 'x'])));
    mkdirSync(join(folder, 'a/empty'));
    // The last of these events, and the only one that is queued: an empty folder may be the start of a copy.
    await heardOf(join(folder, 'a'));
    vi.advanceTimersByTime(1500);
    writeFiles(folder, { 'b.ts': 'edited' });
    context.expect(await next()).toEqual(['b.ts']);
  });

  test('says nothing of an update that is tried and taken back', async (context) => {
    const home = new Home(scratch(PLUGINS));
    const { folder, next } = await watched(context, home.path);
    const tryOut = async (): Promise<void> => {
      vi.advanceTimersByTime(1500);
      throw new Error('bad');
    };
    const update = join(scratch({ 'a/src/a.ts': 'new' }), 'a');
    const places = { home, folders: [folder], hostVersion: '0.1.0' };
    await context.expect(carryOut(await planInstall(update, places), places, { tryOut })).rejects.toThrow('bad');
    writeFiles(folder, { 'b.ts': 'edited' });
    context.expect(await next()).toEqual(['b.ts']);
  });
});
