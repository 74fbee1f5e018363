// Whose a change or a timer is when one bean's code runs for another, and who fails for what.
import { Component, MapPropertySource, Value, type ConfigurableListableBeanFactory } from 'beanhost';
import { expect, test, vi } from 'vitest';
import { startHost, trace } from './plugins';

const plugin = (body: string): string => `import * as b from 'beanhost'; import { PluginContext } from 'beanhost/plugin'; ${body}`;
const BROKEN = "@b.Component() export class Broken { constructor() { throw new Error('no'); } }";

test("the application's changes stand, though a plugin that has failed had set its code off", async () => {
  let factory!: ConfigurableListableBeanFactory;
  let connected: Promise<void> | undefined;
  const connect = async (): Promise<void> => {
    await new Promise(setImmediate);
    factory.registerSingleton('connection', { isOpen: true });
  };
  Object.assign(globalThis, { connect: () => (connected = connect()) });
  const { host } = await startHost(
    { 'a.ts': plugin("@b.Component() export class Broken { constructor() { connect(); throw new Error('no'); } }") },
    { configure: (context) => void (factory = context.getBeanFactory()) },
  );
  await connected;
  expect(host.context.getBean('connection')).toEqual({ isOpen: true });
});

test('a prototype ends with the bean that asked for it, and not with the one that called that bean', async () => {
  const lines = trace();
  const { host } = await startHost({
    'a.ts': plugin(`@b.Component() @b.Scope('prototype') export class Line {
        constructor(plugin: PluginContext) { plugin.own(() => trace.push('cut')); } }
      @b.Component() export class Pool {
        constructor(private lines: b.ObjectProvider<Line>) {}
        take() { return (this.line ??= this.lines.getObject()); } }`),
    'z.ts': plugin("import { Pool } from 'a'; @b.Component() export class Broken { constructor(pool: Pool) { pool.take(); throw null; } }"),
  });
  expect(lines).toEqual([]);
  await host.close();
  expect(lines).toEqual(['cut']);
});

test('what a scoped bean has started ends when its scope destroys it', async () => {
  const lines = trace();
  let destroy!: () => unknown;
  const scope = {
    get: (_: string, make: () => unknown) => make(),
    remove() {},
    registerDestructionCallback: (_: string, end: any) => (destroy = end),
  };
  const { host } = await startHost({
    'a.ts': plugin(`@b.Component() @b.Scope('visit') export class Visit {
      constructor(plugin: PluginContext) { plugin.own(() => trace.push('over')); } }`),
  }, { configure: (context) => context.getBeanFactory().registerScope('visit', scope) });
  host.context.getBean('a:visit');
  await destroy();
  expect(lines).toEqual(['over']);
});

test("a bean's change outlives it when it replaces its own dependency after the start", async () => {
  const { host } = await startHost({
    'a.ts': plugin(`@b.Component() export class Client { constructor(@b.Value('\${host:old}') readonly host: string) {} }
      @b.Component() export class Admin {
        constructor(client: Client, private environment: b.Environment, private factory: b.ConfigurableListableBeanFactory) {}
        move() {
          this.environment.getPropertySources().addFirst(new b.MapPropertySource('moved', { host: 'new' }));
          this.factory.registerBeanDefinition('client', { beanClass: Client });
        } }`),
  });
  host.context.getBean<{ move(): void }>('a:admin').move();
  expect(host.context.getBean('a:client')).toEqual({ host: 'new' });
});

test('a bean that is waiting for a bean of a plugin that fails is made again without it', async () => {
  const { host, states } = await startHost({
    'a.ts': plugin(`export interface Store { ready: Promise<void> }
      @b.Component() export class Waiter {
        constructor(readonly stores: Store[]) {}
        @b.PostConstruct() async init() { for (const { ready } of this.stores) await ready; } }`),
    'z.ts': plugin(`import type { Store } from 'a';
      @b.Component() export class Never implements Store { ready = new Promise<void>(() => {}); } ${BROKEN}`),
  }, { properties: { 'beanhost.startTimeoutMs': '1000' } });
  expect(states()).toEqual({ a: 'active', z: 'failed' });
  expect(host.context.getBean('a:waiter')).toEqual({ stores: [] });
});

