import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { IMPORTS, RunningHost, thrownBy } from './running-host';

const store = (name: string): string => `${IMPORTS}
@Configuration()
@MapperScan({ migrations: [\`CREATE TABLE item (name TEXT UNIQUE, parent TEXT REFERENCES item (name) DEFERRABLE INITIALLY DEFERRED)\`] })
export class Config {}
@Mapper('items') export abstract class ${name} {
  @Insert('INSERT INTO item VALUES (#{name}, #{parent})') abstract add: (name: string, parent?: string) => void;
  @Insert('INSERT INTO item (name) VALUES (#{name})') abstract addLater: (name: string) => Promise<void>;
  @Insert('INSERT OR ROLLBACK INTO item (name) VALUES (#{name})') abstract addOrRollBack: (name: string) => void;
  @Select('SELECT name FROM item ORDER BY name') abstract all: () => string[];
  @Delete('DELETE FROM item') abstract clear: () => void;
  @Transactional() addAll(...names: string[]): void { for (const name of names) this.add(name); }
}`;

const RUNNER = `${IMPORTS}
import { Left } from 'left';
interface Work { run(work: () => unknown): unknown }
class Hidden implements Work { @Transactional() run(work: () => unknown): unknown { return work(); } }
@Configuration() export class Config { @Bean() hidden(): Work { return new Hidden(); } }

export class Base { @Transactional() inherited(work: () => unknown): unknown { return work(); } }
@Service() export class Runner extends Base {
  #secret = 'kept';
  @Transactional() sync(work: () => unknown): unknown { return work(); }
  @Transactional() async async(work: () => unknown): Promise<unknown> { return work(); }
  @Transactional() arrow = (work: () => unknown): unknown => work();
  @Transactional() secret(): string { return this.#secret; }
  throughSelf(work: () => unknown): unknown { return this.sync(work); }
}
@Service() @Transactional() export class Whole { run(work: () => unknown): unknown { return work(); } }
@Service() export class Seeder {
  seen: string[] = [];
  constructor(readonly left: Left) {}
  @PostConstruct() async start(): Promise<void> { await this.seed().catch(() => {}); this.seen = this.left.all(); }
  @Transactional() async seed(): Promise<void> { this.left.add('seed'); await null; throw new Error('undone'); }
}`;

let running: RunningHost;
let left: any;
let right: any;
let runner: any;

const failure = new Error('on purpose');
const addAndThrow = (name: string) => (): never => {
  left.add(name);
  throw failure;
};

function gate(): { opened: Promise<void>; open: () => void } {
  let open!: () => void;
  return { opened: new Promise((resolve) => (open = resolve)), open };
}

beforeAll(async () => {
  running = await RunningHost.start({ 'left.ts': store('Left'), 'right.ts': store('Right'), 'app.ts': RUNNER });
  [left, right, runner] = ['left:items', 'right:items', 'app:runner'].map((name) => running.bean(name));
});

beforeEach(() => {
  left.clear();
  right.clear();
});

