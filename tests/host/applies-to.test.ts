import { expect, test } from 'vitest';
import { source, startHost, trace } from './plugins';

const BEANS = source(`
  @Component() export class One {}
  @Component() export class Two {}
  @Component() export class Three {}
  @Component() @Lazy() export class Asleep {}`);

const processor = (onTwo: string): string => source(`@Component() export class Watcher {
  appliesTo(type) {
    if (type.owner !== 'beans') return false;
    trace.push('asked ' + type.className);
    if (type.className === 'Two') ${onTwo};
    return true;
  }
  postProcessAfterInitialization(bean, name) { trace.push('saw ' + name); }
}`);

test("a processor is asked once about each of another plugin's eager beans, and about a lazy one when it is made", async () => {
  const lines = trace();
  const { host } = await startHost({ 'beans.ts': BEANS, 'watcher.ts': processor('return false') });
  expect(lines.splice(0)).toEqual(['asked One', 'asked Two', 'asked Three', 'saw beans:one', 'saw beans:three']);
  host.context.getBean('asleep');
  expect(lines).toEqual(['asked Asleep', 'saw beans:asleep']);
});

test.each([
  ['an error fails its own plugin', "throw new Error('no')", { beans: 'active', watcher: 'failed' }, 'watcher'],
  ["a refusal fails the bean's plugin", "throw new InvalidBeanError('', 'No.')", { beans: 'failed', watcher: 'active' }, 'beans'],
])('%s, and names the bean that it was about', async (_, code, expected, culprit) => {
  trace();
  const { states, problemOf } = await startHost({ 'beans.ts': BEANS, 'watcher.ts': processor(code) });
  expect(states()).toEqual(expected);
  expect(problemOf(culprit)).toContain('beans:two');
});
