import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  AnnotationConfigApplicationContext as Context, Bean, BufferingApplicationStartup, Component, Configuration,
  DelegatingMessageSource, EventListener, Lazy, PreDestroy, Primary, Value, type ConfigurableListableBeanFactory,
} from 'beanhost';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { scratch } from '../../support/scratch';
import { rule } from './program';

async function refreshed(context: Context): Promise<Context> {
  await context.refresh();
  return context;
}

class Clock {
  constructor(readonly zone = 'UTC') {}
}

describe('making a context', () => {
  test('it takes classes, paths and file URLs', async () => {
    const component = (name: string) => `import { Component } from 'beanhost'; @Component() export class ${name} {}`;
    const folder = scratch({ 'a/one.ts': component('One'), 'b/two.ts': component('Two'), 'c/three.ts': component('Three') });
    const context = await refreshed(new Context(Clock, join(folder, 'a'), pathToFileURL(join(folder, 'b'))));
    expect(['clock', 'one', 'two', 'three'].map((name) => context.containsBean(name))).toEqual([true, true, true, false]);
    expectTypeOf(context.getBean(Clock)).toEqualTypeOf<Clock>();
    expect(context.getBean(Clock).zone).toBe('UTC');
  });

  test('registerBean takes a name, a supplier, customizers and qualifiers', async () => {
    const context = new Context();
    context.registerBean('oslo', Clock, () => new Clock('Oslo'), (definition) => (definition.scope = 'prototype'));
    context.registerBean(Clock, { supplier: () => new Clock('Lima'), qualifiers: [Primary, Lazy] });
    await context.refresh();
    expect(context.getBeanFactory().containsSingleton('clock')).toBe(false);
    expect([context.getBean(Clock).zone, context.getBean('oslo', Clock).zone]).toEqual(['Lima', 'Oslo']);
    expect(context.getBean('oslo')).not.toBe(context.getBean('oslo'));
  });

  rule('a qualifier given to registerBean is matched', `
    class Clock { constructor(readonly zone: string) {} }
    @Component() export class Alarm { constructor(@Qualifier('local') clock: Clock) { log(clock.zone); } }
    export function setUp(c) {
      c.registerBean('a', Clock, { supplier: () => new Clock('UTC') });
      c.registerBean('b', Clock, { supplier: () => new Clock('Oslo'), qualifiers: ['local'] });
    }`, ['Oslo']);
});

