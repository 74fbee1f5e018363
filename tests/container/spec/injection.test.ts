import { describe } from 'vitest';
import { registeredRule, rule, scannedRule } from './program';

const TOOLS = `
  abstract class Tool { toString() { return this.constructor.name; } }
  class Absent {}
  @Component() @Order(2) export class Saw extends Tool {}
  @Component() export class Rope extends Tool {}
  @Component() @Order(1) export class Axe extends Tool {}`;

describe('shapes', () => {
  scannedRule('arrays and sets are sorted by @Order, and maps are by name as registered', `${TOOLS}
    @Component() export class Shed {
      constructor(
        a: Tool[], b: ReadonlyArray<Tool>, c: Set<Tool>, d: Map<string, Tool>, e: Record<string, Tool>
      ) { log(a, b, [...c], [...d.keys()], Object.keys(e)); }
    }`, ['Axe,Saw,Rope Axe,Saw,Rope Axe,Saw,Rope saw,rope,axe saw,rope,axe']);

  scannedRule('a composite is left out of its own list, and a qualifier narrows one', `${TOOLS}
    @Component() @Qualifier('sharp') export class Knife extends Tool {}
    @Component() export class Kit extends Tool {
      constructor(all: Tool[], @Qualifier('sharp') sharp: Tool[]) { super(); log(all, sharp); }
    }`,
  ['Axe,Saw,Rope,Knife Knife']);

  scannedRule('a bean that is itself a list is injected where no bean is an element', `
    @Configuration() export class Config { @Bean() words(): string[] { return ['a', 'b']; } }
    @Component() export class User { constructor(words: string[]) { log(words); } }`, ['a,b']);

  scannedRule('what is optional may be absent, and keeps its default', `${TOOLS}
    @Component() export class User {
      @Autowired() list?: Absent[];
      constructor(a: Absent | undefined, saw?: Saw, b?: Absent, c: Absent = 'default') { log(a, saw, b, c); }
      @PostConstruct() show() { log(this.list); }
    }`, ['undefined Saw undefined default', 'undefined']);

  rule('a field or method that is not required is left alone', `${TOOLS}
    @Component() export class User {
      @Autowired({ required: false }) field: Absent = 'kept';
      @Autowired({ required: false }) never(saw: Saw, absent: Absent) { log('called'); }
      @Autowired() both(saw: Saw, @Qualifier('axe') tool: Tool) { log(this.field, saw, tool); }
    }`, ['kept Saw Axe']);

  scannedRule('an ObjectProvider looks up late, each time, and can be iterated in order', `${TOOLS}
    @Component() @Scope('prototype') export class Nail {}
    @Component() export class User {
      constructor(tools: ObjectProvider<Tool>, nails: ObjectProvider<Nail>, absent: ObjectProvider<Absent>) {
        log([...tools], tools.getIfUnique(), nails.getObject() === nails.getObject(), absent.getIfAvailable(), [...absent].length);
        attempt(() => tools.getIfAvailable());
        attempt(() => absent.getObject());
      }
    }`, ['Axe,Saw,Rope undefined false undefined 0', 'ambiguous-bean', 'missing-bean']);

  rule('@Lookup gives a bean on each call, by type or name, and passes its arguments on', `
    @Component() @Scope('prototype') export class Job { constructor(readonly label: string = 'none') {} }
    @Component() export abstract class Queue {
      @Lookup() next(): Job { return null!; }
      @Lookup('job') labelled(label: string): unknown { return null; }
    }
    export function run(c) {
      const queue = c.getBean('queue'); log(queue.next() instanceof Job, queue.next() === queue.next(), queue.labelled('x').label);
    }`,
  ['true false x']);
});

