import { describe, expect, test } from 'vitest';
import { problemText, rule, scannedRule } from './program';

describe('a listener with type arguments', () => {
  const EVENTS = `
    export class Entity {} export class Sale extends Entity {} export class Customer extends Entity {}
    export class Saved<T> { constructor(readonly item: T) {} }
    export class SaleSaved extends Saved<Sale> {}
    export class CustomerSaved extends Saved<Customer> {}`;
  const hears = (type: string, ...events: string[]): string => `${EVENTS}
    @Component() export class Ear {
      @EventListener() on(event: ${type}) { log(event.constructor.name, event.item?.constructor.name); }
    }
    export function run(context) { for (const event of [${events.join()}]) context.publishEvent(event); }`;
  const BOTH = ['new SaleSaved()', 'new CustomerSaved()'];

  scannedRule('hears the subclasses that have them', hears('Saved<Sale>', ...BOTH), ['SaleSaved undefined']);
  for (const type of ['Saved<Entity>', 'Saved<Sale | Customer>', 'Saved<unknown>', 'Saved<object>', 'Saved<Sale> | Saved<Customer>']) {
    scannedRule(`hears both as ${type}`, hears(type, ...BOTH), ['SaleSaved undefined', 'CustomerSaved undefined']);
  }
  scannedRule('goes by what the fields hold where the class does not tell',
    hears('Saved<Sale>', 'new Saved(new Sale())', 'new Saved(new Customer())', "new Saved('text')", 'new Saved()'),
    ['Saved Sale', 'Saved undefined']);
  scannedRule('tells primitives and lists apart', hears('Saved<string[]>', "new Saved(['a'])", 'new Saved([1])', "new Saved('a')"), [
    'Saved Array',
  ]);
  scannedRule('is not woken for the others as an ApplicationListener', `${EVENTS}
    @Component() @Lazy() export class Ear implements ApplicationListener<Saved<Sale>> {
      constructor() { log('made'); }
      onApplicationEvent(event: Saved<Sale>) { log(event.constructor.name); }
    }
    export function run(context) { context.publishEvent(new CustomerSaved()); log('next'); context.publishEvent(new SaleSaved()); }`,
  ['next', 'made', 'SaleSaved']);
});

describe('a condition', () => {
  const listener = (options: string): string => `
    class Sale { constructor(readonly total: number) {} }
    @Component() export class Limits { large = 100; }
    @Component() @Lazy() export class Ear {
      constructor() { log('made'); }
      @EventListener(${options}) on(sale: Sale) { log('heard', sale.total); }
    }
    export function run(context) { for (const total of [5, 500]) { log(total); context.publishEvent(new Sale(total)); } }`;
  const LARGE_ONLY = ['5', '500', 'made', 'heard 500'];

  for (const event of ['#sale', '#event', '#a0', '#p0', '#root.event', '#root.args[0]', 'event', 'args[0]']) {
    scannedRule(`on ${event} lets a lazy bean sleep until it holds`, listener(`{ condition: '${event}.total > 100' }`), LARGE_ONLY);
  }
  rule('may name a bean, and stand beside classes', listener("{ classes: [Sale], condition: '#a0.total > @limits.large' }"), LARGE_ONLY);
  rule('may be a function', listener('Sale, { condition: (sale: Sale) => sale.total > 100 }'), LARGE_ONLY);
  rule('that gives no boolean is an error', listener("{ condition: '#event.total' }"), ['5', 'failed bad-expression']);

  test('that cannot be read is warned of at its line, and never holds', async () => {
    expect(await problemText(listener("{ condition: '#sael.total > 1' }"))).toMatch(
      /^warning .*no variable #sael here\. Did you mean "sale"\? So Ear\.on hears nothing\.\n {2}at main\.ts:6\n.*\n5\n500$/,
    );
  });
});

rule('each item of a Set that a listener returns is published', `
  class Asked {} class Answer { constructor(readonly text: string) {} }
  @Component() export class Ear {
    @EventListener() reply(event: Asked) { return new Set([new Answer('a'), new Answer('b')]); }
    @EventListener() note(event: Answer) { log(event.text); }
  }
  export function run(context) { context.publishEvent(new Asked()); }`,
['a', 'b']);

scannedRule('an inner bean that is an ApplicationListener hears events', {
  'main.ts': `
    export class Ear implements ApplicationListener<object> { onApplicationEvent(event: object) { log(event.constructor.name); } }
    export class Head { ear: Ear; }
    @Configuration() @ImportResource('./beans.xml') export class Setup {}`,
  'beans.xml': '<beans><bean class="./main#Head"><property name="ear"><bean class="./main#Ear"/></property></bean></beans>',
}, ['ContextRefreshedEvent', 'ContextClosedEvent']);
