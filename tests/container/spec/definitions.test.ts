import { describe } from 'vitest';
import { rule } from './program';

const COUNTER = `
  let made = 0;
  class Counter { id = ++made; #secret = 'private'; reveal() { return this.#secret; } }`;

describe('annotations on definitions', () => {
  rule('they are the same on a class and on a @Bean method', `
    @Component() export class First {}
    @Component() @Lazy() @Primary() @DependsOn('first') @Role('support') @Description('text') export class A {}
    @Configuration() export class Config {
      @Bean() @Lazy() @Primary() @DependsOn('first') @Role('support') @Description('text') b(): Date { return new Date(); }
    }
    export function run(c) {
      for (const d of ['a', 'b'].map((name) => c.getBeanDefinition(name))) log(d.lazyInit, d.primary, d.dependsOn, d.role, d.description);
    }`, ['true true first support text', 'true true first support text']);

  rule('@Lazy on a configuration class covers its methods, unless one says otherwise', `
    @Configuration() @Lazy() export class Config {
      @Bean() a(): string { log('a'); return 'a'; }
      @Bean() @Lazy(false) b(): string { log('b'); return 'b'; }
    }`, ['b']);

  rule('@DependsOn orders creation and destruction', `
    @Component() @DependsOn('b') export class A { constructor() { log('new a'); } @PreDestroy() end() { log('end a'); } }
    @Component() @Lazy() export class B { constructor() { log('new b'); } @PreDestroy() end() { log('end b'); } }`,
  ['new b', 'new a', 'end a', 'end b']);

  rule('a circle of @DependsOn is an error', `
    @Component() @DependsOn('b') export class A {}
    @Component() @DependsOn('a') export class B {}`, ['failed circular-dependency']);

  rule('a bean that is no autowire candidate is found by name alone', `${COUNTER}
    @Configuration() export class Config {
      @Bean({ autowireCandidate: false }) @Primary() hidden(): Counter { return new Counter(); }
      @Bean() shown(): Counter { return new Counter(); }
    }
    @Component() export class User { constructor(readonly counter: Counter) {} }
    export const run = (c) => log(c.getBean(User).counter === c.getBean('shown'), c.containsBean('hidden'));`, ['true true']);
});

describe('scopes', () => {
  rule('a proxy of a prototype reaches a new instance on each use, private fields included', `${COUNTER}
    @Component() @Scope('prototype', { proxy: true }) export class Ticket extends Counter {}
    @Component() export class Desk {
      constructor(ticket: Ticket) { log(made, ticket instanceof Ticket); const first = ticket.id; log(ticket.id - first, ticket.reveal()); }
    }`, ['0 true', '1 private']);

  rule("a custom scope's proxy follows the scope, which ends its instances", `${COUNTER}
    const held = new Map<string, unknown>();
    const endings: (() => void)[] = [];
    export function setUp(c) {
      c.getBeanFactory().registerScope('window', {
        get(name, create) { if (!held.has(name)) held.set(name, create()); return held.get(name); },
        remove: (name) => held.delete(name),
        registerDestructionCallback: (name, end) => endings.push(end),
      });
    }
    @Component() @Scope('window', { proxy: true }) export class Draft extends Counter { @PreDestroy() end() { log('end', this.id); } }
    @Component() export class Editor { constructor(readonly draft: Draft) {} }
    export async function run(c) {
      const { draft } = c.getBean(Editor);
      log(draft.id, draft.id);
      held.clear();
      await endings[0]();
      log(draft.id);
    }`, ['1 1', 'end 1', '2']);

  rule('a prototype is initialized each time and never destroyed, however often it is asked for', `
    let count = 0;
    @Component() export class Clock {}
    @Component() @Scope('prototype') export class Job {
      @Autowired() clock!: Clock; @Value('\${tries:2}') tries!: number;
      @PostConstruct() init() { if (this.clock && this.tries === 2) count++; }
      @PreDestroy() end() { log('end'); }
    }
    export const run = (c) => log(new Set(Array.from({ length: 100 }, () => c.getBean(Job))).size, count);`, ['100 100']);
});

