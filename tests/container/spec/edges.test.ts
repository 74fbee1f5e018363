// Corners of Spring's rules that programs rely on without knowing it.
import { rule, scannedRule } from './program';

const TOOL = `
  abstract class Tool { toString() { return this.constructor.name; } }`;

rule('a qualifier beats @Primary, and @Primary beats a name', `${TOOL}
  @Component() @Primary() export class Saw extends Tool {}
  @Component() export class Axe extends Tool {}
  @Component() export class User {
    @Autowired() axe!: Tool; constructor(@Qualifier('axe') tool: Tool) { log(tool); } @PostConstruct() show() { log(this.axe); }
  }`,
['Axe', 'Saw']);

rule('an optional dependency that is ambiguous is still an error', `${TOOL}
  @Component() export class Saw extends Tool {}
  @Component() export class Axe extends Tool {}
  @Component() export class User { @Autowired({ required: false }) tool?: Tool; }`, ['failed ambiguous-bean']);

rule('a decorator of its own type gets the other bean, even if it is primary itself', `${TOOL}
  @Component() @Primary() export class Padded extends Tool { constructor(inner: Tool) { super(); log(inner); } }
  @Component() export class Axe extends Tool {}`, ['Axe']);

scannedRule('@Order sorts a list, and does not change when beans are made', `${TOOL}
  class Named_ extends Tool { constructor(readonly label: string) { super(); log(label); } toString() { return this.label; } }
  @Configuration() export class Config {
    @Bean() all(tools: Tool[]): string { log(tools); return ''; }
  }
  @Configuration() export class Tools {
    @Bean() @Order(2) a(): Tool { return new Named_('a'); }
    @Bean() @Order(1) b(): Tool { return new Named_('b'); }
  }`, ['a', 'b', 'b,a']);

rule('a lazy bean that failed is tried again', `
  let tries = 0;
  @Component() @Lazy() export class Flaky { constructor() { if (++tries === 1) throw new Error('first'); } }
  export function run(c) { attempt(() => c.getBean(Flaky)); log(c.getBean(Flaky) === c.getBean(Flaky), tries); }`,
  ['bean-creation-failed', 'true 2'],
);

rule('a cycle of a constructor and a field works if the field comes first', `
  @Component() export class A { @Inject('b') b: any; }
  @Component() export class B { constructor(readonly a: A) { log(a.b); } }
  export const run = (c) => log(c.getBean(A).b.a === c.getBean(A));`, ['undefined', 'true']);

rule('and fails if the constructor does', `
  @Component() export class B { constructor(@Inject('a') a: unknown) {} }
  @Component() export class A { @Autowired() b!: B; }`, ['failed circular-dependency']);

rule('a cycle of fields with async init methods starts', `
  @Component() export class A { @Inject('b') b: unknown; @PostConstruct() async init() { await null; log('a'); } }
  @Component() export class B { @Inject('a') a: unknown; @PostConstruct() async init() { await null; log('b'); } }`, ['b', 'a']);

rule('an init method may look up a bean that needs its own', `
  @Component() export class A {
    constructor(readonly c: ApplicationContext) {} @PostConstruct() init() { log(this.c.getBean<any>('b').a === this); }
  }
  @Component() export class B { constructor(readonly a: A) {} }`, ['true']);

rule('also after an await', `
  @Component() export class A {
    constructor(readonly c: ApplicationContext) {}
    @PostConstruct() async init() { await null; log((await this.c.getBeanAsync<any>('b')).a === this); }
  }
  @Component() @Lazy() export class B { constructor(readonly a: A) {} }`, ['true']);

rule('an event from an init method reaches listener beans, and not yet @EventListener methods', `
  class Ping {}
  @Component() export class Method { @EventListener() on(event: Ping) { log('method'); } }
  @Component() export class Source {
    constructor(readonly p: ApplicationEventPublisher) {} @PostConstruct() init() { this.p.publishEvent(new Ping()); }
  }
  @Component() export class Ear implements ApplicationListener<Ping> {
    onApplicationEvent(event: object) { if (event instanceof Ping) log('bean'); }
  }`,
  ['bean'],
);

