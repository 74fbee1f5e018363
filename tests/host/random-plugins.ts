// Plugins drawn at random: what each is made of, what it does to the others, and where it fails.
import fc from 'fast-check';

const each = (suffix: string, body: string): string =>
  `for (const name of factory.getBeanDefinitionNames().filter((each) => each.endsWith('${suffix}'))) { ${body} }`;
const ifThere = (bean: string, body: string): string =>
  `{ const name = TARGET + ':${bean}'; if (factory.containsBeanDefinition(name)) ${body} }`;
const property = (key: string, value: string): string =>
  `environment.getPropertySources().addFirst(new b.MapPropertySource(ID + '${key}', { '${key}': ${value} }));`;
const MULTICASTER = "factory.getBean('applicationEventMulticaster')";

// Each mutator is a statement, with `factory`, `environment`, `context`, the plugin's own `ID` and a `TARGET` plugin in scope.
const ON_DEFINITIONS = {
  editAll: each(':main', 'factory.getBeanDefinition(name).propertyValues = { mark: ID };'),
  editInPlace: each(':main', '((factory.getBeanDefinition(name).propertyValues ??= {}).tags ??= []).push(ID);'),
  describeAll: each('', "factory.getBeanDefinition(name).description ??= 'seen by ' + ID;"),
  makeLazy: ifThere('main', 'factory.getBeanDefinition(name).lazyInit = true;'),
  makePrototype: ifThere('piece', "factory.getBeanDefinition(name).scope = 'prototype';"),
  removePiece: ifThere('piece', 'factory.removeBeanDefinition(name);'),
  removeConfig: ifThere('config', "if (!factory.containsBeanDefinition(TARGET + ':made')) factory.removeBeanDefinition(name);"),
  removeProcessor: ifThere('census', 'factory.removeBeanDefinition(name);'),
  replacePiece: ifThere('piece', "factory.registerBeanDefinition(name, { beanClass: Loose, constructorArgs: ['put by ' + ID] });"),
  addPiece: "factory.registerBeanDefinition('added', { beanClass: Loose, constructorArgs: ['added by ' + ID] });",
  addSupplied: "factory.registerBeanDefinition('supplied', { beanClass: Loose, supplier: () => new Loose('supplied by ' + ID) });",
  addForOther: ifThere('main', "factory.registerBeanDefinition(TARGET + ':gift', { beanClass: Loose, constructorArgs: ['from ' + ID] });"),
  shadowEach: each(':piece',
    "factory.registerBeanDefinition(name.replace(':', '-'), { beanClass: Shadow, lazyInit: false, constructorArgs: [b.ref(name)] });"),
  alias: ifThere('main', "if (!factory.isAlias(TARGET + ':nick')) factory.registerAlias(name, TARGET + ':nick');"),
  removeAlias: "if (factory.isAlias(TARGET + ':nick')) factory.removeAlias(TARGET + ':nick');",
  scope: `{ const held = new Map();
    const remove = (name) => [held.get(name), held.delete(name)][0];
    factory.registerScope(ID, { get: (name, make) => held.get(name) ?? held.set(name, make()).get(name), remove }); }
    ${ifThere('piece', 'factory.getBeanDefinition(name).scope = ID;')}`,
  autowire: ifThere('main', "factory.getBeanDefinition(name).autowire = 'byType';"),
  ignoreType: 'factory.ignoreDependencyType(Lamp);',
  ignoreInterface: "factory.ignoreDependencyInterface(factory.getBeanMetadata(ID + ':main'));",
  freeze: 'factory.freezeConfiguration();',
  profile: "environment.addActiveProfile('night');",
  profiles: "environment.setActiveProfiles('day');",
  defaultProfiles: "environment.setDefaultProfiles('night');",
};

