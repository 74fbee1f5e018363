import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, lstatSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyData } from '../../main/host/storage/data-copy';
import { Home } from '../../main/host/storage/home';
import { tryLock } from '../../main/host/storage/lock';
import { SettingsFile } from '../../main/host/storage/settings-file';
import { StateFile } from '../../main/host/storage/state-file';
import { ValuesFile } from '../../main/host/storage/values-file';
import { scratch, writeFiles } from '../support/scratch';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const outdir = scratch();
const [WRITER, PAUSED_WRITER] = [join(outdir, 'writer.js'), join(outdir, 'paused-writer.js')];
buildSync({ entryPoints: [here('writer.ts'), here('paused-writer.ts')], outdir, bundle: true, platform: 'node', packages: 'external' });

const env = { ...process.env, NODE_PATH: here('../../node_modules'), NODE_EXTRA_CA_CERTS: undefined };

/** Resolves to the keys that it acknowledged. */
async function write(home: Home, name: string, times: number, killAfterMs?: number): Promise<string[]> {
  const child = spawn(process.execPath, [WRITER, home.path, name, String(times)], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  if (killAfterMs !== undefined) child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), killAfterMs));
  expect(await once(child, 'close')).toEqual(killAfterMs === undefined ? [0, null] : [null, 'SIGKILL']);
  return printed
    .split('\n')
    .filter(Boolean)
    .map((count) => `${name}.${count}`);
}

function stored(home: Home): { settings: string[]; disabled: string[]; total: number } {
  const tell = (problem: unknown): never => expect.fail(JSON.stringify(problem));
  return {
    settings: Object.keys(new SettingsFile(home.settingsFile, tell).read()),
    disabled: new StateFile(home.stateFile, tell).read().disabled,
    total: new ValuesFile(home.data, tell).get('total', 0),
  };
}

test("processes that write at once lose none of each other's writes or log entries", async () => {
  const home = new Home(scratch());
  const keys = (await Promise.all(['a', 'b', 'c'].map((name) => write(home, name, 40)))).flat().sort();
  const { settings, disabled, total } = stored(home);
  expect({ settings: settings.sort(), disabled, total }).toEqual({ settings: keys, disabled: keys, total: 120 });
  const entries = readdirSync(home.logs).flatMap((name) => readFileSync(join(home.logs, name), 'utf8').match(/ info /g) ?? []);
  expect(entries).toHaveLength(120);
});

test('kill -9 at random moments loses nothing that was acknowledged, and damages nothing', async () => {
  const home = new Home(scratch());
  const acknowledged: string[] = [];
  for (const [round, delays] of fc.sample(fc.tuple(fc.nat(40), fc.nat(40)), { seed: 4, numRuns: 12 }).entries()) {
    acknowledged.push(
      ...(await Promise.all(delays.map((delay, index) => write(home, `w${round}-${index}`, Infinity, delay)))).flat(),
    );
    const { settings, disabled, total } = stored(home);
    expect(settings).toEqual(expect.arrayContaining(acknowledged));
    expect(disabled).toEqual(expect.arrayContaining(acknowledged));
    expect(total).toBeGreaterThanOrEqual(acknowledged.length);
  }
  await write(home, 'last', 1);
  expect(readdirSync(home.path).filter((name) => name.startsWith('.'))).toEqual([]);
});

test.runIf(process.platform !== 'win32')(
  'a disk that fills up half-way through a write gives a clear error, and loses nothing',
  async () => {
    const home = new Home(scratch());
    const limited = ['-c', 'ulimit -f 2 && exec "$@"', 'sh', process.execPath, WRITER, home.path, 'a', 'Infinity'];
    const { stdout, stderr } = spawnSync('sh', limited, { env, encoding: 'utf8' });
    expect(stderr).toContain(`[disk-full] Cannot write ${home.settingsFile}`);
    expect(stored(home).settings.at(-1)).toBe(`a.${stdout.trim().split('\n').at(-1)}`);
  },
);

test.runIf(process.platform !== 'win32')('a read-only home gives a clear error', () => {
  const home = new Home(scratch());
  chmodSync(home.path, 0o555);
  chmodSync(join(WRITER, '..'), 0o755);
  // Permissions do not bind root.
  const uid = process.getuid?.() === 0 ? 65534 : undefined;
  const script = `${uid ? `process.setuid(${uid});` : ''} process.argv.splice(1, 0, ''); require(${JSON.stringify(WRITER)});`;
  const { stderr } = spawnSync(process.execPath, ['-e', script, home.path, 'a', '1'], { env, encoding: 'utf8' });
  expect(stderr).toContain(`[read-only] Cannot write ${home.settingsFile}`);
});

const canMount = spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', scratch()]).status === 0;