describe('the registry', () => {
  rule('names keep the order of registration, and a replacement keeps its place', `
    export function setUp(c) {
      for (const name of ['z', '10', '2', 'a']) c.registerBeanDefinition(name, { supplier: () => (log(name), name) });
      c.registerBeanDefinition('z', { supplier: () => (log('new z'), 0) });
      c.removeBeanDefinition('10');
    }`, ['new z', '2', 'a']);

  rule('aliases chain, may come before their bean, and cannot form a circle', `
    export function setUp(c) {
      c.registerAlias('shop', 'store');
      c.registerAlias('store', 'outlet');
      c.registerAlias('x', 'y');
      attempt(() => c.registerAlias('y', 'x'));
    }
    @Component() export class Shop {}
    export const run = (c) => log(c.getBean('outlet') === c.getBean(Shop), c.getAliases('shop').sort(), c.isAlias('outlet'));`,
  ['invalid-alias', 'true outlet,store true']);

  rule('a merged definition has what its parents have, and the definition itself stays as written', `
    class Point {}
    export function setUp(c) {
      c.registerBeanDefinition('leaf', { parentName: 'middle', propertyValues: { y: 3 } });
      c.registerBeanDefinition('middle', { parentName: 'root', abstract: true, scope: 'prototype' });
      c.registerBeanDefinition('root', { beanClass: Point, abstract: true, propertyValues: { x: 1, y: 2 } });
    }
    export function run(c) {
      const merged = c.getBeanFactory().getMergedBeanDefinition('leaf');
      log(merged.beanClass.name, merged.scope, !!merged.abstract, c.getBeanDefinition('leaf').scope, JSON.stringify(c.getBean(Point)));
    }`, ['Point prototype false undefined {"x":1,"y":3}']);

  rule('parents in a circle are an error', `
    export function setUp(c) { c.registerBeanDefinition('a', { parentName: 'b' }); c.registerBeanDefinition('b', { parentName: 'a' }); }`,
  ['failed invalid-definition']);

  rule('a malformed definition is refused, and changes nothing', `
    export function setUp(c) {
      for (
        const definition of [{}, null, { beanClass: 'Date' }, { beanClass: Date, lazyinit: true }]
      ) attempt(() => c.registerBeanDefinition('a', definition));
      attempt(() => c.registerBeanDefinition('', { beanClass: Date }));
      attempt(() => c.removeBeanDefinition('a'));
    }`, [...Array<string>(5).fill('invalid-definition'), 'missing-bean']);

  rule('definitions are frozen after the processors, and a new one can still be added', `
    @Component() export class Looker implements BeanFactoryPostProcessor {
      postProcessBeanFactory(factory: ConfigurableListableBeanFactory) { log(factory.isConfigurationFrozen()); }
    }
    export function run(c) {
      log(c.getBeanFactory().isConfigurationFrozen(), c.getBeanNamesForType(Date).length);
      c.registerBeanDefinition('late', { beanClass: Date });
      log(c.getBean(Date) === c.getBean('late'));
    }`, ['false', 'true 0', 'true']);

  rule('replacing a definition after refresh destroys its bean and those that need it', `
    @Component() export class Pool { @PreDestroy() end() { log('end pool'); } }
    @Component() export class User { constructor(readonly pool: Pool) {} @PreDestroy() end() { log('end user'); } }
    export function run(c) {
      const before = c.getBean(User);
      c.registerBeanDefinition('pool', { beanClass: Pool });
      log(c.getBean(User).pool !== before.pool);
    }`, ['end user', 'end pool', 'true', 'end user', 'end pool']);

  rule('a manual singleton is injected, listed last, given no callbacks, and registered once', `
    class Tool {
      @PostConstruct() init() { log('init', this.constructor.name); } @PreDestroy() end() { log('end', this.constructor.name); }
    }
    export function setUp(c) {
      c.getBeanFactory().registerSingleton('manual', new Tool());
      attempt(() => c.getBeanFactory().registerSingleton('manual', new Tool()));
    }
    @Component() export class Saw extends Tool {}
    @Component() export class User { constructor(@Qualifier('manual') tool: Tool) { log(tool.constructor.name); } }
    export const run = (c) => log(c.getBeanNamesForType(Tool));`, ['overriding-refused', 'init Saw', 'Tool', 'saw,manual', 'end Saw']);
});

describe('overriding', () => {
  const TWO_CONFIGURATIONS = `
    @Configuration() export class One { @Bean() word(): string { return 'one'; } }
    @Configuration() export class Two { @Bean() word(): string { return 'two'; } }
    export const run = (c) => log(c.getBean('word'));`;

  rule('a later @Bean method overrides an earlier one', TWO_CONFIGURATIONS, ['two']);
  rule('it can be refused', `${TWO_CONFIGURATIONS}
    export function setUp(c) { c.setAllowBeanDefinitionOverriding(false); }`, ['failed overriding-refused']);
  rule("it is reported where a framework's bean replaces the application's, and not the other way round", `
    export function setUp(c) {
      c.registerBeanDefinition('a', { beanClass: Date, role: 'infrastructure' });
      c.registerBeanDefinition('a', { beanClass: Date });
      log('then');
      c.registerBeanDefinition('a', { beanClass: Date, role: 'support' });
    }`, ['then', 'warning bean-overridden']);
});