const AT_ANY_TIME = {
  singleton: "factory.registerSingleton('single', new Loose('given by ' + ID));",
  resolvable: 'factory.registerResolvableDependency(Clock, new Clock(ID));',
  wrap: `factory.addBeanPostProcessor({ postProcessAfterInitialization: (bean, name) =>
    name.endsWith(':main') ? new Proxy(bean, { get: (target, key) => key === 'wrappers' ? [...target[key], ID] : target[key] }) : bean });`,
  wrapAll: 'factory.addBeanPostProcessor({ postProcessAfterInitialization: (bean) => new Proxy(bean, {}) });',
  stamp: "factory.addBeanPostProcessor({ postProcessBeforeInitialization(bean) { bean.stamps?.push(ID); } });",
  source: property('word', 'ID'),
  flag: property('flag', "'on'"),
  sharedSource: "factory.getBean('environment').getPropertySources().addLast(new b.MapPropertySource('last', { word: 'last of ' + ID }));",
  removeSource: "environment.getPropertySources().remove(TARGET + 'word');",
  option: "environment.getSystemProperties().word = 'option of ' + ID;",
  converter: "environment.addConverter({ canConvert: ({ kind }) => kind === 'number', convert: () => Number(ID.slice(1)) + 100 });",
  listen: "context.addApplicationListener((event) => void event.heard?.push('added by ' + ID));",
};

const ON_THE_MULTICASTER = {
  listenDirectly: `${MULTICASTER}.addApplicationListener({ onApplicationEvent: (event) => void event.heard?.push('direct ' + ID) });`,
};

/** These harm others, so only a plugin that fails itself uses them. */
const HARMFUL = {
  poison: property('poison', "'yes'"),
  poisonBeans: "factory.addBeanPostProcessor({ postProcessBeforeInitialization(bean) { if ('poison' in bean) bean.poison = 'yes'; } });",
  refuse: `factory.addBeanPostProcessor({ postProcessAfterInstantiation(bean, name) {
    if (name === TARGET + ':main') throw new b.InvalidBeanError('Not wanted.'); } });`,
  deafListener: `context.addApplicationListener(() => { throw new Error('deaf'); }, Ping);`,
};
const HARMFUL_LATER = {
  deafen: `${MULTICASTER}.removeApplicationListener(world.listener);`,
  deafDirectly: `${MULTICASTER}.addApplicationListener({ onApplicationEvent(event) { if (event instanceof Ping) throw null; } });`,
};

const MUTATORS: Record<string, string> = { ...ON_DEFINITIONS, ...AT_ANY_TIME, ...ON_THE_MULTICASTER, ...HARMFUL, ...HARMFUL_LATER };

const LIFECYCLE = 'stop() {} isRunning() { return false; } getPhase() { return 5; }';
const FAULTS: Record<string, string> = {
  syntax: 'class {',
  import: 'throw null;',
  condition: 'class Never { matches() { throw null; } } @b.Component() @b.Conditional(Never) export class Late {}',
  registrar: `class Broken implements b.ImportBeanDefinitionRegistrar { registerBeanDefinitions() { throw null; } }
    @b.Configuration() @b.Import(Broken) export class Late {}`,
  registryProcessor: '@b.Component() export class Late { postProcessBeanDefinitionRegistry() { throw null; } }',
  factoryProcessor: '@b.Component() export class Late { async postProcessBeanFactory() { await null; throw null; } }',
  misuse: "@b.Component() export class Late { @Command({ title: '' }) run() {} }",
  beanProcessorMade: '@b.Component() export class Late { constructor() { throw null; } postProcessAfterInitialization() {} }',
  beanProcessor: "@b.Component() export class Late { postProcessAfterInitialization(bean) { if (bean instanceof Lamp) throw null; } }",
  constructor: "@b.Component() export class Late { constructor() { throw new Error('late'); } }",
  member: "@b.Component() export class Late implements Part { id = 'late'; constructor() { throw new Error('late'); } }",
  rejection: "@b.Component() export class Late { @b.PostConstruct() async init() { await new Promise(setImmediate); throw 'no'; } }",
  missing: 'interface Absent {} @b.Component() export class Late { constructor(absent: Absent) {} }',
  afterSingletons: `@b.Component() export class Late implements b.SmartInitializingSingleton {
    afterSingletonsInstantiated() { throw null; } }`,
  start: `@b.Component() export class Late implements b.SmartLifecycle { start() { throw null; } ${LIFECYCLE} }`,
  startLater: `@b.Component() export class Late implements b.SmartLifecycle { async start() { await null; throw null; } ${LIFECYCLE} }`,
  refreshed: '@b.Component() export class Late { @b.EventListener() on(event: b.ContextRefreshedEvent) { throw null; } }',
};

