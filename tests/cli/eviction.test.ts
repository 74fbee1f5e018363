import { expect, test } from 'vitest';
import { TestHome } from '../support/cli';

const HEAD = `import * as b from 'beanhost';
import type {
  BeanDefinitionRegistry, BeanPostProcessor, ConfigurableListableBeanFactory, FactoryBean, SmartLifecycle, SourceTransformer
} from 'beanhost';
import type { Greeter } from 'api';
`;
const FAILS_LATE = `@b.Component() export class Late implements SmartLifecycle {
  start() { throw new Error('late'); } stop() {} isRunning() { return false; } getPhase() { return 0; }
}`;
const GREETER = `@b.Component() export class Hello implements Greeter { greet() { return 'hello'; } }`;
const PLAIN = `@b.Component() export class Plain { constructor() { console.log('> plain'); } }`;

const editing = (body: string): string => `@b.Component() @b.PriorityOrder(0) export class Editor {
  postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry) { ${body} }
}`;

/** Starts the plugins, and gives their states and the lines that they print with a leading `>`. */
async function start(plugins: Record<string, string>) {
  const files = Object.fromEntries(Object.entries(plugins).map(([id, text]) => [`${id}.ts`, HEAD + text]));
  const result = await new TestHome({ 'api.ts': 'export interface Greeter { greet(): string }', ...files }).check();
  const { api: _, ...states } = result.states;
  return { ...result, states, printed: result.stderr.split('\n').filter((line) => line.startsWith('> ')).map((line) => line.slice(2)) };
}

test('a bean whose list loses a member while it is being injected is constructed once', async () => {
  const { states, printed } = await start({
    asks: `@b.Component() export class All {
      @b.Autowired() greeters!: Greeter[];
      constructor() { console.log('> new'); }
      @b.PostConstruct() up() { console.log('> ' + this.greeters.map((each) => each.greet())); }
    }`,
    bad: `@b.Component() export class First implements Greeter { greet() { return 'first'; } }
      @b.Component() export class Second implements Greeter { constructor() { throw null; } greet() { return 'second'; } }`,
    good: GREETER,
  });
  expect({ states, printed }).toEqual({ states: { asks: 'active', bad: 'failed', good: 'active' }, printed: ['new', 'hello'] });
});

test('a bean that is made again after refresh was announced is started, and told, again', async () => {
  const { states, printed } = await start({
    asks: `@b.Component() export class All implements SmartLifecycle {
      private running = false;
      constructor(private greeters: Greeter[]) {}
      start() { this.running = true; console.log('> start with ' + this.greeters.length); }
      stop() { this.running = false; console.log('> stop with ' + this.greeters.length); }
      isRunning() { return this.running; }
      getPhase() { return 0; }
      @b.EventListener() on(event: b.ContextRefreshedEvent) { console.log('> told with ' + this.greeters.length); }
    }`,
    bad: `${GREETER} @b.Component() export class Loud { @b.EventListener() on(event: b.ContextRefreshedEvent) { throw new Error('no'); } }`,
  });
  expect(states).toEqual({ asks: 'active', bad: 'failed' });
  expect(printed).toEqual(['start with 1', 'told with 1', 'stop with 1', 'start with 0', 'told with 0', 'stop with 0']);
});

test('a configuration class that a failed plugin had removed brings its beans after all', async () => {
  const { states, beans } = await start({
    bad: editing(`registry.removeBeanDefinition('victim:config');`) + FAILS_LATE,
    victim: `@b.Configuration() export class Config { @b.Bean() answer(): number { return 42; } }`,
  });
  expect(states).toEqual({ bad: 'failed', victim: 'active' });
  expect(beans.map(({ name, created }) => [name, created])).toEqual([['victim:config', true], ['victim:answer', true]]);
});

test.each([
  [
    'a class that throws',
    `registry.registerBeanDefinition('victim:plain', { beanClass: class { constructor() { throw new Error('no'); } } });`,
  ],
  ['an unknown dependency', `registry.getBeanDefinition('victim:plain').dependsOn = ['nobody'];`],
  ['an unknown argument', `registry.getBeanDefinition('victim:plain').constructorArgs = [b.ref('nobody')];`],
  ['an unknown scope', `registry.getBeanDefinition('victim:plain').scope = 'nowhere';`],
  ['an unknown parent', `registry.getBeanDefinition('victim:plain').parentName = 'nobody';`],
  ['a field of the wrong type', `(registry.getBeanDefinition('victim:plain') as any).dependsOn = 5;`],
  ['a frozen edit', `Object.freeze(Object.assign(registry.getBeanDefinition('victim:plain'), { lazyInit: true })); throw null;`],
])("a plugin that gives another's definition %s is the one that fails", async (_, edit) => {
  const { states, printed } = await start({ bad: editing(edit), victim: PLAIN });
  expect({ states, printed }).toEqual({ states: { bad: 'failed', victim: 'active' }, printed: ['plain'] });
});

test("undoing one plugin's edit keeps what another did to the same definition later", async () => {
  const add = (name: string) => editing(`(registry.getBeanDefinition('victim:plain').dependsOn ??= []).push('${name}');`);
  const { states, beans } = await start({ bad: add('bad:late') + FAILS_LATE, good: add('good:hello') + GREETER, victim: PLAIN });
  expect(states).toEqual({ bad: 'failed', good: 'active', victim: 'active' });
  expect(beans.find(({ name }) => name === 'victim:plain')?.dependencies).toEqual(['good:hello']);
});

