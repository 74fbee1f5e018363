import { describe } from 'vitest';
import { rule, scannedRule } from './program';

describe('@DependsOn', () => {
  scannedRule('a bean that it names may have the dependent injected into a field', `
    @Component() @DependsOn('b') export class A { constructor() { log('new a'); } }
    @Component() export class B {
      @Autowired() a!: A; constructor() { log('new b'); } @PostConstruct() up() { log('b has', this.a instanceof A); }
    }`,
  ['new b', 'new a', 'b has true']);

  rule("a circle of them is Spring's BeanCreationError, with nothing made", `
    @Component() @DependsOn('b') export class A { constructor() { log('new a'); } }
    @Component() @DependsOn('a') export class B { constructor() { log('new b'); } }`,
  ['failed circular-dependency']);
});

describe('a bean that a processor replaces with an instance of another class', () => {
  const WRAPPING = `
    export interface Greeter { greet(): string }
    class Wrapper implements Greeter { greet() { return 'wrapped'; } }
    @Component() export class Wrapping {
      postProcessAfterInitialization(bean: unknown, name: string) { return name === 'hello' ? new Wrapper() : bean; }
    }`;
  const HELLO = `@Component() export class Hello implements Greeter { greet() { return 'hello'; } }`;
  const USER = `@Component() export class User { constructor(hello: Hello) { log('got', hello.greet()); } }`;

  scannedRule('is still found by its interface', `${WRAPPING} ${HELLO}
    @Component() export class User { constructor(greeter: Greeter, hello?: Hello) { log(greeter.greet(), hello === undefined); } }`,
  ['wrapped true']);
  scannedRule('is no longer found by its own class', `${WRAPPING} ${HELLO} ${USER}`, ['failed missing-bean']);
  scannedRule('is refused where it was chosen by that class before it was made', `${WRAPPING} ${USER} ${HELLO}`, [
    'failed wrong-bean-type',
  ]);
});

scannedRule('a bean that is only looked up is no dependency, and starts in its own phase', `
  abstract class Phased implements SmartLifecycle {
    start() { log('start', this.getPhase()); } stop() {} isRunning() { return false; } abstract getPhase(): number;
  }
  @Component() export class Early extends Phased {
    constructor(late: ObjectProvider<Late>) { super(); late.getObject(); } getPhase() { return 1; }
  }
  @Component() export class Late extends Phased { getPhase() { return 2; } }`,
['start 1', 'start 2']);
