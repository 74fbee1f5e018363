import { AnnotationConfigApplicationContext, ref } from 'beanhost';
import { describe, expect, test } from 'vitest';
import { rule, scannedRule } from './program';

describe('callbacks', () => {
  rule("the Aware interfaces come in Spring's order, between injection and initialization", {
    'sql/a.sql': '', 'sql/deep/b.sql': '',
    'main.ts': `
      @Component() export class A implements ApplicationContextAware, ApplicationStartupAware, MessageSourceAware,
        ApplicationEventPublisherAware,
        ResourceLoaderAware, EmbeddedValueResolverAware, EnvironmentAware, BeanFactoryAware, ModuleLoaderAware,
        BeanNameAware, InitializingBean {
        @Value('injected') field!: string;
        afterPropertiesSet() { log('afterPropertiesSet'); }
        @PostConstruct() init() { log('postConstruct'); }
        setApplicationContext(context: ApplicationContext) { log('context', context.isActive()); }
        setApplicationStartup(startup: ApplicationStartup) { log('startup', typeof startup.start); }
        setMessageSource(source: MessageSource) { log('messages', source.getMessage('x', [], 'default', 'en')); }
        setApplicationEventPublisher(publisher: ApplicationEventPublisher) { log('publisher', typeof publisher.publishEvent); }
        setResourceLoader(loader: ResourceLoader) {
          log('resources', loader.getResources(__dirname + '/**/*.sql').map((each) => each.filename));
        }
        setEmbeddedValueResolver(resolver: StringValueResolver) { log('values', resolver.resolveStringValue('\${none:a} #{1 + 1}')); }
        setEnvironment(environment: Environment) { log('environment', environment.getDefaultProfiles()); }
        setBeanFactory(factory: BeanFactory) { log('factory', factory.containsBean('a')); }
        setModuleLoader(loader: ModuleLoader) { log('modules', typeof loader.loadModule); }
        setBeanName(name: string) { log('name', name, this.field); }
      }`,
    },
    [
      'name a injected',
      'modules function',
      'factory true',
      'environment default',
      'values a 2',
      'resources a.sql,b.sql',
      'publisher function',
      'messages default',
      'startup function',
      'context true',
      'postConstruct',
      'afterPropertiesSet',
    ],
  );

  scannedRule("in TypeScript source a method's name alone makes no callback", `
    @Component() export class A { setBeanName() { log('named'); } afterPropertiesSet() { log('set'); } destroy() { log('destroyed'); } }`,
    [],
  );

  rule('a method that two mechanisms name runs once', `
    class A implements InitializingBean, DisposableBean {
      @PostConstruct() afterPropertiesSet() { log('init'); } @PreDestroy() destroy() { log('end'); }
    }
    @Configuration() export class Config {
      @Bean({ initMethod: 'afterPropertiesSet', destroyMethod: 'destroy' }) a(): A { return new A(); }
    }`,
  ['init', 'end']);

  rule('SmartInitializingSingleton comes after all eager singletons, and before the event', `
    @Component() export class A implements SmartInitializingSingleton {
      afterSingletonsInstantiated() { log('all'); }
      @EventListener() on(event: ContextRefreshedEvent) { log('refreshed'); }
    }
    @Component() @Lazy() export class Sleeper implements SmartInitializingSingleton { afterSingletonsInstantiated() { log('woken'); } }
    @Component() export class B { constructor() { log('b'); } }`, ['b', 'all', 'refreshed']);

  rule('beans are destroyed in reverse, lazy ones by when they were made', `
    class Ending { @PreDestroy() end() { log(this.constructor.name); } }
    @Component() @Lazy() export class Late extends Ending {}
    @Component() export class A extends Ending {}
    @Component() export class B extends Ending {}
    export const run = (c) => c.getBean(Late);`, ['Late', 'B', 'A']);
});

