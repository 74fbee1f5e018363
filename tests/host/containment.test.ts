// What a failed plugin leaves behind: nothing. See docs/failures.md.
import { expect, test, vi } from 'vitest';
import { startHost, trace } from './plugins';

const plugin = (body: string): string => `import * as b from 'beanhost'; import { PluginContext } from 'beanhost/plugin'; ${body}`;
const BROKEN = "@b.Component() export class Broken { constructor() { throw new Error('no'); } }";
const BROKEN_START = `@b.Component() export class Broken implements b.SmartLifecycle {
  start() { throw new Error('no'); } stop() {} isRunning() { return false; } getPhase() { return 0; } }`;
const processor = (body: string): string => `@b.Component() export class Meddler { async postProcessBeanFactory(factory) { ${body} } }`;
const setting = (key: string, value: string): string =>
  `factory.getBean('environment').getPropertySources().addFirst(new b.MapPropertySource('meddled', { '${key}': '${value}' }));`;
const READER = plugin("@b.Component() export class Reader { constructor(@b.Value('${colour:grey}') readonly colour: string) {} }");

test.each([
  ['a property source', setting('colour', 'red')],
  ['a property source after an await', `await new Promise(setImmediate); ${setting('colour', 'red')}`],
  ['an option', "factory.getBean('systemProperties').colour = 'red';"],
  ['a converter', "factory.getBean('environment').addConverter({ canConvert: () => true, convert: () => 'red' });"],
])('a value that came from %s of a failed plugin is worked out again', async (_, change) => {
  const { host, states } = await startHost({ 'a.ts': READER, 'z.ts': plugin(processor(change) + BROKEN) });
  expect(states()).toEqual({ a: 'active', z: 'failed' });
  expect(host.context.getBean('a:reader')).toEqual({ colour: 'grey' });
});

test('a bean that a failed plugin had removed is back in the lists that were injected meanwhile', async () => {
  const { host } = await startHost({
    'a.ts': plugin(`interface Shape { name: string }
      @b.Component() export class Round implements Shape { name = 'round'; }
      @b.Component() export class Square implements Shape { name = 'square'; }
      @b.Component() export class Box { constructor(readonly shapes: Shape[]) {} }`),
    'z.ts': plugin(processor("factory.removeBeanDefinition('a:round');") + BROKEN),
  });
  expect(host.context.getBean('a:box')).toEqual({ shapes: [{ name: 'round' }, { name: 'square' }] });
});

test('a condition that a failed plugin had decided is decided again', async () => {
  const { host } = await startHost({
    'a.ts': plugin(`class Unless { matches({ registry }) { return !registry.containsBeanDefinition('z:broken'); } }
      @b.Configuration() export class Config { @b.Bean() @b.Conditional(Unless) spare(): string { return 'spare'; } }`),
    'z.ts': plugin(BROKEN),
  });
  expect(host.context.getBean('a:spare')).toBe('spare');
  expect(host.report().skippedBeans).toEqual([]);
});

test.each([
  ['asks for it then', "await late; factory.getBeanDefinition('a:sleeper').propertyValues = { mood: 'edited' };"],
  ['has kept it', "const kept = factory.getBeanDefinition('a:sleeper'); await late; kept.propertyValues = { mood: 'edited' };"],
])('a processor that has timed out cannot edit a definition, if it %s', async (_, edit) => {
  let resume!: () => void;
  Object.assign(globalThis, { late: new Promise<void>((resolve) => (resume = resolve)) });
  const lines = trace();
  const { host, states } = await startHost({
    'a.ts': plugin("@b.Component() @b.Lazy() export class Sleeper { mood = 'calm'; }"),
    'z.ts': plugin(processor(`${edit} trace.push('edited');`)),
  }, { properties: { 'beanhost.startTimeoutMs': '300' } });
  resume();
  await vi.waitFor(() => expect(lines).toEqual(['edited']));
  expect(states()).toEqual({ a: 'active', z: 'failed' });
  expect(host.context.getBean('a:sleeper')).toEqual({ mood: 'calm' });
});

test.each([
  ['does nothing else', '', 1],
  ['edits every definition', "for (const name of factory.getBeanDefinitionNames()) factory.getBeanDefinition(name).description = 'x';", 2],
  ['wraps every bean', 'factory.addBeanPostProcessor({ postProcessAfterInitialization: (bean) => new Proxy(bean, {}) });', 2],
])('a scheduled job runs after the failure of a plugin that %s', async (_, change, made) => {
  const lines = trace();
  const { states } = await startHost({
    'a.ts': plugin(`import { Scheduled } from 'scheduler';
      @b.Component() export class Clock { constructor() { trace.push('made'); }
        @Scheduled({ everyMs: 5 }) tick() { trace.push('tick'); } }`),
    'z.ts': plugin(processor(change) + BROKEN_START),
  }, { bundled: true });
  expect(states()).toMatchObject({ a: 'active', scheduler: 'active', notes: 'active', z: 'failed' });
  expect(lines.splice(0).filter((line) => line === 'made')).toHaveLength(made);
  await vi.waitFor(() => expect(lines).toContain('tick'), 10_000);
});

test('a processor that has listed the definitions runs again as a new instance, and one that has not is left alone', async () => {
  const lines = trace();
  await startHost({
    'a.ts': plugin(`@b.Component() export class Lister { calls = 0;
      postProcessBeanFactory(factory) {
        trace.push(\`listed \${factory.containsBeanDefinition('z:broken')} in call \${++this.calls}\`); } }`),
    'b.ts': plugin(`@b.Component() export class Adder { postProcessBeanFactory(factory) {
      factory.registerBeanDefinition('added', { supplier: () => trace.push('supplied') }); trace.push('added'); } }`),
    'z.ts': plugin(BROKEN),
  });
  expect(lines).toEqual(['listed true in call 1', 'added', 'supplied', 'listed false in call 1']);
});