test("a plugin whose property the application's bean cannot read is the one that fails", async () => {
  @Component()
  class Server {
    constructor(@Value('${port:80}') readonly port: number) {}
  }
  const { host, states } = await startHost({
    'a.ts': plugin(`@b.Component() export class Meddler { postProcessBeanFactory(factory) {
      factory.getBean('environment').getPropertySources().addFirst(new b.MapPropertySource('meddled', { port: 'none' })); } }`),
  }, { configurations: [Server] });
  expect(states()).toEqual({ a: 'failed' });
  expect(host.context.getBean(Server).port).toBe(80);
});

test('a plugin that failed because of another is tried again before a ready-made processor restarts everything', async () => {
  const { states } = await startHost({
    'a.ts': plugin('export interface Pen {} @b.Component() export class Biro implements Pen {}'),
    'b.ts': plugin("import type { Pen } from 'a'; @b.Component() export class Writer { constructor(only: Pen) {} }"),
    'c.ts': plugin(`import type { Pen } from 'a'; @b.Component() export class Quill implements Pen {} ${BROKEN}`),
  }, { configure: (context) => context.addBeanFactoryPostProcessor({ postProcessBeanFactory: (all) => void all.getBeanDefinitionNames() }) });
  expect(states()).toEqual({ a: 'active', b: 'active', c: 'failed' });
});

test('what a listener to the refresh asks is no longer recorded once a start would have given up on it', async () => {
  const lines = trace();
  let resume!: () => void;
  Object.assign(globalThis, { late: new Promise<void>((resolve) => (resume = resolve)) });
  const { host } = await startHost({
    'a.ts': plugin(`@b.Component() export class Poller {
      constructor(private environment: b.Environment) {}
      @b.EventListener() async on(event: b.ContextRefreshedEvent) {
        await late;
        trace.push(this.environment.getProperty('word'));
        await new Promise(() => {});
      } }`),
  }, { properties: { 'beanhost.startTimeoutMs': '500' } });
  host.context.getEnvironment().getPropertySources().addFirst(new MapPropertySource('test', { word: 'asked' }));
  await vi.waitFor(() => expect(host.context.parts.questions.isAnyoneRecording).toBe(false), 15_000);
  resume();
  await vi.waitFor(() => expect(lines).toEqual(['asked']));
  expect(host.context.parts.registry.names.entries.get('a:poller')?.ledger?.questionsSince()).toHaveLength(1);
});

const RECOLOURING = plugin(`@b.Component() export class Meddler { postProcessBeanFactory(factory) {
  factory.getBean('environment').getPropertySources().addFirst(new b.MapPropertySource('meddled', { colour: 'red' })); } } ${BROKEN}`);
const COLOUR = "@b.Value('${colour:grey}') colour: string";

test.each([
  ['its constructor', `@b.Component() export class User { constructor(plugin: PluginContext, ${COLOUR}) { OPEN } }`, 1],
  ['its @Bean method', `@b.Configuration() export class Config {
    @b.Bean() async user(plugin: PluginContext, ${COLOUR}): Promise<object> { await null; OPEN return {}; } }`, 1],
  ['a function', `function open(plugin) { OPEN }
    @b.Component() export class User { constructor(plugin: PluginContext, ${COLOUR}) { open(plugin); } }`, 2],
  ['a function that does so once for all', `let isOpen; function open(plugin) { if (isOpen) return; isOpen = true; OPEN }
    @b.Component() export class User { constructor(plugin: PluginContext, ${COLOUR}) { open(plugin); } }`, 2],
])('what a bean that is made again opens in %s is open once', async (_, user, starts) => {
  const lines = trace();
  const count = (line: string): number => lines.filter((each) => each === line).length;
  const code = user.replace('OPEN', "trace.push('opened'); plugin.own(() => trace.push('closed'));");
  await startHost({ 'a.ts': plugin(code), 'z.ts': RECOLOURING }, { configure: () => void lines.push('started') });
  expect(count('opened') - count('closed')).toBe(1);
  expect(count('started')).toBe(starts);
});

test("a helper's timer that its bean has ended costs no restart", async () => {
  const lines = trace();
  await startHost({
    'a.ts': plugin(`function poll() { return setInterval(() => {}, 60_000); }
      @b.Component() export class User {
        timer = poll();
        constructor(${COLOUR}) {}
        @b.PreDestroy() stop() { clearInterval(this.timer); } }`),
    'z.ts': RECOLOURING,
  }, { configure: () => void lines.push('started') });
  expect(lines).toEqual(['started']);
});
