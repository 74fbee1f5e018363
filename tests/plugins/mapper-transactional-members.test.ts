import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { IMPORTS, RunningHost, thrownBy } from './running-host';

const BOOKS = `${IMPORTS} import { Autowired } from 'beanhost';
@MapperScan({ migrations: ['CREATE TABLE entry (amount INTEGER)'] }) export class Schema {}
@Mapper() export abstract class Entries {
  @Insert('INSERT INTO entry VALUES (#{amount})') abstract add: (amount: number) => void;
  @Select('SELECT amount FROM entry ORDER BY rowid') abstract all: () => number[];
  @Delete('DELETE FROM entry') abstract clear: () => void;
}
export const rate = () => 2;
@Configuration() export class Rates { @Bean() rate(): () => number { return rate; } }
export class Plain { above(work: () => void) { work(); } }
@Transactional() export abstract class Books extends Plain { arrow = (work: () => void) => work(); }
@Service() export class Till extends Books {
  @Autowired() rate!: () => number;
  kind = Plain;
  added(work: () => void) { work(); }
  addedArrow = (work: () => void) => work();
  asyncArrow = async (work: () => void) => { await null; work(); };
  set setter(work: () => void) { work(); }
  get setter() { return rate; }
  [Symbol.for('run')](work: () => void) { work(); }
  work = [() => {}];
  *[Symbol.iterator]() { yield this.work[0](); }
  isUntouched() { return this.rate === rate && this.kind === Plain; }
}
@Service() export class Steps {
  work?: () => unknown;
  @Transactional() get getter() { return this.work!(); }
  @Transactional() set setter(work: () => void) { work(); }
  @Transactional() accessor held = (work: () => void) => work();
  @Transactional() *sync(...works: ((sent: unknown) => unknown)[]) {
    let sent;
    for (const work of works) sent = yield work(sent);
    return 'end';
  }
  @Transactional() async *async(...works: ((sent: unknown) => unknown)[]) {
    let sent;
    for (const work of works) sent = yield await Promise.resolve(sent).then(work);
    return 'end';
  }
}`;

let entries: any;
let till: any;
let steps: any;

const failure = new Error('on purpose');
const add = (amount: number) => (): void => entries.add(amount);
const addAndThrow = (): never => {
  entries.add(9);
  throw failure;
};

beforeAll(async () => {
  const running = await RunningHost.start({ 'books.ts': BOOKS });
  [entries, till, steps] = ['entries', 'till', 'steps'].map((name) => running.bean(`books:${name}`));
});
beforeEach(() => entries.clear());

describe('@Transactional() on a class', () => {
  test.each(['arrow', 'added', 'addedArrow', 'asyncArrow'])('covers arrow methods, and what a subclass adds: %s', async (name) => {
    await expect(async () => till[name](addAndThrow)).rejects.toBe(failure);
    await till[name](add(1));
    expect(entries.all()).toEqual([1]);
  });

  test('covers setters, and methods that a symbol names', () => {
    till.work = [addAndThrow];
    for (const use of [() => (till.setter = addAndThrow), () => till[Symbol.for('run')](addAndThrow), () => [...till]]) {
      expect(thrownBy(use)).toBe(failure);
    }
    till.setter = add(1);
    expect([entries.all(), till.setter]).toEqual([[1], till.rate]);
  });

  test('does not cover the methods of a class above it', () => {
    expect(thrownBy(() => till.above(addAndThrow))).toBe(failure);
    expect(entries.all()).toEqual([9]);
  });

  test('leaves alone a function that was injected, and a class in a field', () => {
    expect(till.isUntouched()).toBe(true);
  });
});

test('@Transactional() on an accessor covers each use of it, and a function that it holds', () => {
  steps.work = addAndThrow;
  for (const use of [() => steps.getter, () => (steps.setter = addAndThrow), () => steps.held(addAndThrow)]) {
    expect(thrownBy(use)).toBe(failure);
  }
  steps.work = add(1);
  expect([steps.getter, entries.all(), steps.held === steps.held]).toEqual([undefined, [1], true]);
});

describe.each(['sync', 'async'])('a @Transactional() generator: %s', (kind) => {
  async function drain(generator: AsyncIterable<unknown>, each: () => unknown = () => {}): Promise<void> {
    for await (const _ of generator) if (each() === 'break') break;
  }

  test('commits at its end, and not before', async () => {
    const seen: unknown[] = [];
    await drain(steps[kind](add(1), add(2)), () => seen.push(entries.all()));
    expect([...seen, entries.all()]).toEqual([[], [], [1, 2]]);
  });

  test('is rolled back when it throws', async () => {
    await expect(drain(steps[kind](add(1), addAndThrow))).rejects.toBe(failure);
    expect(entries.all()).toEqual([]);
  });

  test('is rolled back when the loop over it throws', async () => {
    await expect(drain(steps[kind](add(1), add(2)), () => JSON.parse(''))).rejects.toThrow(SyntaxError);
    entries.add(3);
    expect(entries.all()).toEqual([3]);
  });

  test('says that its writes are gone when it is left early', async () => {
    await expect(drain(steps[kind](add(1), add(2)), () => 'break')).rejects.toMatchObject({ code: 'transaction-ended' });
    expect(entries.all()).toEqual([]);
  });

  test('that only reads lets its caller write, and leave early', async () => {
    await drain(steps[kind](entries.all, entries.all), () => entries.add(1) ?? 'break');
    expect(entries.all()).toEqual([1]);
  });

  test('passes on what is sent, thrown in and returned', async () => {
    const [echo, thrownInto] = [steps[kind](String, String), steps[kind](add(1), add(2))];
    await echo.next();
    expect([await echo.next(7), await echo.next()]).toEqual([{ value: '7', done: false }, { value: 'end', done: true }]);
    await thrownInto.next();
    await expect(async () => thrownInto.throw(failure)).rejects.toBe(failure);
    expect(entries.all()).toEqual([]);
  });
});

test('a transaction cannot end around a generator that has written and not ended', () => {
  expect(thrownBy(() => till.added(() => steps.sync(add(1), add(2)).next())).code).toBe('transaction-ended');
  expect(entries.all()).toEqual([]);
});

test('an async transaction waits for an async generator that has written', async () => {
  const generator = steps.async(add(1), add(2));
  await generator.next();
  const other = till.asyncArrow(add(3));
  await Promise.all([generator.next(), generator.next(), other]);
  expect(entries.all()).toEqual([1, 2, 3]);
});