test.runIf(canMount).each(['.', 'not/made/yet'])('a home at "%s" of a read-only mount is called read-only', (path) => {
  const mount = scratch();
  const home = new Home(join(mount, path));
  const mounted = ['-rm', 'sh', '-c', 'mount -t tmpfs -o ro none "$0" && exec "$@"', mount];
  const { stderr } = spawnSync('unshare', [...mounted, process.execPath, WRITER, home.path, 'a', '1'], { env, encoding: 'utf8' });
  expect(stderr).toContain(`[read-only] Cannot write ${home.settingsFile}`);
});

describe.runIf(process.platform !== 'win32')('a writer that is paused', () => {
  const lockIn = (folder: string): string => join(folder, '.values.json.lock');
  const valuesIn = (folder: string): ValuesFile => new ValuesFile(folder, (problem) => expect.fail(JSON.stringify(problem)));

  /** In place of waiting. */
  function ageClaims(folder: string, seconds: number): void {
    const then = new Date(Date.now() - seconds * 1000);
    for (const claim of readdirSync(lockIn(folder))) utimesSync(join(lockIn(folder), claim), then, then);
  }

  /** Resolves once it has stopped, to what wakes it and waits for its end. */
  async function pauseAt(folder: string, step: string): Promise<(exitCode?: number) => Promise<void>> {
    const child = spawn(process.execPath, [PAUSED_WRITER, folder, step], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    await expect.poll(() => spawnSync('ps', ['-o', 'stat=', '-p', String(child.pid)], { encoding: 'utf8' }).stdout).toContain('T');
    return async (exitCode = 0) => {
      child.kill('SIGCONT');
      expect(await once(child, 'close')).toEqual([exitCode, null]);
    };
  }

  async function overtake(folder: string, step: string, exitCode?: number): Promise<unknown> {
    const wake = await pauseAt(folder, step);
    ageClaims(folder, 11);
    valuesIn(folder).update<string[]>('names', (names = []) => [...names, 'other']);
    await wake(exitCode);
    return valuesIn(folder).get('names');
  }

  test.each(['callback', 'rename-1'])('at its %s lets another go first, and then adds its change to theirs', async (step) => {
    const folder = scratch();
    const wake = await pauseAt(folder, step);
    ageClaims(folder, 11);
    valuesIn(folder).set('other', 1);
    await wake();
    expect(JSON.parse(readFileSync(join(folder, 'values.json'), 'utf8')).values).toEqual({ other: 1, names: ['paused'] });
    expect(readdirSync(folder).sort()).toEqual(['values.json', 'values.json.last-good']);
  });

  test.each(['callback', 'rename-1'])('at its %s is refused if another has changed the same value', async (step) => {
    expect(await overtake(scratch(), step, 3)).toEqual(['other']);
  });

  test('after its change is stored neither repeats it, nor puts an older good copy back', async () => {
    const folder = scratch();
    expect(await overtake(folder, 'rename-2')).toEqual(['paused', 'other']);
    expect(readFileSync(join(folder, 'values.json.last-good'), 'utf8')).toBe(readFileSync(join(folder, 'values.json'), 'utf8'));
  });

  test.runIf(existsSync('/dev/shm'))('erases nothing in a file that is linked from another disk either', async () => {
    const [folder, elsewhere] = [scratch(), mkdtempSync('/dev/shm/beanhost-test-')];
    onTestFinished(() => rmSync(elsewhere, { recursive: true }));
    writeFiles(elsewhere, { 'values.json': '{}' });
    symlinkSync(join(elsewhere, 'values.json'), join(folder, 'values.json'));
    expect(await overtake(folder, 'rename-1', 3)).toEqual(['other']);
    expect(lstatSync(join(folder, 'values.json')).isSymbolicLink()).toBe(true);
  });

  test("keeps the lock however long, if its claim is a file, as an installer's and an earlier beanhost's are", async () => {
    const folder = scratch();
    const wake = await pauseAt(folder, 'file-claim');
    expect(tryLock(lockIn(folder), 0)).toBeUndefined();
    await wake();
    expect(tryLock(lockIn(folder), 0)).toBeTypeOf('function');
  });

  test('holds no lock in a copy of the data', async () => {
    const folder = scratch({ 'values.json': '{}' });
    await pauseAt(folder, 'file-claim');
    const copy = scratch();
    await copyData(folder, copy);
    expect(readdirSync(copy)).toEqual(['values.json']);
  });

  test.each([
    ['whose process id has been used again', `${process.pid}-abc@${encodeURIComponent(hostname())}`],
    ['on another machine', '1-abc@elsewhere'],
  ])('is not confused with a dead one %s', (_, claim) => {
    const folder = scratch({ [`.values.json.lock/${claim}`]: '' });
    ageClaims(folder, 24 * 3600);
    valuesIn(folder).set('stored', true);
    expect(valuesIn(folder).keys()).toEqual(['stored']);
  });
});
