import { describe, expect, test, vi } from 'vitest';
import { source, startHost, trace } from './plugins';

const PLAIN = source('@Component() export class Plain {}');
const FOR_EVER = 'new Promise((done) => setTimeout(done, 1e9))';

/** A promise that plugins can wait for as `gate`. */
function gate(): () => void {
  let open!: () => void;
  Object.assign(globalThis, { gate: new Promise<void>((resolve) => (open = resolve)) });
  return open;
}

describe('a call in flight', () => {
  test('to a bystander goes on through a change, and does not hold it up', async () => {
    const open = gate();
    const { host, edit } = await startHost({
      'slow.ts': source(`@Component() export class A {
        @Command() async work() { await gate; await new Promise(setImmediate); return 'done'; } }`),
      'one.ts': PLAIN,
    });
    const call = host.runCommand('slow:a#work');
    await edit('one', PLAIN);
    await host.setEnabled('one', false);
    open();
    expect(await call).toBe('done');
  });

  test('to the plugin that changes may end first', async () => {
    const lines = trace();
    const code = source(`@Component() export class A {
      @Command() async work() { await new Promise((done) => setTimeout(done, 100)); trace.push('worked'); return 'done'; }
      @PreDestroy() end() { trace.push('destroyed'); } }`);
    const { host, edit } = await startHost({ 'one.ts': code });
    const [answer] = await Promise.all([host.runCommand('one:a#work'), edit('one', code)]);
    expect([answer, lines]).toEqual(['done', ['worked', 'destroyed']]);
  });

  test('that is cut short is answered with a coded error, also if it waits for the plugin from a bystander', async () => {
    const { host, edit } = await startHost({
      'api.ts': 'export interface Part { wait(): Promise<void> }',
      'one.ts': source(`import type { Part } from 'api';
        @Component() export class A implements Part { @Command() wait() { return ${FOR_EVER}; } }`),
      'hub.ts': source(`import type { ObjectProvider } from 'beanhost'; import type { Part } from 'api';
        @Component() export class A { constructor(private parts: ObjectProvider<Part>) {}
          @Command() ask() { return this.parts.getObject().wait(); } }`),
      'slow.ts': source(`@Component() export class A { @Command() wait() { return ${FOR_EVER}; } }`),
    });
    const codes: string[] = [];
    for (const id of ['one:a#wait', 'hub:a#ask', 'slow:a#wait']) host.runCommand(id).catch(({ code }) => codes.push(`${id} ${code}`));
    await edit('one', PLAIN);
    expect(codes).toEqual(['one:a#wait call-interrupted', 'hub:a#ask call-interrupted']);
    await host.reload();
    expect(codes.slice(2)).toEqual(['slow:a#wait call-interrupted']);
  });
});

