import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Home } from '../../main/host/storage/home';
import { SettingsFile } from '../../main/host/storage/settings-file';
import { StateFile } from '../../main/host/storage/state-file';
import { ValuesFile } from '../../main/host/storage/values-file';
import { scratch } from '../support/scratch';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const WRITER = join(scratch(), 'writer.js');
buildSync({ entryPoints: [here('writer.ts')], outfile: WRITER, bundle: true, platform: 'node', packages: 'external' });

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