describe('bean post-processors', () => {
  const TARGET = `
    @Component() export class Target {
      @Value('injected') field = 'untouched';
      extra = 'none';
      constructor() { log('new'); }
      @PostConstruct() init() { log('init', this.field, this.extra); }
    }`;

  // Spring moves a processor of merged definitions to the end of the chain, behind the one for @PostConstruct.
  rule('each hook comes at its step', `${TARGET}
    const at = (step: string, name: string) => void (name === 'target' && log(step));
    @Component() export class Spy
      implements InstantiationAwareBeanPostProcessor, MergedBeanDefinitionPostProcessor, DestructionAwareBeanPostProcessor {
      postProcessBeforeInstantiation(type, name) { at('before ' + type.name, name); }
      postProcessMergedBeanDefinition(definition, type, name) { at('merged', name); }
      postProcessAfterInstantiation(bean, name) { at('after instantiation', name); }
      postProcessProperties(values, bean, name) { at('properties', name); return { ...values, extra: 'added' }; }
      postProcessBeforeInitialization(bean, name) { at('before init', name); }
      postProcessAfterInitialization(bean, name) { at('after init', name); }
      postProcessBeforeDestruction(bean, name) { at('destruction', name); }
    }`,
    [
      'before Target',
      'new',
      'merged',
      'after instantiation',
      'properties',
      'init injected added',
      'before init',
      'after init',
      'destruction',
    ],
  );

  rule('a bean that a processor supplies gets only the last hook', `${TARGET}
    @Component() export class Faker implements InstantiationAwareBeanPostProcessor {
      postProcessBeforeInstantiation(type) { return type === Target ? { fake: true } : undefined; }
      postProcessBeforeInitialization(bean) { if (bean.fake) log('before init'); }
      postProcessAfterInitialization(bean) { if (bean.fake) log('after init'); }
    }
    export const run = (c) => log(c.getBean('target').fake);`, ['after init', 'true']);

  rule('a processor can turn injection off', `${TARGET}
    @Component() export class Veto implements InstantiationAwareBeanPostProcessor { postProcessAfterInstantiation() { return false; } }`,
  ['new', 'init untouched none']);

  rule("a prototype's definition is offered once, and requiresDestruction is asked", `
    @Component() @Scope('prototype') export class Many {}
    @Component() export class Kept {}
    @Component() export class Spared {}
    @Component() export class Spy implements MergedBeanDefinitionPostProcessor, DestructionAwareBeanPostProcessor {
      postProcessMergedBeanDefinition(definition, type, name) { if (name === 'many') log(definition.scope); }
      requiresDestruction(bean) { return bean instanceof Kept; }
      postProcessBeforeDestruction(bean, name) { log(name); }
    }
    export function run(c) { c.getBean(Many); c.getBean(Many); }`, ['prototype', 'kept']);

  rule('a processor that wraps early gives a cycle the same wrapper as everyone', `
    @Component() export class A { @Inject('b') b: any; }
    @Component() export class B { @Inject('a') a: any; }
    @Component() export class Wrapper implements InstantiationAwareBeanPostProcessor {
      getEarlyBeanReference(bean) { return { wrapped: bean }; }
    }
    export const run = (c) => log(c.getBean('b').a === c.getBean('a'), c.getBean('a').wrapped instanceof A);`, ['true true']);

  rule('a bean that a processor needs is a warning, unless it is infrastructure', `
    @Component() export class Early {}
    @Component() @Role('infrastructure') export class Plumbing {}
    @Component() export class Needy implements BeanPostProcessor {
      constructor(a: Early, b: Plumbing) {} postProcessAfterInitialization(bean) { return bean; }
    }`,
  ['warning early-bean']);

  scannedRule('a source transformer changes the modules that have not run yet', {
    'in/a.ts': "\n@Component() export class A { constructor() { log('plain'); } }",
    'main.ts': `
      @Component() @ComponentScan('./in') export class Weaver implements SourceTransformer {
        transformSource(source: string) { return source.replace('plain', 'woven'); }
      }`,
  }, ['woven']);
});

describe('Lifecycle', () => {
  const RUNNER = `
    class Runner {
      on = false;
      isRunning() { return this.on; }
      start() { this.on = true; log('start', this.constructor.name); }
      stop() { this.on = false; log('stop', this.constructor.name); }
    }`;

  rule('phases rise and fall, and only automatic ones start with the refresh', `${RUNNER}
    @Component() export class High extends Runner implements SmartLifecycle { getPhase() { return 5; } }
    @Component() export class Plain extends Runner implements Lifecycle {}
    @Component() export class Manual extends Runner implements SmartLifecycle { getPhase() { return 1; } isAutoStartup() { return false; } }
    @Component() @Lazy() export class Low extends Runner implements SmartLifecycle { getPhase() { return -5; } }
    export async function run(c) { log('refreshed'); await c.start(); }`,
  ['start Low', 'start High', 'refreshed', 'start Plain', 'start Manual', 'stop High', 'stop Manual', 'stop Plain', 'stop Low']);

  rule('a dependency starts first and stops last, whatever its phase', `${RUNNER}
    @Component() export class Pool extends Runner implements SmartLifecycle { getPhase() { return 9; } }
    @Component() export class User extends Runner implements SmartLifecycle {
      constructor(pool: Pool) { super(); } getPhase() { return 0; }
    }`,
  ['start Pool', 'start User', 'stop User', 'stop Pool']);

  rule('closing publishes, then stops, then destroys, and waits for each', `
    @Component() export class A implements SmartLifecycle {
      on = false; isRunning() { return this.on; } getPhase() { return 0; }
      async start() { await new Promise(setImmediate); this.on = true; log('started'); }
      async stop() { await new Promise(setImmediate); log('stopped'); }
      @EventListener() hear(event: ApplicationContextEvent) { log(event.constructor.name); }
      @PreDestroy() end() { log('destroyed'); }
    }`, ['started', 'ContextRefreshedEvent', 'ContextClosedEvent', 'stopped', 'destroyed']);
});