rule("a lazy bean's @EventListener makes it at the first event, and a prototype's at each", `
  class Ping {}
  @Component() @Lazy() export class A { constructor() { log('new a'); } @EventListener() @Order(1) on(event: Ping) {} }
  @Component() @Scope('prototype') export class B { constructor() { log('new b'); } @EventListener() @Order(2) on(event: Ping) {} }
  export function run(c) { log('refreshed'); c.publishEvent(new Ping()); c.publishEvent(new Ping()); }`,
  ['refreshed', 'new a', 'new b', 'new b'],
);

rule('an inherited @EventListener is called once, as overridden', `
  class Ping {}
  class Base { @EventListener() on(event: Ping) { log('base'); } }
  @Component() export class A extends Base { on(event: Ping) { log('own'); } }
  export const run = (c) => c.publishEvent(new Ping());`, ['own']);

rule('a factory post-processor is not injected, since no bean post-processor exists yet', `
  @Component() export class Clock {}
  @Component() export class Editor implements BeanFactoryPostProcessor {
    @Autowired() clock?: Clock;
    @PostConstruct() init() { log('init'); }
    postProcessBeanFactory() { log(this.clock); }
  }`, ['undefined']);

rule('a property value beats @Value, and the original is what gets destroyed', `
  @Component() export class A { @Value('annotated') text!: string; @PreDestroy() end() { log('end', this.text); } }
  @Component() export class Editor {
    postProcessBeanFactory(factory: ConfigurableListableBeanFactory) { factory.getBeanDefinition('a').propertyValues = { text: 'edited' }; }
  }
  @Component() export class Wrapper {
    postProcessAfterInitialization(bean, name) { return name === 'a' ? { end() { log('wrapper'); } } : bean; }
  }`,
  ['end edited'],
);

rule('close() is inferred for a @Bean method alone', `
  @Component() export class Scanned { close() { log('scanned'); } }
  @Configuration() export class Config {
    @Bean() a(): object { return { shutdown() { log('a'); } }; }
    @Bean({ destroyMethod: '' }) b(): object { return { close() { log('b'); } }; }
  }`, ['a']);

rule('a dependency is destroyed after a user that got it through a prototype', `
  @Component() export class User { @Inject('middle') middle: unknown; @PreDestroy() end() { log('user'); } }
  @Component() @Scope('prototype') export class Middle { @Inject('pool') pool: unknown; }
  @Component() export class Pool { @PreDestroy() end() { log('pool'); } }`, ['user', 'pool']);

rule("a subclass with no constructor is injected through its superclass's", `
  @Component() export class Clock {}
  @Component() class Base {
    constructor(clock: Clock, @Value('\${n:1}') n: number) { log(this.constructor.name, clock instanceof Clock, n + 1); }
  }
  @Component() export class Sub extends Base {}
  export function setUp(c) {
    c.addBeanFactoryPostProcessor({ postProcessBeanFactory: (f) => f.containsBeanDefinition('base') && f.removeBeanDefinition('base') });
  }`,
['Sub true 2']);

rule('bean names that objects inherit are ordinary names', `
  @Component('constructor') export class A {}
  @Component('__proto__') export class B {}
  export const run = (c) => log(c.getBean('constructor') instanceof A, c.getBean('__proto__') instanceof B, c.containsBean('toString'));`,
  ['true true false'],
);

rule('@Autowired works on a setter', `
  @Component() export class Clock {}
  @Component() export class A { @Autowired() set clock(clock: Clock) { log(clock instanceof Clock); } }`, ['true']);

scannedRule("a @Bean method's parameters take names, lists and values", `${TOOL}
  class Saw extends Tool {} class Axe extends Tool {}
  @Configuration() export class Config {
    @Bean() saw(): Tool { return new Saw(); }
    @Bean() axe(): Tool { return new Axe(); }
    @Bean() user(axe: Tool, all: Map<string, Tool>, @Value('#{saw}') named: Tool): string { log(axe, [...all.keys()], named); return ''; }
  }`, ['Axe saw,axe Saw']);

scannedRule('a required list with no element is an error in a field, and empty in a constructor', `${TOOL}
  @Component() export class A { constructor(tools: Tool[]) { log(tools.length); } }
  @Component() export class B { @Autowired() tools!: Tool[]; }`, ['0', 'failed missing-bean']);
