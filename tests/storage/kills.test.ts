import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, test } from 'vitest';
import { root } from '../../build/project.mjs';
import { Backups } from '../../main/host/plugins/install/backups';
import { Home } from '../../main/host/storage/home';
import { Connection } from '../../plugins/sql-mapper/src/database/connection';
import { discoverIn } from '../discovery/found';
import { runCli } from '../support/cli';
import { COLUMN, ledger, TABLE } from '../support/ledger';
import { scratch, writeFiles } from '../support/scratch';

const TIME_MS = 240_000;

/** Stores a number in the database and among the values, and says which version each of its two modules is. */
const clerk = (version: string): string => `import { VERSION } from './index';
  @Component() export class Clerk { constructor(private entries: Entries, private plugin: PluginContext) {}
    @Expose() put(n: number) { this.entries.put(n); this.plugin.storage.set('last', n); return [VERSION, '${version}']; } }`;
const FIRST = ledger('1.0.0', [TABLE], clerk('1.0.0'));
const SECOND = ledger('2.0.0', [TABLE, COLUMN], clerk('2.0.0'));

/** Writes without a break, and sends what came of each write. When told to, it holds still after the next. */
const WRITER = `const host = new (require(process.argv[2]).PluginHost)({ home: process.argv[3], bundled: true });
  let isHeld = false;
  process.on('message', (message) => (isHeld = message === 'hold')).on('disconnect', () => process.exit());
  host.start().then(async () => {
    for (let n = 1; ; n++) {
      const isLast = isHeld;
      const outcome = await host.callExposed('ledger', 'clerk', 'put', [n]).catch((error) => error.message);
      process.send({ n, outcome, isLast });
      do await new Promise((done) => setTimeout(done, 5)); while (isLast && isHeld);
    }
  });`;

/** A dead process's lock stays until someone takes it. */
const isNoLock = (name: string): boolean => !name.endsWith('.lock');

/** From a copy: libsql keeps a closed file open, and this process is never asked to let go. */
function rowsIn(folder: string): Set<number> {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  const connection = new Connection(join(copy, 'data.db'));
  const rows = connection.all('SELECT n FROM entry');
  void connection.close();
  return new Set(rows.map(([n]) => Number(n)));
}

/** Whether it got to its end before its `step`th change to the disk. A trial changes nothing that lasts, so safe mode leaves it out. */
async function finishes(home: string, args: string[], step = 0): Promise<boolean> {
  const env = { KILL_AT: `${step}`, NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'kill-at.cjs'))}` };
  const { code, stderr } = await runCli([...args, '--home', home, '--safe-mode'], { env });
  if (code !== 0 && stderr) throw new Error(stderr);
  return code === 0;
}

function withWriter(expect: any) {
  const home = new Home(scratch());
  writeFiles(join(home.plugins, 'ledger'), FIRST);
  const writer = fork(join(scratch({ 'writer.cjs': WRITER }), 'writer.cjs'), [join(root, 'dist', 'host.js'), home.path], { execArgv: [] });
  const writes: { n: number; outcome: string[] | string; isLast: boolean }[] = [];
  writer.on('message', (write: any) => writes.push(write));
  const [ofFirst, ofSecond]: number[][] = [[], []];
  const data = join(home.data, 'ledger');

  /** Holds all that was acknowledged against what is stored, and gives the version that runs. */
  async function check(): Promise<string> {
    writer.send('hold');
    while (!writes.at(-1)?.isLast) await once(writer, 'message');
    const { copies } = await discoverIn(home.plugins);
    const { version } = copies[0].manifest;
    expect([copies.length, readdirSync(home.plugins).filter(isNoLock)]).toEqual([1, ['ledger']]);
    const last = writes.at(-1)!;
    expect(last.outcome).toEqual([version, version]);
    for (const { n, outcome } of writes.splice(0)) {
      expect([['1.0.0', '1.0.0'], ['2.0.0', '2.0.0']]).toContainEqual(outcome);
      (outcome[0] === '1.0.0' ? ofFirst : ofSecond).push(n);
    }
    const rows = rowsIn(data);
    expect(rows).toEqual(new Set(version === '1.0.0' ? ofFirst : [...ofFirst, ...ofSecond]));
    expect(JSON.parse(readFileSync(join(data, 'values.json'), 'utf8')).values.last).toBe(last.n);
    if (version === '1.0.0' && ofSecond.length > 0) {
      const aside = rowsIn(join(new Backups(home, 'ledger').list('rollback')[0].path, 'data'));
      expect(ofSecond.splice(0).filter((n) => !aside.has(n))).toEqual([]);
    }
    writer.send('go');
    return version;
  }
  return { home: home.path, check, stop: () => void writer.kill('SIGKILL') };
}

test.for(['update', 'rollback'])('a kill at each step of the %s leaves one whole version, and all that was written', { timeout: TIME_MS },
  async (killed, { expect }) => {
    const { home, check, stop } = withWriter(expect);
    onTestFinished(stop);
    const update = { args: ['install', scratch(SECOND)], from: '1.0.0' };
    const rollback = { args: ['rollback', 'ledger'], from: '2.0.0' };
    const [tried, reverse] = killed === 'update' ? [update, rollback] : [rollback, update];
    const outcomes: string[] = [];
    let version = await check();
    for (let step = 1, isDone = false; !isDone; step++) {
      if (version !== tried.from) expect([await finishes(home, reverse.args), await check()]).toEqual([true, tried.from]);
      isDone = await finishes(home, tried.args, step);
      outcomes.push((version = await check()));
    }
    expect(outcomes.filter((each) => each === tried.from).length).toBeGreaterThan(15);
    expect(outcomes.slice(-3)).toEqual([reverse.from, reverse.from, reverse.from]);
  });

test('a kill at each step of a first install leaves all of it or nothing', { timeout: TIME_MS }, async ({ expect }) => {
  const { home: busy, check, stop } = withWriter(expect);
  onTestFinished(stop);
  const files = ledger('1.0.0', [TABLE], '', 'other');
  const [from, to] = [scratch(files), join(busy, 'plugins', 'other')];
  const outcomes: boolean[] = [];
  for (let step = 1, isDone = false; !isDone; step++) {
    isDone = await finishes(busy, ['install', from], step);
    await discoverIn(join(busy, 'plugins'));
    outcomes.push(existsSync(to));
    if (existsSync(to)) {
      expect(Object.fromEntries(readdirSync(to).map((name) => [name, readFileSync(join(to, name), 'utf8')]))).toEqual(files);
      await finishes(busy, ['remove', 'other']);
    }
    await check();
  }
  expect([outcomes.indexOf(true) > 10, outcomes.at(-1)]).toEqual([true, true]);
});