describe('refresh and close', () => {
  test('a context refreshes once, and gives beans only while it is active', async () => {
    const context = new Context(Clock);
    expect(() => context.getBean(Clock)).toThrow('[not-refreshed]');
    await context.refresh();
    await expect(context.refresh()).rejects.toThrow('[already-refreshed]');
    expect([context.isActive(), context.getBean(Clock) instanceof Clock]).toEqual([true, true]);
    await context.close();
    expect(context.isActive()).toBe(false);
    expect(() => context.getBean(Clock)).toThrow('[context-closed]');
  });

  rule('a failed refresh destroys what it made, and publishes no closing event', `
    @Component() export class A { @PreDestroy() end() { log('end a'); } @EventListener() on(e: ContextClosedEvent) { log('closed'); } }
    @Component() export class B { @PreDestroy() end() { log('end b'); } }
    @Component() export class C { @PostConstruct() init() { throw null; } @PreDestroy() end() { log('end c'); } }`,
  ['end b', 'end a', 'failed bean-creation-failed']);

  rule('closing twice, also at once or from a listener, destroys once', `
    @Component() export class A {
      @EventListener() on(event: ContextClosedEvent) { log('closing'); void event.context.close(); }
      @PreDestroy() async end() { await null; log('end'); }
    }
    export const run = (c) => Promise.all([c.close(), c.close()]);`, ['closing', 'end']);

  // Windows ends a process that signals itself without telling it.
  const endings = [
    ['it runs out of work', '', null],
    ['it is told to end', "process.kill(process.pid, 'SIGTERM'); setInterval(() => {}, 1000);", 'SIGTERM'],
  ];
  test.each(process.platform === 'win32' ? endings.slice(0, 1) : endings)(
    'the shutdown hook closes the context once when %s',
    (_, ending, signal) => {
      const program = `
      const context = new (require(${JSON.stringify(join(__dirname, '../../../dist'))}).AnnotationConfigApplicationContext)();
      const end = () => new Promise(setImmediate).then(() => console.log('destroyed'));
      context.registerBeanDefinition('pool', { supplier: () => ({ end }), destroyMethod: 'end' });
      context.registerShutdownHook();
      context.registerShutdownHook();
      context.refresh().then(() => { ${ending} });`;
    expect(spawnSync(process.execPath, ['-e', program], { encoding: 'utf8', timeout: 30_000, killSignal: 'SIGKILL' }))
      .toMatchObject({ stdout: 'destroyed\n', signal });
  });

  test('the hooks run before the post-processors, and before the singletons', async () => {
    const order: string[] = [];
    class Hooked extends Context {
      protected override postProcessBeanFactory(factory: ConfigurableListableBeanFactory): void {
        order.push('postProcessBeanFactory');
        factory.registerBeanDefinition('clock', { supplier: () => order.push('bean') });
      }
      protected override async onRefresh(): Promise<void> {
        await new Promise(setImmediate);
        order.push('onRefresh');
      }
    }
    const context = new Hooked();
    context.addBeanFactoryPostProcessor({ postProcessBeanFactory: () => void order.push('processor') });
    await context.refresh();
    expect(order).toEqual(['postProcessBeanFactory', 'processor', 'onRefresh', 'bean']);
  });

  rule('an early listener hears an early event, once the listeners are registered', `
    class Ping {}
    export function setUp(c) {
      c.addApplicationListener((event) => log('heard', event.constructor.name));
      c.addBeanFactoryPostProcessor({ postProcessBeanFactory() { c.publishEvent(new Ping()); log('published'); } });
    }
    @Component() export class A { constructor() { log('new a'); } }`,
  ['published', 'heard Ping', 'new a', 'heard ContextRefreshedEvent', 'heard ContextClosedEvent']);
});

describe('a parent', () => {
  class Ping {}

  async function childOf(parent: Context, ...classes: Parameters<Context['register']>): Promise<Context> {
    const child = new Context(...classes);
    child.setParent(await refreshed(parent));
    return refreshed(child);
  }

  test('lookup and injection go up, listing does not, and nothing goes down', async () => {
    @Component() class Alarm { constructor(readonly clock: Clock) {} }
    const parent = new Context(Clock);
    const child = await childOf(parent, Alarm);
    expect(child.getBean(Alarm).clock).toBe(parent.getBean(Clock));
    expect(child.getBean('clock')).toBe(child.getBean(Clock));
    expect([child.containsBean('clock'), child.containsBeanDefinition('clock'), parent.containsBean('alarm')]).toEqual([
      true,
      false,
      false,
    ]);
    expect([child.getBeanNamesForType(Clock), child.getBeansOfType(Clock).size, child.getParent() === parent]).toEqual([[], 0, true]);
  });

  test("getBean takes the child's own bean before the parent's, whatever its name", async () => {
    @Configuration() class Local { @Bean() own(): Clock { return new Clock('child'); } }
    expect((await childOf(new Context(Clock), Local)).getBean(Clock).zone).toBe('child');
  });

  test('events go up, after the local listeners', async () => {
    const heard: string[] = [];
    @Component() class Above { @EventListener() on(_: Ping): void { heard.push('parent'); } }
    @Component() class Below { @EventListener() on(_: Ping): void { heard.push('child'); } }
    const parent = new Context(Above);
    (await childOf(parent, Below)).publishEvent(new Ping());
    parent.publishEvent(new Ping());
    expect(heard).toEqual(['child', 'parent', 'parent']);
  });

  test("closing a child leaves the parent's beans alone", async () => {
    const ended: string[] = [];
    @Component() class Pool { @PreDestroy() end(): void { ended.push('pool'); } }
    @Component() class User { constructor(readonly pool: Pool) {} @PreDestroy() end(): void { ended.push('user'); } }
    await (await childOf(new Context(Pool), User)).close();
    expect(ended).toEqual(['user']);
  });

  test('properties, profiles and messages come down', async () => {
    class Greetings extends DelegatingMessageSource {
      protected override findMessage(code: string): string { return `${code}, {0}`; }
    }
    @Component() class Shop { @Value('${shop.name}') name!: string; }
    const parent = new Context();
    parent.registerBean('messageSource', Greetings);
    parent.getEnvironment().getSystemProperties()['shop.name'] = 'Corner';
    parent.getEnvironment().setActiveProfiles('eu');
    const child = await childOf(parent, Shop);
    expect([child.getBean(Shop).name, child.getEnvironment().getActiveProfiles(), child.getMessage('Hi', ['you'])]).toEqual([
      'Corner',
      ['eu'],
      'Hi, you',
    ]);
  });

  test("a definition may have its parent definition in the parent context", async () => {
    const parent = new Context();
    parent.registerBeanDefinition('template', { beanClass: Clock, constructorArgs: ['Oslo'], abstract: true });
    const child = new Context();
    child.setParent(await refreshed(parent));
    child.registerBeanDefinition('clock', { parentName: 'template' });
    expect((await refreshed(child)).getBean(Clock).zone).toBe('Oslo');
  });
});