describe('code that stays, and awaits a plugin that changes', () => {
  const API = 'export interface Part { wait(): Promise<unknown> }';
  const part = (body: string): string => source(`import { setTimeout as pause } from 'node:timers/promises'; import type { Part } from 'api';
    const sleep = (ms) => new Promise((done) => setTimeout(() => done(ms), ms));
    @Component() export class A implements Part { async wait() { trace.push('waits'); ${body} } }`);

  test.each(['sleep', 'pause'])('gets its answer after one %s, and a coded error if there would be another', async (sleep) => {
    trace();
    const { host, edit } = await startHost({ 'api.ts': API, 'one.ts': part(`await ${sleep}(500); return 'done';`) });
    const first = host.context.getBean<any>('one:a').wait();
    await edit('one', part(`for (;;) await ${sleep}(500);`));
    const second = host.context.getBean<any>('one:a').wait().catch(({ code }) => code);
    await edit('one', PLAIN);
    expect([await first, await second]).toEqual(['done', 'call-interrupted']);
  });

  test('goes on with its job, and its transactions', async () => {
    const lines = trace();
    const { edit } = await startHost({
      'api.ts': API,
      'one.ts': part('await sleep(200); await sleep(200);'),
      'poll.ts': source(`import type { ObjectProvider } from 'beanhost'; import type { Part } from 'api'; import { Scheduled } from 'scheduler';
        import { Insert, Mapper, MapperScan, Transactional } from 'sql-mapper';
        @Mapper() export abstract class Rows { @Insert('INSERT INTO row VALUES (1)') abstract add: () => number; }
        @MapperScan({ migrations: ['CREATE TABLE row (n INTEGER)'] }) export class Poller {
          constructor(private rows: Rows, private parts: ObjectProvider<Part>) {}
          @Scheduled({ everyMs: 1 }) @Transactional() async poll() {
            this.rows.add();
            trace.push(await this.parts.getIfAvailable()?.wait());
          } }`),
    }, { bundled: true });
    await vi.waitFor(() => expect(lines.at(-1)).toBe('waits'), { interval: 1 });
    await edit('one', part("return 'new';"));
    await vi.waitFor(() => expect(lines.filter((line) => line === 'new').length).toBeGreaterThan(2), 15_000);
  });

  test('is answered if it waits in a queue that an interval would have emptied', async () => {
    const { host, edit } = await startHost({
      'api.ts': API,
      'one.ts': source(`import type { Part } from 'api'; @Component() export class A implements Part {
        queue = []; timer = setInterval(() => this.queue.pop()(), 1e9); wait() { return new Promise((done) => this.queue.push(done)); } }`),
      'hub.ts': source(`import type { ObjectProvider } from 'beanhost'; import type { Part } from 'api'; @Component() export class A {
        constructor(private parts: ObjectProvider<Part>) {} @Command() ask() { return this.parts.getObject().wait(); } }`),
    });
    const call = host.runCommand('hub:a#ask').catch(({ code }) => code);
    await edit('one', PLAIN);
    expect(await call).toBe('call-interrupted');
  });
});

test('a transaction that a bean leaves open as it is made again is rolled back', async () => {
  const lines = trace();
  const { host, edit } = await startHost({
    'api.ts': 'export interface Part {}',
    'one.ts': PLAIN,
    'db.ts': source(`import type { Part } from 'api'; import { Insert, Mapper, MapperScan, Select, Transactional } from 'sql-mapper';
      @MapperScan({ migrations: ['CREATE TABLE row (n INTEGER)'] }) export class Setup {}
      @Mapper() export abstract class Rows {
        @Insert('INSERT INTO row VALUES (1)') abstract add: () => number;
        @Select('SELECT count(*) FROM row') abstract count: () => number; }
      @Component() export class Writer {
        constructor(private rows: Rows, parts: Part[]) { if (parts.length === 0) setTimeout(() => this.write()); }
        @Transactional() async write() { this.rows.add(); trace.push('open'); await ${FOR_EVER}; } }`),
  }, { bundled: true });
  await vi.waitFor(() => expect(lines).toEqual(['open']));
  await edit('one', source("import type { Part } from 'api'; @Component() export class A implements Part {}"));
  const rows = host.context.getBean<any>('db:rows');
  rows.add();
  expect(rows.count()).toBe(1);
});

test('a call that arrives during a change waits for the new code, after the hooks have used the old', async () => {
  const answering = (answer: string): string => source(`@Component() export class A { @Command() ask() { return '${answer}'; } }`);
  const { host, edit } = await startHost({ 'one.ts': answering('old') });
  const answers: Promise<unknown>[] = [];
  host.onBeforeClose(async () => void (await answers[answers.push(host.runCommand('one:a#ask')) - 1]));
  host.onEvent(({ type }) => type === 'context.refreshing' && answers.push(host.runCommand('one:a#ask')));
  await edit('one', answering('new'));
  expect(await Promise.all(answers)).toEqual(['old', 'new']);
});