test("a failed plugin's processor that had changed a bean in place costs only that bean", async () => {
  const lines = trace();
  const { host } = await startHost({
    'a.ts': plugin(`@b.Component() export class Tagged { tags = []; constructor() { trace.push('tagged'); } }
      @b.Component() export class Plain { constructor() { trace.push('plain'); } }`),
    'z.ts': plugin(`@b.Component() export class Tagger { postProcessAfterInitialization(bean) { bean.tags?.push('z'); } } ${BROKEN}`),
  });
  expect(host.context.getBean('a:tagged')).toEqual({ tags: [] });
  expect(lines).toEqual(['tagged', 'plain', 'tagged']);
});

test("a listener that a plugin gave to the multicaster fails that plugin, and not the event's publisher", async () => {
  const { states } = await startHost({
    'a.ts': plugin(`@b.Component() export class Deaf { constructor(context: b.ApplicationContext) {
      context.getBean('applicationEventMulticaster').addApplicationListener({ onApplicationEvent() { throw new Error('no'); } }); } }`),
    'z.ts': plugin('@b.Component() export class Loud { constructor(events: b.ApplicationEventPublisher) { events.publishEvent({}); } }'),
  });
  expect(states()).toEqual({ a: 'failed', z: 'active' });
});

test('a plugin that failed only because of another is tried again, and nobody hears of its failure', async () => {
  const { host, states } = await startHost({
    'a.ts': plugin("@b.Component() export class Picky { constructor(@b.Value('${size:1}') readonly size: number) {} }"),
    'b.ts': plugin("import { Picky } from 'a'; @b.Component() export class User { constructor(readonly picky: Picky) {} }"),
    'z.ts': plugin(processor(setting('size', 'huge')) + BROKEN_START),
  });
  expect(states()).toEqual({ a: 'active', b: 'active', z: 'failed' });
  expect(host.events().flatMap((event) => (/^plugin\.(failed|blocked)/.test(event.type) ? event : []))).toMatchObject([{ plugin: 'z' }]);
});

test('plugins that fail by their own fault are tried once', async () => {
  const lines = trace();
  const failing = plugin("@b.Component() export class Broken { constructor() { trace.push('tried'); throw new Error('no'); } }");
  await startHost({ 'a.ts': failing, 'b.ts': failing, 'c.ts': plugin(processor(setting('colour', 'red')) + BROKEN_START) });
  expect(lines).toEqual(['tried', 'tried']);
});

test("what a bean's code starts ends with that bean, and not with the bean that called it", async () => {
  const lines = trace();
  const { host } = await startHost({
    'a.ts': plugin(`@b.Component() export class Pool {
        constructor(private plugin: PluginContext, private context: b.ApplicationContext) {}
        open() {
          if (this.isOpen) return;
          this.isOpen = true;
          this.plugin.own(() => trace.push('pool closed'));
          this.context.addApplicationListener(() => trace.push('pool heard'), Date);
        }
      }
      @b.Component() export class User {
        constructor(pool: Pool, plugin: PluginContext, context: b.ApplicationContext, @b.Value('\${colour:grey}') colour: string) {
          pool.open();
          plugin.own(() => trace.push(colour + ' closed'));
          context.addApplicationListener(() => trace.push(colour + ' heard'), Date);
          trace.push(colour + ' made');
        }
      }`),
    'z.ts': plugin(processor(setting('colour', 'red')) + BROKEN),
  });
  host.context.publishEvent(new Date());
  expect(lines).toEqual(['red made', 'red closed', 'grey made', 'pool heard', 'grey heard']);
});

test("a bean that is made again does not see what a later bean's constructor has added", async () => {
  const { host } = await startHost({
    'a.ts': READER,
    'b.ts': plugin(`@b.Component() export class Painter { constructor(factory: b.BeanFactory) { ${setting('colour', 'blue')} } }`),
    'c.ts': READER,
    'z.ts': plugin(processor("factory.getBeanDefinition('a:reader').description = 'edited';") + BROKEN),
  });
  expect([host.context.getBean('a:reader'), host.context.getBean('c:reader')]).toEqual([{ colour: 'grey' }, { colour: 'blue' }]);
});

test("everything starts again without a failed plugin whose transformer had rewritten another's module", async () => {
  const { host, states } = await startHost({
    'a.ts': plugin("@b.Component() export class Word { text = 'plain'; }"),
    'z.ts': plugin(`@b.Component() export class Weaver implements b.SourceTransformer {
      transformSource(source) { return source.replace('plain', 'woven'); } } ${BROKEN}`),
  });
  expect(states()).toEqual({ a: 'active', z: 'failed' });
  expect(host.context.getBean('a:word')).toEqual({ text: 'plain' });
});

test('a ready-made processor that has seen a failed plugin is replaced by a new context', async () => {
  const seen: string[][] = [];
  const { states } = await startHost({ 'a.ts': READER, 'z.ts': plugin(BROKEN) }, {
    configure: (context) => context.addBeanFactoryPostProcessor({
      postProcessBeanFactory: (factory) => void seen.push(factory.getBeanDefinitionNames().filter((name) => name.includes(':'))),
    }),
  });
  expect(states()).toEqual({ a: 'active', z: 'failed' });
  expect(seen).toEqual([['a:reader', 'z:broken'], ['a:reader']]);
});