describe("the context's own beans", () => {
  rule('they have their names, and are no definitions', `
    export function run(c) {
      const names = [
        'environment', 'systemProperties', 'systemEnvironment', 'messageSource', 'applicationEventMulticaster', 'lifecycleProcessor',
        'applicationStartup'
      ];
      log(names.every((name) => c.getBean(name)), names.some((name) => c.containsBeanDefinition(name)));
      log(
        c.getBean('environment') === c.getEnvironment(), c.getBean(Environment) === c.getEnvironment(),
        c.getBean('systemEnvironment') === process.env
      );
    }`, ['true false', 'true true true']);

  rule('the message source can be replaced, and is what gets injected', `
    @Component('messageSource') export class Shouting extends MessageSource { getMessage(code: string) { return code.toUpperCase(); } }
    @Component() export class User { constructor(messages: MessageSource) { log(messages.getMessage('a')); } }
    export const run = (c) => log(c.getMessage('b'));`, ['A', 'B']);

  rule('the multicaster can be replaced', `
    class Ping {}
    @Component('applicationEventMulticaster') export class Twice extends SimpleApplicationEventMulticaster {
      multicastEvent(event: object) { super.multicastEvent(event); super.multicastEvent(event); }
    }
    @Component() export class Ear { @EventListener() on(event: Ping) { log('ping'); } }
    export const run = (c) => c.publishEvent(new Ping());`, ['ping', 'ping']);

  rule('the life-cycle processor can be replaced', `
    @Component('lifecycleProcessor') export class Own implements LifecycleProcessor {
      onRefresh() { log('refresh'); } onClose() { log('close'); }
    }
    @Component() export class Server implements SmartLifecycle {
      start() { log('start'); } stop() {} isRunning() { return false; } getPhase() { return 0; }
    }`,
  ['refresh', 'close']);

  rule('the start-up recorder can be replaced by a bean', `
    @Configuration() export class Config {
      @Bean() applicationStartup(): BufferingApplicationStartup { return new BufferingApplicationStartup(); }
    }
    @Component() export class Shop {}
    export const run = (c) => log(c.getApplicationStartup().getSteps().some((step) => step.tags.beanName === 'shop'));`, ['true']);

  test('start-up steps are timed, tagged and nested', async () => {
    @Component() class Alarm { constructor(readonly clock: Clock) {} }
    const startup = new BufferingApplicationStartup();
    const context = new Context(Alarm, Clock);
    context.setApplicationStartup(startup);
    await context.refresh();
    const steps = startup.getSteps();
    const [alarm, clock] = ['alarm', 'clock'].map((name) => steps.find(({ tags }) => tags.beanName === name)!);
    expect(steps[0]).toMatchObject({ name: 'context.refresh', parentId: undefined });
    expect(clock.parentId).toBe(alarm.id);
    expect(alarm.duration).toBeGreaterThanOrEqual(clock.duration);
    expect(context.getBean('applicationStartup')).toBe(startup);
  });
});
