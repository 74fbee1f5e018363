import { beforeAll, expect, test } from 'vitest';
import { IMPORTS, RunningHost } from './running-host';

const HEAD = `${IMPORTS} import { ConditionalOnProperty, Value } from 'beanhost'; import { Scheduled } from 'scheduler';`;
const service = (member: string): string => `@Service() export class A { ${member} }`;
const mapper = (member: string, marker = ''): string => '@MapperScan() export class Scan {} ' +
  `@Mapper() ${marker} export abstract class A { @Select('SELECT 1') abstract one: () => number; ${member} }`;
const DATE = 'date(): Date { return new Date(0); }';

const IDLE: Record<string, [source: string, text: string]> = {
  static: [service('@Transactional() static run() {}'), '@Transactional has no effect on the static member A.run'],
  field: [service('@Transactional() count = 1;'), 'the field A.count, which holds no function'],
  'bean-method': [`@Configuration() export class A { @Bean() @Transactional() ${DATE} }`, 'the @Bean method A.date'],
  configuration: [`@Configuration() @Transactional() export class A { @Bean() ${DATE} }`, 'the @Bean methods of A'],
  'profiled-transaction': [service("@Profile('x') @Transactional() run() {}"), '@Profile has no effect on the member A.run'],
  select: [service("@Select('SELECT 1') one() {}"), '@Select has no effect on A.one'],
  param: [service("run(@Param('id') id: number) {}"), '@Param has no effect on a parameter of A.run'],
  'static-select': [mapper("@Select('SELECT 2') static two() {}"), '@Select has no effect on the static member A.two'],
  value: [mapper("@Value('${a:1}') a!: number;"), '@Value has no effect on A.a in the mapper'],
  init: [mapper('@PostConstruct() init() {}'), '@PostConstruct has no effect on A.init in the mapper'],
  'no-scan': [`${service('')} @Mapper() export abstract class M { @Select('SELECT 1') abstract one: () => number; }`, 'M has @Mapper'],
  'profiled-job': [service("@Profile('x') @Scheduled({ everyMs: 1e6 }) run() {}"), '@Profile has no effect on the job A.run'],
  'conditional-job': [service("@ConditionalOnProperty('x') @Scheduled({ everyMs: 1e6 }) run() {}"), '@ConditionalOnProperty has no'],
  generator: [service('@Scheduled({ everyMs: 1e6 }) @Transactional() async *run() {}'), 'never runs the body of the generator A.run'],
  weekday: [service("@Scheduled({ cron: '0 0 * * 5L' }) run() {}"), 'has the weekday "5L"'],
};

const SOUND: Record<string, string> = {
  'left-out': mapper('', "@ConditionalOnProperty('x')"),
  'arrow-job': service('@Scheduled({ everyMs: 1e6 }) run = () => {};'),
  accessors: service('@Transactional() get a(): number { return 1; } @Transactional() set b(value: number) {}'),
  'filled-later': service('@Transactional() run!: () => void; @PostConstruct() init() { this.run = () => {}; }'),
  'lite-bean': `@Component() export class A { @Bean() @Profile('!x') @Transactional() ${DATE} }`,
  'handed-on': `@MapperScan() export class Scan {} @Mapper() export class A { @Select('SELECT #{id}') one(@Param('id') id: number) {} }
    @Configuration() export class Config { @Bean() same(a: A): A { return a; } }`,
};

const OTHERS = {
  unfilled: service('@Transactional() cache = new Map();'),
  hidden: `export interface Job { runs: number }
    class Impl implements Job { runs = 0; @Scheduled({ everyMs: 5 }) tick() { this.runs++; } }
    @Configuration() export class Config { @Bean() job(): Job { return new Impl(); } }`,
};

const lazy = (id: string, source: string): Record<string, string> =>
  ({ [`${id}/package.json`]: '{ "beanhost": { "lazy": true } }', [`${id}/index.ts`]: `${HEAD}\n${source}` });

let running: RunningHost;
const warningsOf = (id: string) => running.host.report().warnings.filter(({ plugin }) => plugin === id);

beforeAll(async () => {
  const sources = [...Object.entries(IDLE).map(([id, [source]]) => [id, source]), ...Object.entries({ ...SOUND, ...OTHERS })];
  running = await RunningHost.start(Object.assign({}, ...sources.map(([id, source]) => lazy(id, source))));
});

test.each(Object.entries(IDLE))('a lazy plugin starts with one warning, at its line: %s', (id, [, text]) => {
  expect(running.plugin(id).state).toBe('active');
  expect(warningsOf(id)).toMatchObject([{ message: expect.stringContaining(text), position: { line: 2 } }]);
});

test.each(Object.keys(SOUND))('sound code gets no warning, before or after its bean is made: %s', (id) => {
  if (id !== 'left-out') running.bean(`${id}:a`);
  expect([running.plugin(id).state, warningsOf(id)]).toEqual(['active', []]);
});

test.each(['bean-method', 'configuration', 'lite-bean'])('@Transactional() does not keep a @Bean method from its bean: %s', (id) => {
  expect(running.bean(`${id}:date`)).toEqual(new Date(0));
});

test('a field that only the bean shows to be no function is warned of once, when that is made', () => {
  for (const id of ['unfilled', 'field']) {
    running.bean(`${id}:a`);
    expect(warningsOf(id)).toMatchObject([{ message: expect.stringContaining('holds no function') }]);
  }
});

test('a job that the declared type hides runs once its bean is made', async () => {
  const job = running.bean('hidden:job');
  await expect.poll(() => job.runs).toBeGreaterThan(1);
});

test('a warning goes when its cause does, and the others stay', async () => {
  const mended = ['static', 'unfilled', 'value', 'weekday'];
  await running.update(Object.assign({}, ...mended.map((id) => lazy(id, service('')))));
  expect([...mended, 'select', 'init', 'generator'].map((id) => warningsOf(id).length)).toEqual([0, 0, 0, 0, 1, 1, 1]);
});
