import { describe, expect, test } from 'vitest';
import { StretchTimes } from '../../main/host/supervision/stretch-times';
import { TestHome } from '../support/cli';
import { source } from './plugins';

describe('a stretch that reaches its limit of 6 seconds, where each plugin has 5,', () => {
  function verdictAfter(...turns: [plugin: string | undefined, ms: number][]) {
    let time = 0;
    const times = new StretchTimes(() => time);
    for (const [plugin, ms] of turns) {
      times.switchTo(plugin);
      time += ms;
    }
    const { culprit, longerLimitMs } = times.verdict(5000, 6000);
    return { culprit, longerLimitMs };
  }

  test('fails the running plugin if its turns add up to its time', () => {
    expect(verdictAfter(['a', 3000], ['b', 500], ['a', 2500])).toEqual({ culprit: 'a' });
  });

  test('fails no one if the running plugin has time left, and asks for a longer limit', () => {
    expect(verdictAfter(['a', 5000], ['b', 1000])).toEqual({ longerLimitMs: 12_000 });
  });

  test('gives the application half a minute more', () => {
    expect(verdictAfter([undefined, 6000])).toEqual({ longerLimitMs: 36_000 });
  });

  test('gives up on an application that has used that too', () => {
    expect(verdictAfter([undefined, 36_000])).toEqual({});
  });
});

test.concurrent('plugins that are slow together, and each within its time, all start', async ({ expect }) => {
  const slow = (more: string): string => `${more} for (const end = Date.now() + 1100; Date.now() < end;);`;
  const report = await new TestHome({
    'a.ts': slow('export const a = 1;'),
    'b.ts': slow("import { a } from 'a'; export const b = a;"),
    'c.ts': source(slow("import { b } from 'b'; @Component() export class C { b = b; }")),
  }).check('--set', 'beanhost.startTimeoutMs=2000');
  expect(report.states).toEqual({ a: 'active', b: 'active', c: 'active' });
});

test.concurrent("a loop in a module fails that module's plugin, and not the one whose processor made it run", async ({ expect }) => {
  const report = await new TestHome({
    'curious.ts': source(`@Component() export class P {
      postProcessBeanFactory(factory) { if (factory.containsBean('spins:a')) factory.getBeanMetadata('spins:a').loadClass(); } }`),
    'spins.ts': source('@Component() @Lazy() export class A {} for (;;);'),
  }).check('--set', 'beanhost.startTimeoutMs=500');
  expect(report.states).toEqual({ curious: 'active', spins: 'failed' });
  expect(report.plugin('spins').problem).toMatchObject({ code: 'endless-loop', position: { file: expect.stringContaining('spins.ts') } });
});