test("a plugin gets its own default back when the one that replaced it fails", async () => {
  const { states, printed } = await start({
    base: `export interface Theme { id: string }
      @b.Component() export class User { constructor(theme: Theme) { console.log('> ' + theme.id); } }
      @b.Component() export class Standard implements Theme { id = 'standard'; }`,
    fancy: `import type { Theme } from 'base';
      @b.Component() @b.Primary() export class Fancy implements Theme { id = 'fancy'; } ${FAILS_LATE}`,
  });
  expect({ states, printed }).toEqual({ states: { base: 'active', fancy: 'failed' }, printed: ['fancy', 'standard'] });
});

test('a plugin that needs only the product of a failed factory is blocked by it', async () => {
  const { states, plugin } = await start({
    asks: `@b.Component() export class User { constructor(greeter: Greeter) {} }`,
    bad: `@b.Component() export class Maker implements FactoryBean<Greeter> {
      getObject(): Greeter { throw new Error('no'); } getObjectType() { return undefined; } }`,
  });
  expect(states).toEqual({ asks: 'blocked', bad: 'failed' });
  expect(plugin('asks').problem?.message).toContain('"bad"');
});

test("a plugin cannot break the container's own beans", async () => {
  const { states, printed } = await start({
    rude: `@b.Component() export class Wrecker implements BeanPostProcessor {
      postProcessBeanFactory(factory: ConfigurableListableBeanFactory) {
        for (const name of factory.getBeanDefinitionNames()) if (!name.includes(':')) factory.removeBeanDefinition(name);
      }
      postProcessAfterInitialization(bean: unknown, name: string) { return name.includes(':') ? bean : 42; }
    }`,
    victim: `@b.Component() export class Ear { @b.EventListener() on(event: b.ContextRefreshedEvent) { console.log('> heard'); } }`,
  });
  expect({ states, printed }).toEqual({ states: { rude: 'active', victim: 'active' }, printed: ['heard'] });
});

test("a source transformer that throws on another plugin's file fails its own plugin", async () => {
  const { states, printed } = await start({
    bad: `@b.Component() export class Weaver implements SourceTransformer { transformSource(): string { throw new Error('no'); } }`,
    victim: PLAIN,
  });
  expect({ states, printed }).toEqual({ states: { bad: 'failed', victim: 'active' }, printed: ['plain'] });
});

test("a parameter keeps its default where its type can be no bean, or is a bare value that only another plugin has", async () => {
  const { states, printed } = await start({
    giver: `@b.Configuration() export class Config { @b.Bean() greeting(): string { return 'hi'; } }`,
    taker: `@b.Component() export class Plain {
      constructor(word = 'default', options: { size?: number } = { size: 2 }) { console.log('> ' + word + options.size); }
    }`,
  });
  expect({ states, printed }).toEqual({ states: { giver: 'active', taker: 'active' }, printed: ['default2'] });
});

test('a fault that shows only when the container reads or files a bean is put down to that bean', async () => {
  const BOOM = `function boom(): any { throw new Error('boom'); }`;
  const faulty = {
    rank: `${BOOM} @b.Component() @b.PriorityOrder(boom()) export class X { postProcessBeanDefinitionRegistry() {} }`,
    bigint: `@b.Component() @b.Order(1n as any) export class X { postProcessBeanFactory() {} }`,
    supplied: `@b.Order(1n as any) class Y { postProcessBeanFactory() {} }
      @b.Configuration() export class X { @b.Bean() static make(): Y { return new Y(); } }`,
    listener: `${BOOM} @b.Component() @b.Lazy() @b.Order(boom())
      export class X implements b.ApplicationListener<Date> { onApplicationEvent() {} }`,
    qualifier: `${BOOM} @b.Component() @b.Lazy() @b.Qualifier(boom()) export class X implements Greeter { greet() { return ''; } }`,
    product: `${BOOM} class Y extends boom() {} @b.Component() export class X implements FactoryBean<Y> {}`,
    added: `@b.Component() export class X { postProcessBeanFactory(factory: any) { factory.addBeanPostProcessor(null); } }`,
    nothing: `@b.Configuration() export class X { @b.Bean() static make(): BeanPostProcessor { return null as any; } }`,
    question: `${BOOM} @b.Component() export class X { postProcessBeforeDestruction() {} requiresDestruction() { boom(); } }`,
  };
  const { states, printed } = await start({
    ...faulty,
    good: `@b.Component() @b.Order(2) export class Processor { postProcessBeanFactory() {} }
      @b.Qualifier('mine') ${GREETER}
      @b.Component() export class User { constructor(@b.Qualifier('mine') greeter: Greeter) { console.log('> ' + greeter.greet()); } }`,
  });
  expect(states).toEqual({ ...Object.fromEntries(Object.keys(faulty).map((id) => [id, 'failed'])), good: 'active' });
  expect(printed).toEqual(['hello']);
});

test("what a failed plugin did to the environment is undone, and another's change stays", async () => {
  const changing = (id: string, ending: string): string => `@b.Component() export class Changer {
    constructor(private environment: b.Environment) {}
    postProcessBeanFactory() {
      this.environment.addActiveProfile('${id}');
      this.environment.getPropertySources().addFirst(new b.MapPropertySource('${id}', { word: '${id}' }));
      this.environment.addConverter({ canConvert: ({ kind }) => kind === 'number', convert: () => ${id.length} });
      ${ending}
    }
  }`;
  const { states, printed } = await start({
    kept: changing('kept', ''),
    lost: changing('lost-one', `this.environment.getPropertySources().remove('kept'); throw null;`),
    user: `@b.Component() export class User {
      constructor(environment: b.Environment, @b.Value('\${word}') word: string, @b.Value('1') count: number) {
        console.log('> ' + [environment.getActiveProfiles(), word, count].join(' '));
      }
    }`,
  });
  expect({ states, printed }).toEqual({ states: { kept: 'active', lost: 'failed', user: 'active' }, printed: ['kept kept 4'] });
});