describe('choosing', () => {
  rule('@Inject takes a name, a class, a class declared later, or all of a class', `${TOOLS}
    @Component() export class User {
      @Inject('rope') field: unknown;
      constructor(
        @Inject('axe') a: unknown, @Inject(Saw) b: unknown, @Inject(() => Later) c: unknown, @Inject([Tool]) d: unknown,
        @Inject('none', { optional: true }) e: unknown
      ) {
        log(a, b, c instanceof Later, d, e);
      }
      @PostConstruct() show() { log(this.field); }
    }
    @Component() export class Later {}`, ['Axe Saw true Axe,Saw,Rope undefined', 'Rope']);

  rule('@Resource goes by name before @Primary, and by type only if no name is given or found', `${TOOLS}
    @Component() @Primary() export class Best extends Tool {}
    @Component() export class User {
      @Resource() saw!: Tool; @Resource('axe') named!: Tool; @Resource() any!: Tool; @Autowired() rope!: Tool;
      @Resource() setAxe(tool: Tool) { log(tool); }
      @PostConstruct() show() { log(this.saw, this.named, this.any, this.rope); }
    }`, ['Axe', 'Saw Axe Best Best']);

  rule('@Named qualifies, and a field name or alias decides among equals', `${TOOLS}
    export function setUp(c) { c.registerAlias('rope', 'line'); }
    @Component() export class User {
      @Inject() @Named('axe') a!: Tool; @Autowired() saw!: Tool; @Autowired() line!: Tool;
      @PostConstruct() show() { log(this.a, this.saw, this.line); }
    }`, ['Axe Saw Rope']);

  const STORES = `
    class User {} class Admin extends User {} class Order_ {}
    interface Store<T> {}
    abstract class Base<K, T> implements Store<T> { toString() { return this.constructor.name; } }
    @Component() export class Users extends Base<string, User> {}
    @Component() export class Orders extends Base<string, Order_> {}`;

  scannedRule('type arguments are qualifiers, also through a superclass, nested, or on a @Bean method', `${STORES}
    @Configuration() export class Config { @Bean() lists(): Store<User[]> { return { toString: () => 'lists' }; } }
    @Component() export class A {
      constructor(
        a: Store<User>, b: Store<Order_>, c: Store<User[]>, d: Store<User>[], e: ObjectProvider<Store<Order_>>, all: Store<any>[]
      ) { log(a, b, c, d, e.getObject(), all); }
    }`, ['Users Orders lists Users Orders Users,Orders,lists']);

  scannedRule("a superclass's type variable is filled in by the subclass", `${STORES}
    abstract class Desk<T> {
      @Autowired() store!: Store<T>; constructor(first: Store<T>) { log(first); } @PostConstruct() show() { log(this.store); }
    }
    @Component() export class OrderDesk extends Desk<Order_> {}`, ['Orders', 'Orders']);

  scannedRule('a store of the base class is no store of the subclass', `${STORES}
    @Component() export class A { constructor(admins: Store<Admin>) {} }`, ['failed missing-bean']);

  scannedRule('two types of one name never match, and a renamed import does', {
    'a.ts': '\nexport interface Greeter {}', 'b.ts': '\nexport interface Greeter {}',
    'main.ts': `
      import type { Greeter } from './a';
      import type { Greeter as Other } from './b';
      @Component() export class Hello implements Other {}
      @Component() export class User { constructor(other: Other, greeter?: Greeter) { log(other instanceof Hello, greeter); } }`,
  }, ['true undefined']);

  registeredRule('reflection cannot see an interface, but a qualifier stands in for it', `
    interface Greeter {}
    @Component() export class Hello implements Greeter {}
    @Component() export class Good { constructor(@Qualifier('hello') greeter: Greeter) { log(greeter instanceof Hello); } }
    @Component() export class Bad { constructor(greeter: Greeter) {} }`, ['true', 'failed unknown-type']);

  rule('cycles through fields are resolved, and a bean may have itself', `
    @Component() export class A { @Inject(() => B) b: any; @Inject(() => A) self: any; }
    @Component() export class B { @Autowired() a!: A; }
    export function run(c) { const a = c.getBean(A); log(a.b.a === a, a.self === a); }`, ['true true']);

  rule('@Lazy at the point of use puts creation off until the first call', `
    @Component() @Lazy() export class Heavy { constructor() { log('made'); } work() { return 'worked'; } }
    @Component() export class User { constructor(@Lazy() readonly heavy: Heavy) { log('user'); } }
    export const run = (c) => log(c.getBean(User).heavy.work());`, ['user', 'made', 'worked']);

  rule("a superclass's fields and methods are injected before the subclass's, and static ones never", `${TOOLS}
    class Base { @Autowired() saw!: Saw; @Autowired() first(axe: Axe) { log('base', this.saw, (this as any).rope); } }
    @Component() export class Sub extends Base {
      @Autowired() static shared: Saw; @Autowired() second(axe: Axe) { log('sub', this.rope, Sub.shared); } @Autowired() rope!: Rope;
    }`,
  ['base Saw undefined', 'sub Rope undefined', 'warning misplaced-annotation']);
});