test('start() waits for a reload that is under way', async () => {
  const { host } = await startHost({
    'slow.ts': source('@Component() export class A { @PostConstruct() ready() { return new Promise((done) => setTimeout(done, 50)); } }'),
  }, { beans: { buffer: { text: 'kept' } } });
  const refreshing = new Promise((resolve) => host.onEvent(({ type }) => type === 'context.refreshing' && resolve(type)));
  const reload = host.reload();
  await refreshing;
  await host.start();
  expect(host.context.getBean('buffer')).toEqual({ text: 'kept' });
  await reload;
});

describe('while a change waits for a processor', () => {
  const WAITS = source(`import { PriorityOrder } from 'beanhost';
    @Component() @PriorityOrder(0) export class Waits {
      async postProcessBeanDefinitionRegistry() { trace.push('waiting'); await gate; } }`);

  test('bystanders find their beans, properties, processors and listeners as they were', async () => {
    const [lines, open] = [trace(), gate()];
    const { host, edit } = await startHost({
      'one.ts': PLAIN,
      'steady/steady.properties': 'word=kept',
      'steady/index.ts': source(`import { Environment } from 'beanhost';
        export class Ear { @EventListener() on(event: Date) { trace.push('heard'); } }
        @Component() export class Stamp { appliesTo(type) { return type.className === 'Late'; }
          postProcessAfterInitialization(bean) { bean.isStamped = true; } }
        @Component() @Lazy() export class Late { @Value('\${word}') word!: string; }
        @Configuration() @PropertySource('steady.properties') export class Setup {
          constructor(readonly environment: Environment) {}
          @Bean() ear(): Ear { return new Ear(); } }`),
    });
    const { context } = host;
    const [ear, { environment }] = [context.getBean('steady:ear'), context.getBean<any>('steady:setup')];
    const change = edit('one', WAITS);
    await vi.waitFor(() => expect(lines).toEqual(['waiting']));
    context.publishEvent(new Date());
    const late = context.getBean('steady:late');
    expect([lines, late, environment.getProperty('word')]).toEqual([['waiting', 'heard'], { word: 'kept', isStamped: true }, 'kept']);
    expect(context.getBean('steady:ear')).toBe(ear);
    open();
    await change;
    expect(context.getBean('steady:ear')).toBe(ear);
    expect(context.getBean('steady:late')).toBe(late);
  });

  test("a bystander's error fails its call, and not its plugin", async () => {
    const [lines, open] = [trace(), gate()];
    const { host, edit, states } = await startHost({
      'one.ts': PLAIN,
      'moody.ts': source(`@Component() export class Ear { @EventListener() on(event: Date) { throw new Error('deaf'); } }
        @Component() @Lazy() export class Late { constructor() { throw new Error('late'); } }`),
    });
    const change = edit('one', WAITS);
    await vi.waitFor(() => expect(lines).toEqual(['waiting']));
    host.context.publishEvent(new Date());
    expect(() => host.context.getBean('moody:late')).toThrow('late');
    open();
    await change;
    expect([states(), host.report().errors.map(({ code }) => code)]).toEqual([{ moody: 'active', one: 'active' }, ['listener-failed']]);
  });

  test('closing the host ends both', async () => {
    const [lines, open] = [trace(), gate()];
    const { host, edit } = await startHost({
      'one.ts': PLAIN,
      'two.ts': source(`import { ContextClosedEvent } from 'beanhost';
        export class Ear { @EventListener() on(event: ContextClosedEvent) { trace.push('heard'); } close() { trace.push('closed'); } }
        @Configuration() export class A { @Bean() ear(): Ear { return new Ear(); } }`),
    });
    const change = edit('one', WAITS);
    await vi.waitFor(() => expect(lines).toEqual(['waiting']));
    const closing = host.close();
    open();
    await Promise.all([change, closing]);
    expect([host.report().status, lines]).toEqual(['closed', ['waiting', 'heard', 'closed']]);
  });
});
