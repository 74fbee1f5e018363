import { describe } from 'vitest';
import { rule, scannedRule } from './program';

const PARTS = `
  type Base<T = object> = new (...args: any[]) => T;
  interface Ticking {} interface Timed {}
  @Component() export class Clock implements Ticking { hour = 9; }
  @Component() export class Oven { heat = 200; }
  class Cook { constructor(readonly oven: Oven) {} }`;

describe('constructors', () => {
  const SHOW = 'export function run(context) { const main = context.getBean(Main); log(main.oven.heat, main.clock?.hour); }';
  scannedRule('a mixin with fields passes on the constructor of its base', `${PARTS}
    const Tidy = <T extends Base>(base: T) => class extends base { tidy = true; };
    @Component() export class Main extends Tidy(Cook) {} ${SHOW}`, ['200 undefined']);
  scannedRule('so does one that spreads its arguments, after it has taken its own', `${PARTS}
    const Loud = (base: Base) => class extends base { constructor(...args: any[]) { super(...args); } };
    const Late = (base: Base) => class extends base { constructor(readonly clock: Ticking, ...rest: any[]) { super(...rest); } };
    @Component() export class Main extends Late(Loud(Cook)) {} ${SHOW}`, ['200 9']);
  scannedRule('a base that is an expression has its constructor read', `${PARTS}
    @Component() export class Main extends ((base: Base) => class extends base { n = 1; })(
      class { constructor(readonly oven: Oven) {} }) {} ${SHOW}`, ['200 undefined']);
  rule('a declared class may pass its arguments on too', `
    @Component() export class Oven { heat = 200; }
    @Component() export class Cook { constructor(readonly oven: Oven) {} }
    @Component() export class Main extends Cook { constructor(...args: [Oven]) { super(...args); } } ${SHOW}`, ['200 undefined']);
  scannedRule("a bean that the base's constructor lacks fails the start", `${PARTS} class Absent {}
    const Tidy = (base: Base) => class extends base { tidy = true; };
    class Needy { constructor(absent: Absent) {} }
    @Component() export class Main extends Tidy(Needy) {}`, ['failed missing-bean']);
  scannedRule('a parameter of no known type is left out, with a warning', {
    'base.js': 'exports.Old = class { constructor(options) { this.options = options; } };',
    'main.ts': `import { Old } from './base.js';
      const Tidy = (base: any) => class extends base { tidy = true; };
      @Component() export class Main extends Tidy(Old) {}
      export function run(context) { log(context.getBean(Main).options); }`,
  }, ['warning unreadable-parameter', 'undefined']);
});

describe('members', () => {
  const TIMED = `function Timing<T extends Base>(base: T) {
      class WithClock extends base implements Timed {
        @Autowired() clock!: Clock;
        @Autowired() ticking!: Ticking;
        @Autowired() absent?: Date;
        @Value('\${limit:5}') limit!: number;
        @Autowired() setOven(oven: Oven) { log('oven', oven.heat); }
        @PostConstruct() begin() { log('begin', this.clock.hour, this.ticking === this.clock, this.limit + 1); }
        @PreDestroy() end() { log('end'); }
      }
      return WithClock;
    }`;
  const LIFE = ['oven 200', 'begin 9 true 6', 'timed true', 'end'];
  const ASKER = "@Component() export class Asker { constructor(timed: Timed) { log('timed', timed instanceof Main); } }";
  const uses: Record<string, string> = {
    'on an empty class': '@Component() export class Main extends Timing(class {}) {}',
    'in a chain': 'const Tidy = (b: Base) => class extends b {}; @Component() export class Main extends Tidy(Timing(Tidy(Cook))) {}',
    'inside another': 'const Both = (b: Base) => class extends Timing(b) {}; @Component() export class Main extends Both(Cook) {}',
    'held by a constant': 'const Parent = Timing(Cook); @Component() export class Main extends Parent {}',
    'applied by a loop': '@Component() export class Main extends [Timing].reduce((base, mixin) => mixin(base), Cook) {}',
  };
  for (const [title, use] of Object.entries(uses)) {
    scannedRule(`a mixin ${title} brings its members`, `${PARTS} ${TIMED} ${use} ${ASKER}`, LIFE);
  }

  scannedRule("an annotation's argument is the mixin's own variable", `${PARTS} const name = 'clock';
    const Using = (name: string) => { class User { @Inject(name) used!: object; } return User; };
    @Component() export class Main extends Using('oven') { @PostConstruct() show() { log(this.used.constructor.name); } }`, ['Oven']);
  scannedRule('a type that a mixin declares is not the outer one of that name', `${PARTS}
    function Local() { interface Ticking {} class User { @Autowired() ticking!: Ticking; } return User; }
    @Component() export class Main extends Local() {}`, ['failed unknown-type']);
});

describe('type arguments', () => {
  const STORES = `type Base = new (...args: any[]) => object; interface Store<T> {} interface View<T> {} class User {} class Bill {}
    @Component() export class Users implements Store<User> {} @Component() export class Bills implements Store<Bill> {}
    function Stored<E>(entity?: new () => E) { class Holder implements View<E> { @Autowired() store!: Store<E>; } return Holder; }
    class Archive<T> { constructor(readonly store: Store<T>) {} }
    const Tidy = <T extends Base>(base: T) => class extends base { tidy = true; };`;
  const SHOW = '{ @PostConstruct() show() { log(this.store.constructor.name); } }';
  for (const parent of ['Stored<Bill>()', 'Stored(Bill)', 'Tidy(Stored(Bill))', 'Tidy(Archive<Bill>)', 'Tidy(Archive)<Bill>']) {
    scannedRule(`${parent} has them`, `${STORES} @Component() export class Main extends ${parent} ${SHOW}`, ['Bills']);
  }
  scannedRule('they count for what the mixin implements', `${STORES} @Component() export class Main extends Stored(Bill) {}
    @Component() export class Asker { constructor(a: View<Bill>, b?: View<User>) { log(!!a, b); } }`, ['true undefined']);
});