const EXTRAS: Record<string, string> = {
  config: `@b.Configuration() export class Config { @b.Bean() made(): Part { return new Loose('made by ' + ID); } }`,
  profile: `@b.Component() @b.Profile('night') export class Owl implements Part { id = 'owl of ' + ID; }`,
  onProperty: `class Flagged { matches({ environment }) { return environment.containsProperty('flag'); } }
    @b.Configuration() export class Flags { @b.Bean() @b.Conditional(Flagged) flagged(): Part { return new Loose('flag of ' + ID); } }`,
  onMissingBean: `class Alone { matches({ registry }) { return !registry.containsBeanDefinition(TARGET + ':main'); } }
    @b.Component() @b.Conditional(Alone) export class Fallback implements Part { id = 'fallback of ' + ID; }`,
  census: `@b.Component() export class Census {
      postProcessBeanFactory(factory) {
        if (this.names) world.calledTwice.push(ID);
        this.names = factory.getBeanDefinitionNames();
      }
      show() { return this.names; }
    }`,
  roll: `@b.Component() export class Roll implements b.DefinitionPostProcessor {
      present = new Set();
      postProcessDefinitions(beans, factory) {
        const names = beans.map(({ name }) => name).filter((name) => name.endsWith(':piece'));
        for (const name of names) {
          if (this.present.has(name)) world.calledTwice.push(ID);
          this.present.add(name);
          factory.getBeanDefinition(name).description = 'on the roll of ' + ID;
        }
        return () => names.forEach((name) => this.present.delete(name));
      }
      show() { return [...this.present].sort(); }
    }`,
  counter: `@b.Component() export class Counter {
      seen = new Map();
      appliesTo(type) { return type.className === 'Main'; }
      postProcessAfterInitialization(bean, name) { this.seen.set(name, bean); }
      postProcessBeforeDestruction(bean, name) { this.seen.delete(name); }
      show() { return [...this.seen.keys()].sort(); }
    }`,
  service: `@b.Component() export class Service implements b.SmartLifecycle {
      running = false;
      told = 0;
      constructor(private parts: b.ObjectProvider<Part>) {}
      start() { this.running = true; world.count('running ' + ID, 1); this.found = [...this.parts].map((part) => part.id); }
      stop() { this.running = false; world.count('running ' + ID, -1); }
      isRunning() { return this.running; }
      getPhase() { return 0; }
      @b.EventListener() on(event: b.ContextRefreshedEvent) { this.told++; }
      show() { return [this.running, this.found, this.told]; }
    }`,
  ear: `@b.Component() export class Ear implements b.ApplicationListener<Ping> {
      constructor(parts: Part[]) {}
      onApplicationEvent(event: Ping) { event.heard.push('ear of ' + ID); }
    }`,
  job: `@b.Component() export class Ticker {
      constructor(parts: Part[]) {}
      @Scheduled({ everyMs: 1 }) tick() { world.ticked.push(this); }
    }`,
  herald: `@b.Component() export class Herald {
      constructor(private events: b.ApplicationEventPublisher) {}
      @b.PostConstruct() init() { this.events.publishEvent(new Ping()); }
    }`,
};