describe('a sync transaction', () => {
  test('commits and passes the result on, or rolls back and passes the very error on', () => {
    expect(runner.sync(() => (left.add('kept'), left.all()))).toEqual(['kept']);
    expect(thrownBy(() => runner.sync(addAndThrow('lost')))).toBe(failure);
    expect([left.all(), runner.secret()]).toEqual([['kept'], 'kept']);
  });

  test.each([
    ['app:runner', 'inherited'], ['app:runner', 'arrow'], ['app:runner', 'throughSelf'], ['app:whole', 'run'], ['app:hidden', 'run'],
  ])('surrounds %s.%s', (bean, method) => {
    expect(thrownBy(() => running.bean(bean)[method](addAndThrow('lost')))).toBe(failure);
    expect(left.all()).toEqual([]);
  });

  test("surrounds a mapper's own method", () => {
    expect(thrownBy(() => left.addAll('a', 'b', 'a')).code).toBe('constraint-failed');
    expect(left.all()).toEqual([]);
  });

  test('covers the databases of several plugins', () => {
    thrownBy(() => runner.sync(() => (right.add('lost'), addAndThrow('lost')())));
    runner.sync(() => (right.add('r'), left.add('l')));
    expect([left.all(), right.all()]).toEqual([['l'], ['r']]);
  });

  test('nests: an inner failure undoes the inner work, and an outer failure all of it', () => {
    runner.sync(() => {
      thrownBy(() => runner.sync(addAndThrow('inner')));
      left.add('outer');
    });
    thrownBy(() => runner.sync(() => (runner.sync(() => left.add('done inside')), addAndThrow('lost')())));
    expect(left.all()).toEqual(['outer']);
  });

  test('is rolled back if its commit fails', () => {
    expect(thrownBy(() => runner.sync(() => left.add('child', 'no such parent'))).code).toBe('constraint-failed');
    left.add('next');
    expect(left.all()).toEqual(['next']);
  });

  test('does not go on once SQLite has rolled it back', () => {
    const error = thrownBy(() => runner.sync(() => {
      left.add('a');
      thrownBy(() => left.addOrRollBack('a'));
      left.add('half of the work');
    }));
    expect([error.code, left.all()]).toEqual(['transaction-ended', []]);
  });

  test('refuses to end before an async one inside it', async () => {
    let inner!: Promise<unknown>;
    const error = thrownBy(() =>
      runner.sync(() => void (inner = runner.async(async () => (left.add('a'), await nextTurn(), left.add('b'))))),
    );
    await expect(inner).rejects.toMatchObject({ code: 'transaction-ended' });
    expect([error.code, left.all()]).toEqual(['transaction-ended', []]);
  });
});

describe('an async transaction', () => {
  test.each(['async', 'sync'])('lasts until the promise of a method that is declared %s settles', async (method) => {
    await runner[method](async () => (left.add('a'), await nextTurn(), left.add('b')));
    await expect(runner[method](async () => (left.add('c'), await nextTurn(), addAndThrow('d')()))).rejects.toBe(failure);
    expect(left.all()).toEqual(['a', 'b']);
  });

  test("neither shows its work to other callers nor takes in theirs", async () => {
    const { opened, open } = gate();
    const failing = runner.async(async () => (left.add('mine'), await opened, addAndThrow('mine too')()));
    expect(left.all()).toEqual([]);
    expect(thrownBy(() => left.add('cannot wait')).message).toContain('the async transaction of Runner.async is open');
    right.add('another database');
    const waiting = [left.addLater('promised'), runner.async(() => left.add('queued'))];
    open();
    await expect(failing).rejects.toBe(failure);
    await Promise.all(waiting);
    expect([left.all(), right.all()]).toEqual([['promised', 'queued'], ['another database']]);
  });

  test('takes turns with others, at the top and inside another', async () => {
    const batch = (prefix: string) => Promise.allSettled([0, 1, 2, 3].map((index) => runner.async(async () => {
      left.add(`${prefix}${index}`);
      await nextTurn();
      if (index % 2) throw failure;
    })));
    await Promise.all([batch('top'), runner.async(() => batch('inner'))]);
    expect(left.all()).toEqual(['inner0', 'inner2', 'top0', 'top2']);
  });

  test('works already while its bean is initialized', () => {
    expect(running.bean('app:seeder').seen).toEqual([]);
  });

  test('waits for an inner one that nobody awaits', async () => {
    await runner.async(() => void runner.async(async () => (await nextTurn(), left.add('late'))));
    expect(left.all()).toEqual(['late']);
  });

  test('stops the writes of work that outlives its rollback, but not its commit', async () => {
    const { opened, open } = gate();
    const stragglers: Promise<unknown>[] = [];
    await runner.async(() => void stragglers.push(opened.then(() => left.add('after commit'))));
    await runner.async(() => (stragglers.push(opened.then(() => left.add('after rollback'))), addAndThrow('lost')())).catch(() => {});
    open();
    expect((await Promise.allSettled(stragglers)).map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
    expect(left.all()).toEqual(['after commit']);
  });

  test('is rolled back if the context closes first, and says so', async () => {
    const { opened, open } = gate();
    const unfinished = runner.async(async () => (left.add('lost'), await opened));
    await running.host.reload();
    open();
    await expect(unfinished).rejects.toMatchObject({ code: 'transaction-ended' });
    expect(thrownBy(() => left.all()).code).toBe('database-closed');
    expect(running.bean('left:items').all()).toEqual([]);
  });
});
