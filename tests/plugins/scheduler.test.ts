import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Job } from '../../plugins/scheduler/src/job';
import { parseSchedule } from '../../plugins/scheduler/src/schedule';
import type { ScheduledOptions } from '../../plugins/scheduler/src/scheduled';
import { IMPORTS, RunningHost } from './running-host';

/** The member is on line 4. */
const plugin = (member: string, marker = ''): string => `${IMPORTS} import { Scheduled } from 'scheduler';
@Service() ${marker} export class Jobs {
  runs = 0;
  ${member}
}`;
const counting = (options: string): string => `@Scheduled(${options}) run(): void { this.runs++; }`;

const MISTAKES: Record<string, [member: string, text: string]> = {
  words: [counting("{ cron: 'every day' }"), 'the cron expression "every day"'],
  range: [counting("{ cron: '61 * * * *' }"), 'the cron expression "61 * * * *"'],
  step: [counting("{ cron: '*/0 * * * *' }"), 'is not valid'],
  blank: [counting("{ cron: '' }"), 'is not valid'],
  date: [counting("{ cron: '2999-01-01T00:00:00' }"), 'has a colon'],
  never: [counting("{ cron: '0 0 30 2 *' }"), 'never comes due'],
  zone: [counting("{ cron: '@daily', zone: 'Mars/Olympus' }"), 'unknown zone'],
  placeholder: [counting("{ cron: '${no.such.key}' }"), 'no.such.key'],
  zero: [counting('{ everyMs: 0 }'), 'has everyMs: 0'],
  text: [counting("{ everyMs: '5' }"), "has everyMs: '5'"],
  neither: [counting('{}'), 'neither cron nor everyMs'],
  both: [counting("{ cron: '@daily', everyMs: 5 }"), 'both everyMs and cron'],
  misspelt: [counting('{ everyms: 5 }'), 'Did you mean "everyMs"?'],
  parameters: ['@Scheduled({ everyMs: 5 }) run(what: string): void {}', 'method with parameters'],
};

