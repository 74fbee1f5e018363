import { describe } from 'vitest';
import { registeredRule, rule, scannedRule } from './program';

describe('a rest parameter', () => {
  const TAXES = `
    abstract class Tax {} abstract class Coupon {}
    @Component() export class Vat extends Tax {}
    @Component() export class Duty extends Tax {}
    const names = (all: object[]) => '[' + all.map((each) => each.constructor.name) + ']';`;

  scannedRule('of a constructor takes each bean as one argument', `${TAXES}
    @Component() export class Till { constructor(vat: Vat, ...taxes: Tax[]) { log(names(taxes)); } }`,
  ['[Vat,Duty]']);
  scannedRule('of a @Bean method takes nothing where there is no bean', `${TAXES}
    @Configuration() export class Setup { @Bean() offers(...coupons: Coupon[]): Date { log(names(coupons)); return new Date(); } }`,
  ['[]']);
  scannedRule('of an injected method takes each bean', `${TAXES}
    @Component() export class Till { @Autowired() use(...taxes: Tax[]) { log(names(taxes)); } }`,
  ['[Vat,Duty]']);
  rule('takes each bean of a token', `${TAXES}
    @Component() export class Till { constructor(@Inject([Tax]) ...taxes: Tax[]) { log(names(taxes)); } }`,
  ['[Vat,Duty]']);
  registeredRule('is known from the type of an item, which is what tsc records', `${TAXES}
    export class Till { constructor(...taxes) { log(names(taxes)); } }
    Reflect.defineMetadata('design:paramtypes', [Tax], Till);`,
  ['[Vat,Duty]']);
  scannedRule('takes each item of a @Value', `
    @Component() export class Till { constructor(@Value('1, 2') ...rates: number[]) { log(JSON.stringify(rates)); } }`,
  ['[1,2]']);
  scannedRule("takes each of a definition's arguments, converted to the type of an item", {
    'main.ts': `
      export class Till { constructor(...rates: number[]) { log(JSON.stringify(rates)); } }
      @Configuration() @ImportResource('./beans.xml') export class Setup {}`,
    'beans.xml': '<beans><bean class="./main#Till"><constructor-arg value="1"/><constructor-arg value="2"/></bean></beans>',
  }, ['[1,2]']);
  scannedRule('stays empty in a prototype that is asked for often', `
    @Component() @Scope('prototype') export class Job { count: number; constructor(...args) { this.count = args.length; } }
    export function run(context) { log(Math.max(...Array.from({ length: 40 }, () => context.getBean(Job).count))); }`,
  ['0']);
});

describe('the arguments of a lookup', () => {
  const JOB = `
    @Component() export class Clock {}
    @Component() @Scope('prototype') export class Job {
      @Autowired() clock!: Clock;
      constructor(@Value('idle') readonly label: unknown, @Value('0') readonly tries: number) {}
      toString() { return [typeof this.label === 'function' ? 'function' : this.label, this.tries, this.clock instanceof Clock].join(); }
    }`;

  rule("go to a prototype's constructor, and its fields are still injected", `${JOB}
    export async function run(context) {
      log(context.getBean(Job, 'a', 1), context.getBean('job', 'b', 2), await context.getBeanAsync(Job, undefined, 3));
      log(context.getBeanProvider(Job).getObject('c', 4), await context.getBeanProvider(Job).getObjectAsync('d', 5), context.getBean(Job));
    }`,
  ['a,1,true b,2,true ,3,true', 'c,4,true d,5,true idle,0,true']);
  rule('count after the prototype has been asked for often without any', `${JOB.replace(/@Autowired.*/, '')}
    export function run(context) { for (let i = 0; i < 40; i++) context.getBean(Job); log(context.getBean(Job, 'a').label); }`,
  ['a']);
  rule('go to a @Bean method', `
    @Configuration() export class Setup { @Bean() @Scope('prototype') day(@Value('0') ms: number): Date { return new Date(ms); } }
    export function run(context) { log(context.getBean('day', 7).getTime()); }`,
  ['7']);
  rule('are the required type if they are one class after a name', `${JOB}
    export function run(context) {
      attempt(() => context.getBean('job', Job)); attempt(() => context.getBean('job', Clock));
      attempt(() => context.getBean('job', () => 1)); attempt(() => context.getBean(Job, Clock));
    }`,
  ['idle,0,true', 'wrong-bean-type', 'function,,true', 'function,,true']);
  rule('may be a lone undefined after a class, which a singleton lets pass', `${JOB}
    export async function run(context) {
      log(context.getBean(Job, undefined), await context.getBeanAsync(Job, undefined), context.getBean('job', undefined));
      log(context.getBean(Clock, undefined) === context.getBean(Clock), await context.getBeanAsync(Job));
    }`,
  [',,true ,,true idle,0,true', 'true idle,0,true']);
  rule('are warned of where they are ignored', `${JOB}
    export function run(context) {
      log(context.getBeansOfType(Job, true, true).size, context.getBeansOfType(Job, false).size, context.getBeanNamesForType(Job, false));
      log(context.getBeanProvider(Date).getIfAvailable('v'));
      attempt(() => context.getBeanProvider(Date).ifUnique('v'));
    }`,
  [...Array<string>(2).fill('warning unexpected-argument'), '1 1 job', 'warning unexpected-argument', 'undefined', 'invalid-lookup']);
  rule('are refused where they would be lost', `${JOB}
    export function setUp(context) { context.registerBeanDefinition('day', { supplier: () => new Date(), scope: 'prototype' }); }
    export function run(context) { attempt(() => context.getBean(Clock, 1)); attempt(() => context.getBean('day', 1)); }`,
  ['invalid-lookup', 'invalid-lookup']);
});

describe('a factory that gives null', () => {
  const INK = `
    export class Ink {}
    export function setUp(context) { context.registerBeanDefinition('ink', { beanClass: Ink, supplier: () => null }); }`;

  scannedRule('does not answer a required parameter', `${INK} @Component() export class Pen { constructor(ink: Ink) {} }`, [
    'failed no-instance',
  ]);
  scannedRule('is left out of lists, and is null only where the type allows that', `${INK}
    @Component() export class Pen { constructor(all: Ink[], nullable: Ink | null, maybe?: Ink) { log(all.length, nullable, maybe); } }`,
  ['0 null undefined']);
});

rule('@Autowired({ required: false }) makes a parameter optional', `
  class Ink {}
  @Component() export class Pen { constructor(@Autowired({ required: false }) ink: Ink) { log(ink); } }`,
['undefined']);