describe('what is no bean', () => {
  rule('a resolvable dependency can be injected, and cannot be looked up', `
    class Session { id = 7; }
    export function setUp(c) { c.getBeanFactory().registerResolvableDependency(Session, new Session()); }
    @Component() export class User { constructor(session: Session) { log(session.id); } }
    export const run = (c) => attempt(() => c.getBean(Session));`, ['7', 'missing-bean']);

  rule('the context, its factory and its publisher are injected', `
    @Component() export class User {
      constructor(
        readonly a: ApplicationContext, readonly b: ApplicationEventPublisher, readonly c: BeanFactory, readonly d: Environment,
        readonly e: ResourceLoader
      ) {}
    }
    export function run(c) {
      const user = c.getBean(User);
      log(user.a === c, user.b === c, user.c === c.getBeanFactory(), user.d === c.getEnvironment(), user.e instanceof ResourceLoader);
    }`,
  ['true true true true true']);

  scannedRule('autowiring by type leaves out what an ignored interface declares', `${TOOLS}
    abstract class SawAware { abstract setSaw(saw: Saw): void; }
    class User implements SawAware { setSaw(saw: Saw) { log(saw); } setAxe(axe: Axe) { log(axe); } }
    export function setUp(c) {
      c.getBeanFactory().ignoreDependencyInterface(SawAware);
      c.registerBeanDefinition('user', { beanClass: User, autowire: 'byType' });
    }`, ['Axe']);

  scannedRule('autowiring by type leaves out the members of an ignored type', `${TOOLS}
    class User { setSaw(saw: Saw) { log(saw); } setAxe(axe: Axe) { log(axe); } }
    export function setUp(c) {
      c.getBeanFactory().ignoreDependencyType(Axe);
      c.registerBeanDefinition('user', { beanClass: User, autowire: 'byType' });
    }`, ['Saw']);
});

describe('@Value', () => {
  rule("it converts, and reads the context's own beans", `
    export function setUp(c) { c.getEnvironment().getSystemProperties().mode = 'on'; }
    @Component() export class A {
      @Value('#{systemProperties.mode}') flag!: boolean;
      @Value("#{environment['none'] ?: 0x10}") count!: number;
      @Value('2030-01-31') day!: Date;
      @Value('\${none:a, b}') words!: string[]; @Value('\${none:#{null}}') nothing?: string;
      @Value('\${mode}') setMode(mode: string) { log(mode); }
      @PostConstruct() show() { log(this.flag === true, this.count + 1, this.day.getUTCFullYear(), this.words.join('+'), this.nothing); }
    }`, ['on', 'true 17 2030 a+b undefined']);

  scannedRule('it knows element types, unions, aliases and enums', `
    type Size = 'small' | 'large';
    enum Mode { Fast = 'fast', Safe = 'safe' }
    @Component() export class A {
      constructor(
        @Value('1,2,2') a: Set<number>, @Value('large') b: Size, @Value('safe') c: Mode, @Value("#{{x: '1'}}") d: Map<string, number>,
        @Value('') e?: number
      ) {
        log(JSON.stringify([...a]), b, c === Mode.Safe, d.get('x') === 1, e);
      }
    }
    @Component() export class B { @Value('huge') size!: Size; }`, ['[1,2] large true true undefined', 'failed conversion-failed']);

  rule('a converter is added in code, or as a bean', `
    class Money { constructor(readonly text: string) {} }
    class Colour { constructor(readonly text: string) {} }
    export function setUp(c) { c.getEnvironment().addConverter(Money, (text) => new Money(text)); }
    @Component() export class A { constructor(@Value('5') money: Money, @Value('red') colour: Colour) { log(money.text, colour.text); } }
    @Component() export class Colours implements Converter {
      canConvert(type: TypeRef) { return formatType(type) === 'Colour'; }
      convert(value: unknown) { return new Colour(String(value)); }
    }`, ['5 red']);

  rule('a required property that is missing stops the refresh before any bean', `
    export function setUp(c) { c.getEnvironment().setRequiredProperties('licence.key'); }
    @Component() export class A { constructor() { log('made'); } }`, ['failed missing-property']);

  rule('a bean that an expression names is destroyed after its user', `
    @Component() export class A { @Value('#{b.port}') port!: number; @PreDestroy() end() { log('a'); } }
    @Component() export class B { port = 1; @PreDestroy() end() { log('b'); } }`, ['a', 'b']);

  rule('an expression waits for an async bean', `
    @Component() export class A { constructor(@Value('#{b.port}') port: number) { log(port); } }
    @Component() export class B { port = 0; @PostConstruct() async load() { await null; this.port = 80; } }`, ['80']);
});