describe('in the host', () => {
  let running: RunningHost;
  const runsOf = (id: string) => expect.poll(() => running.bean(`${id}:jobs`).runs, { timeout: 10_000 });

  beforeAll(async () => {
    running = await RunningHost.start({
      ...Object.fromEntries(Object.entries(MISTAKES).map(([id, [member]]) => [`${id}.ts`, plugin(member)])),
      'often.ts': plugin(counting('{ everyMs: 5 }')),
      'cron.ts': plugin(counting("{ cron: '${when:* * * * * ?}' }")),
      'sleepy/package.json': '{ "beanhost": { "lazy": true } }',
      'sleepy/index.ts': plugin(counting('{ everyMs: 5 }')),
      'marked.ts': plugin(counting('{ everyMs: 5 }'), '@Lazy()'),
      'scoped.ts': `import { Scope } from 'beanhost';
        ${plugin(counting('{ everyMs: 2 }'), "@Scope('session')")}
        @Component() export class Session {
          end = (): void => {};
          postProcessBeanFactory(factory): void {
            factory.registerScope('session', {
              get: (name, create) => create(),
              remove() {},
              registerDestructionCallback: (name, destroy) => (this.end = destroy),
            });
          }
        }`,
      'failing.ts': plugin("@Scheduled({ everyMs: 20 }) async run(): Promise<void> { this.runs++; throw new Error('job broke'); }"),
      'doomed.ts': `${plugin('@Scheduled({ everyMs: 1 }) run(): void { globalThis.doomedRan = true; }')}
        @Service() export class Broken { constructor(jobs: Jobs) { throw new Error('no'); } }`,
      'slow.ts': plugin(`active = 0; most = 0; activeAtDestroy = -1;
        @Scheduled({ everyMs: 1 }) @Scheduled({ everyMs: 3 }) async run(): Promise<void> {
          this.most = Math.max(this.most, ++this.active);
          await new Promise((resolve) => setTimeout(resolve, 30));
          this.active--;
          this.runs++;
        }
        @PreDestroy() end(): void { this.activeAtDestroy = this.active; }`),
      'stored.ts': `${IMPORTS} import { Scheduled } from 'scheduler';
        @Configuration() @MapperScan({ migrations: ['CREATE TABLE tick (n)'] }) export class Config {}
        @Mapper() export abstract class Ticks {
          @Insert('INSERT INTO tick VALUES (#{n})') abstract add: (n: number) => void;
          @Select('SELECT n FROM tick') abstract all: () => number[];
        }
        @Service() export class Jobs {
          runs = 0;
          constructor(readonly ticks: Ticks) {}
          @Scheduled({ everyMs: 5 }) @Transactional() run(): void {
            if (++this.runs > 3) return;
            this.ticks.add(this.runs);
            if (this.runs === 2) throw new Error('undone');
          }
        }`,
    });
  });

  test('a method runs again and again, by interval or by cron', async () => {
    await runsOf('often').toBeGreaterThan(2);
    await runsOf('cron').toBeGreaterThan(0);
  });

  test('a lazy bean with a job starts without being asked for', async () => {
    const created = running.host.report().beans.filter((bean) => bean.created).map(({ name }) => name);
    expect(created).toEqual(expect.arrayContaining(['sleepy:jobs', 'marked:jobs']));
    await runsOf('sleepy').toBeGreaterThan(0);
  });

  test("a failure is reported against the job's plugin, and the job goes on", async () => {
    await runsOf('failing').toBeGreaterThan(1);
    const errors = running.host.report().errors.filter(({ message }) => message.includes('job broke'));
    expect(new Set(errors.map((error) => `${error.plugin} ${error.position?.line}`))).toEqual(new Set(['failing 4']));
    expect(running.plugin('failing').state).toBe('active');
  });

  test('each instance of a scoped bean has its own job, which ends with it', async () => {
    const [first, second] = [running.bean('scoped:jobs'), running.bean('scoped:jobs')];
    await expect.poll(() => second.runs).toBeGreaterThan(0);
    await running.bean('scoped:session').end();
    const [firstRuns, secondRuns] = [first.runs, second.runs];
    await expect.poll(() => first.runs).toBeGreaterThan(firstRuns + 3);
    expect(second.runs).toBe(secondRuns);
  });

  test('a job can be transactional', async () => {
    await runsOf('stored').toBeGreaterThan(3);
    expect(running.bean('stored:ticks').all()).toEqual([1, 3]);
  });

  test.each(Object.entries(MISTAKES))('a bad schedule fails the plugin that wrote it, with file and line: %s', (id, [, text]) => {
    const { state, problem } = running.plugin(id);
    expect([state, problem?.code, running.plugin('scheduler').state]).toEqual(['failed', 'bad-schedule', 'active']);
    expect(problem?.message).toContain(text);
    expect(problem?.message).toContain(`${id}.ts:4`);
  });

  test('runs never overlap; the last one ends before its bean, and none follows', async () => {
    await runsOf('slow').toBeGreaterThan(2);
    const [slow, often] = [running.bean('slow:jobs'), running.bean('often:jobs')];
    await running.host.close();
    const atClose = [slow.runs, often.runs];
    await sleep(60);
    expect([slow.most, slow.activeAtDestroy, [slow.runs, often.runs]]).toEqual([1, 0, atClose]);
  });

  test('the job of a plugin that failed later in its start never runs', () => {
    expect(globalThis).not.toHaveProperty('doomedRan');
  });
});