describe('events', () => {
  scannedRule('a listener bean hears the type that it declares, also if lazy, and a method may take an interface or a union', `
    interface Audited {}
    class Sale implements Audited {} class Refund {} class Noise {}
    @Component() @Lazy() @Order(1) export class A implements ApplicationListener<Sale> { onApplicationEvent(event: Sale) { log('bean'); } }
    @Component() export class B {
      @EventListener() @Order(2) audit(event: Audited) { log('audited'); }
      @EventListener() @Order(3) money(event: Sale | Refund) { log('money'); }
    }
    export function run(c) { for (const event of [new Noise(), new Sale(), new Refund()]) c.publishEvent(event); }`,
  ['bean', 'audited', 'money', 'money']);

  rule('@EventListener takes classes, and each event that it returns is published', `
    class Start {} class Left {} class Right {}
    @Component() export class A {
      @EventListener() split(event: Start) { return [new Left(), new Right()]; }
      @EventListener(Left, Right) either() { log('either'); }
    }
    export const run = (c) => c.publishEvent(new Start());`, ['either', 'either']);

  rule("a listener's error reaches the publisher and stops the rest", `
    class Ping {}
    @Component() export class A {
      @EventListener() @Order(1) a(event: Ping) { throw new RangeError('no'); } @EventListener() @Order(2) b(event: Ping) { log('b'); }
    }
    export const run = (c) => attempt(() => c.publishEvent(new Ping()));`, ['RangeError: no']);

  for (const kind of ['', 'async']) {
    rule(`a listener that throws during refresh still has everything stopped and destroyed ${kind}`, `
      @Component() export class A implements SmartLifecycle {
        on = false; isRunning() { return this.on; } getPhase() { return 0; } start() { this.on = true; } stop() { log('stopped'); }
        @EventListener() ${kind} hear(event: ContextRefreshedEvent) { throw new Error('no'); }
        @PreDestroy() end() { log('destroyed'); }
      }`, ['stopped', 'destroyed', 'failed listener-failed']);
  }
});

describe('async beans', () => {
  rule('dependents wait for a factory or an init method, and nothing else does', `
    class Pool {}
    let release: () => void;
    @Configuration() export class Config {
      @Bean() async pool(): Promise<Pool> { await new Promise<void>((resolve) => (release = resolve)); log('pool'); return new Pool(); }
      @Bean() user(@Qualifier('pool') pool: Pool): string { log('user', pool instanceof Pool); return ''; }
      @Bean() other(): string { log('other'); release(); return ''; }
    }`, ['other', 'pool', 'user true']);

  rule('a lazy async bean needs getBeanAsync, and is made once for all who wait', `
    @Component() @Lazy() export class Slow {
      ready = false; @PostConstruct() async init() { log('init'); await new Promise(setImmediate); this.ready = true; }
    }
    export async function run(c) {
      attempt(() => c.getBean(Slow));
      const [a, b] = await Promise.all([c.getBeanAsync(Slow), c.getBeanAsync('slow')]);
      log(a.ready, a === b, c.getBean(Slow) === a);
    }`, ['init', 'async-bean', 'true true true']);

  rule('when one fails, another that is still starting is destroyed once it has started', `
    @Component() export class Slow {
      @PostConstruct() async init() { await new Promise(setImmediate); log('started'); } @PreDestroy() end() { log('destroyed'); }
    }
    @Component() export class Bad { @PostConstruct() async init() { throw new Error('no'); } }`,
  ['started', 'destroyed', 'failed bean-creation-failed']);

  rule('a bean that has a then method is not taken for a promise', `
    @Component() export class Query { then() { log('awaited'); } }
    @Component() export class User { constructor(query: Query) { log(query instanceof Query); } }`, ['true']);
});

test('a chain of 10,000 dependencies starts from its far end, and is destroyed from there', async () => {
  const ended: number[] = [];
  class Link {
    constructor(readonly index: number, readonly next?: Link) {}
    end(): void { ended.push(this.index); }
  }
  const context = new AnnotationConfigApplicationContext();
  const indexes = Array.from({ length: 10_000 }, (_, index) => index);
  for (const index of indexes) {
    const next = index < 9999 ? ref(`link${index + 1}`) : undefined;
    context.registerBeanDefinition(`link${index}`, { beanClass: Link, constructorArgs: [index, next], destroyMethod: 'end' });
  }
  await context.refresh();
  await context.close();
  expect(ended).toEqual(indexes);
});