export const SHARED_PLUGIN = `import { Component } from 'beanhost';
  export interface Part { id: string }
  export class Loose implements Part { constructor(readonly id: string) {} }
  export class Shadow { constructor(readonly of: unknown) {} }
  export class Clock { constructor(readonly by: string) {} }
  export class Ping { heard: string[] = []; }
  @Component() export class Lamp {}`;

const MOMENTS = ['registry', 'factory', 'init'] as const;

export interface Sketch {
  readonly needs: readonly number[];
  readonly target: number;
  readonly collects: 'no' | 'parameter' | 'field';
  readonly waits: boolean;
  readonly isLazy: boolean;
  readonly extras: readonly string[];
  readonly acts: readonly { readonly mutator: string; readonly at: (typeof MOMENTS)[number]; readonly afterAwait: boolean }[];
  readonly fault: string | null;
}

const sketchArbitrary: fc.Arbitrary<Sketch> = fc.record({
  needs: fc.array(fc.nat(9), { maxLength: 1 }),
  target: fc.nat(9),
  collects: fc.constantFrom('no', 'parameter', 'field'),
  waits: fc.boolean(),
  isLazy: fc.boolean(),
  extras: fc.subarray(Object.keys(EXTRAS), { maxLength: 3 }),
  acts: fc.uniqueArray(
    fc.record({ mutator: fc.constantFrom(...Object.keys(MUTATORS)), at: fc.constantFrom(...MOMENTS), afterAwait: fc.boolean() }),
    { maxLength: 3, selector: ({ mutator }) => mutator },
  ),
  fault: fc.option(fc.constantFrom(...Object.keys(FAULTS)), { freq: 2 }),
});

/** Keeps a drawn plugin to what has one right outcome. */
function tame(sketch: Sketch, index: number, isInStep: boolean): Sketch {
  const isFaulty = sketch.fault !== null;
  const acts = sketch.acts.flatMap(({ mutator, at, afterAwait }) => {
    // One that harms a plugin that it needs is blocked by that, and never gets to fail.
    if ((mutator in HARMFUL || mutator in HARMFUL_LATER) && (!isFaulty || needsOf(sketch, index).length > 0)) return [];
    if (mutator in ON_THE_MULTICASTER || mutator in HARMFUL_LATER) return { mutator, at: 'init' as const, afterAwait };
    if (isInStep && mutator === 'makeLazy') return [];
    if (isFaulty || at !== 'init') return { mutator, at, afterAwait };
    return isInStep && mutator in AT_ANY_TIME ? { mutator, at, afterAwait: false } : { mutator, at: 'factory' as const, afterAwait };
  });
  // An event wakes its listeners, which may be before their turn.
  const extras = sketch.extras.filter((extra) => !isInStep || extra !== 'herald');
  return { ...sketch, acts, extras, waits: sketch.waits && !isInStep, isLazy: sketch.isLazy && !isInStep && !isFaulty };
}

/**
 * Which beans see what an ordinary bean changes depends on the order in which they are made, which awaiting makes a race even where
 * nothing fails. So survivors do that only in the cases where all their beans are made in step.
 */
export const sketches: fc.Arbitrary<Sketch[]> = fc
  .tuple(fc.array(sketchArbitrary, { minLength: 2, maxLength: 7, size: 'max' }), fc.boolean())
  .map(([all, isInStep]) => all.map((sketch, index) => tame(sketch, index, isInStep)));

/** Two versions of each plugin. */
export const sketchPairs: fc.Arbitrary<Sketch[][]> = fc
  .tuple(fc.array(fc.tuple(sketchArbitrary, sketchArbitrary), { minLength: 2, maxLength: 5, size: 'max' }), fc.boolean())
  .map(([all, isInStep]) => all.map((pair, index) => pair.map((sketch) => tame(sketch, index, isInStep))));

/** Whether it reads the definitions or the environment, and so may have to run again when another plugin changes. */
export const asks = (mutator: string): boolean => /\.(get|contains|is)[A-Z]/.test(MUTATORS[mutator]);