describe('over days', () => {
  const DAY = 86_400_000;
  afterEach(() => void vi.useRealTimers());

  function startJob(options: ScheduledOptions, now = '2024-03-28T00:00:00Z'): string[] {
    vi.useFakeTimers({ now: new Date(now) });
    const runs: string[] = [];
    const schedule = parseSchedule(options, (text) => text, expect.unreachable as () => never, expect.unreachable);
    new Job('job', [schedule], () => runs.push(new Date().toISOString().slice(5, 16)), {
      run: (work: () => void) => work(),
    } as never).start();
    return runs;
  }

  test('an interval longer than any timer is kept', () => {
    const runs = startJob({ everyMs: 30 * DAY });
    vi.advanceTimersByTime(31 * DAY);
    expect(runs).toEqual(['04-27T00:00']);
  });

  test('cron follows its zone across a change of the clocks', async () => {
    const runs = startJob({ cron: '0 9 * * MON-FRI', zone: 'Europe/Oslo' });
    for (let day = 0; day < 5; day++) await Promise.resolve(vi.advanceTimersByTime(DAY)).then(() => vi.advanceTimersByTimeAsync(0));
    expect(runs).toEqual(['03-28T08:00', '03-29T08:00', '04-01T07:00']);
  });

  test.each([
    ['*/30 * * * *', 'America/New_York', '2026-11-01T05:11Z', '05:30 06:00 06:30 07:00'],
    ['*/30 * * * *', 'America/New_York', '2026-11-01T06:11Z', '06:30 07:00 07:30 08:00'],
    ['*/30 * * * *', 'Europe/Oslo', '2026-10-25T00:11Z', '00:30 01:00 01:30 02:00'],
    ['30 1 * * *', 'America/New_York', '2026-11-01T05:11Z', '05:30'],
    ['30 2 * * *', 'America/New_York', '2026-03-08T06:11Z', '07:00'],
  ])('%s in %s keeps its pace while the clocks change, from %s', async (cron, zone, now, times) => {
    const runs = startJob({ cron, zone }, now);
    await vi.advanceTimersByTimeAsync(DAY / 12);
    expect(runs.map((run) => run.slice(6)).join(' ')).toBe(times);
  });

  test.each([
    ['0 0 0/5 * * *', '03-28T05:00 03-28T10:00'],
    ['0 0 5L * *', '03-31T00:00 04-05T00:00'],
    ['0 0 *,1 * MON', '03-29T00:00 03-30T00:00'],
    ['0 0 * * FRI#L', '03-29T00:00 04-26T00:00'],
    ['0 0 6W * *', '04-05T00:00 05-06T00:00'],
    ['0 0 LW * *', '03-29T00:00 04-30T00:00'],
    ['0 0 0 1 * * 2024', '04-01T00:00 05-01T00:00'],
    ['0 0 1 * TUE', '04-01T00:00 04-02T00:00'],
  ])('%s first comes due at %s', async (cron, times) => {
    const runs = startJob({ cron, zone: 'UTC' });
    for (const time of times.split(' ')) {
      vi.setSystemTime(new Date(`2024-${time}Z`).getTime() - 60_000);
      await vi.advanceTimersByTimeAsync(90_000);
    }
    expect(runs.join(' ')).toBe(times);
  });

  test('a weekday with a bare L is every such day, and a warning says so', () => {
    vi.useFakeTimers({ now: new Date('2024-04-01T00:00Z') });
    const warn = vi.fn();
    const schedule = parseSchedule({ cron: '0 0 * * 5L', zone: 'UTC' }, String, expect.unreachable as () => never, warn);
    expect(new Date(schedule.next(0))).toEqual(new Date('2024-04-05T00:00Z'));
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('"5L"'), expect.stringContaining('FRI#L'));
  });

  test('what was missed while the computer slept runs once, soon after it wakes', async () => {
    const runs = startJob({ cron: '@daily', zone: 'UTC' });
    vi.setSystemTime(new Date('2024-04-05T12:00:00Z'));
    await vi.advanceTimersByTimeAsync(600_000);
    expect(runs).toEqual(['04-05T12:00']);
  });
});