/** The order of ids differs from the order of dependencies. */
export const idOf = (index: number): string => `p${(index * 7) % 10}`;
export const needsOf = ({ needs }: Sketch, index: number): number[] => (index === 0 ? [] : needs.map((need) => need % index));

function actorOf({ mutator, at: moment, afterAwait }: Sketch['acts'][number], place: number): string {
  const method = { registry: 'postProcessBeanDefinitionRegistry', factory: 'postProcessBeanFactory', init: 'afterPropertiesSet' }[moment];
  return `@b.Component() export class Actor${place} ${moment === 'init' ? 'implements b.InitializingBean' : ''} {
    constructor(private factory: b.ConfigurableListableBeanFactory, private context: b.ApplicationContext) {}
    ${afterAwait ? 'async' : ''} ${method}() {
      if (this.hasActed) world.calledTwice.push(ID);
      this.hasActed = true;
      const { factory, context } = this;
      const environment = context.getEnvironment();
      ${afterAwait ? 'await null;' : ''}
      ${MUTATORS[mutator]}
    }
  }`;
}

function sourceOf(sketch: Sketch, index: number, count: number): string {
  const { collects, waits, extras, acts, fault, target } = sketch;
  const needs = needsOf(sketch, index);
  return `import * as b from 'beanhost';
    import { Command, PluginContext } from 'beanhost/plugin';
    import { Scheduled } from 'scheduler';
    import { Clock, Lamp, Loose, Ping, Shadow, type Part } from 'shared';
    ${needs.map((need) => `import { Main as Needed } from '${idOf(need)}'; void Needed;`).join('')}
    const ID = '${idOf(index)}', TARGET = '${idOf(target % count)}';
    ${acts.map(actorOf).join('\n')}
    @b.Component() export class Piece implements Part { id = ID; }
    @b.Component() export class Main {
      mark = 'plain';
      stamps = [];
      wrappers = [];
      lamp?: Lamp;
      @b.Value('\${word:none}') word!: string;
      @b.Value('\${poison:no}') poison!: string;
      @b.Value('7') size!: number;
      @b.Autowired() clock?: Clock;
      @b.Inject(TARGET + ':nick', { optional: true }) @b.Lazy() nick?: unknown;
      ${collects === 'field' ? '@b.Autowired() parts!: Part[];' : ''}
      constructor(
        private plugin: PluginContext, private context: b.ApplicationContext,
        ${needs.map(() => 'readonly needed: Needed,').join('')} ${collects === 'parameter' ? 'readonly parts: Part[]' : ''}
      ) {}
      @b.PostConstruct() init() {
        world.count('owned by ' + ID, 1);
        this.plugin.own(() => world.count('owned by ' + ID, -1));
        process.on('probe', (heard) => heard.push(ID));
        this.context.addApplicationListener((event) => void event.heard.push('main of ' + ID), Ping);
        if (this.poison === 'yes') throw new Error('poisoned');
        world.count('open ' + ID, 1);
        ${waits ? 'return new Promise(setImmediate);' : ''}
      }
      @b.PreDestroy() close() { world.count('open ' + ID, -1); }
      @b.EventListener() on(event: Ping) { event.heard.push('method of ' + ID); }
      show() {
        const { mark, tags, stamps, wrappers, word, size, clock, nick, lamp, parts, needed } = this;
        return { mark, tags, stamps, wrappers, word, size, clock: clock?.by, nick: !!nick, lamp: !!lamp,
          parts: parts?.map((part) => part.id), needed: needed?.show() };
      }
    }
    ${extras.map((extra) => EXTRAS[extra]).join('\n')}
    ${fault ? FAULTS[fault] : ''}`;
}

export function filesOf(sketch: Sketch, index: number, count: number): Record<string, string> {
  const id = idOf(index);
  const manifest = { name: id, version: '1.0.0', beanhost: { lazy: sketch.isLazy } };
  return { [`${id}/package.json`]: JSON.stringify(manifest), [`${id}/index.ts`]: sourceOf(sketch, index, count) };
}
