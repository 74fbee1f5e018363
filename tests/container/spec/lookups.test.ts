import { AnnotationConfigApplicationContext, type BeanToken } from 'beanhost';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { rule, scannedRule } from './program';

rule('a provider falls back, or does nothing, where it has no bean to give', `
  abstract class Tax {} class Coupon {}
  @Component() export class Vat extends Tax {}
  @Component() export class Duty extends Tax {}
  export function run(context) {
    const [none, one, two] = [Coupon, Vat, Tax].map((type) => context.getBeanProvider(type));
    log(none.getIfAvailable(() => 'spare'), one.getIfAvailable(() => 'spare') instanceof Vat, two.getIfUnique(() => 'spare'));
    for (const each of [none, one]) each.ifAvailable((bean) => log('available', bean.constructor.name));
    for (const each of [none, one, two]) each.ifUnique((bean) => log('unique', bean.constructor.name));
  }`,
['spare true spare', 'available Vat', 'unique Vat']);

rule('getBeansWithAnnotation gives the beans whose class or @Bean method has it', `
  const Audited = defineAnnotation('Audited');
  @Component() @Audited() @Lazy() export class Till {}
  @Configuration() export class Setup { @Bean() @Audited() opened(): Date { return new Date(); } }
  export function run(context) { for (const [name, bean] of context.getBeansWithAnnotation(Audited)) log(name, bean.constructor.name); }`,
['till Till', 'opened Date']);

scannedRule('getType gives a class and makes no bean', `
  export interface Greeter {}
  export class Cup {}
  @Component() @Lazy() export class Till { constructor() { log('made'); } }
  @Component() @Lazy() export class Mould implements FactoryBean<Cup> { getObject() { log('made'); } getObjectType() { return Cup; } }
  @Configuration() export class Setup { @Bean() @Lazy() greeter(): Greeter { return {}; } }
  export function run(context) {
    for (const name of ['till', 'mould', '&mould', 'greeter', 'no']) attempt(() => context.getType(name)?.name);
  }`,
['Till', 'Cup', 'Mould', 'undefined', 'missing-bean']);

rule('autowireBean injects an object that is no bean, and calls none of its callbacks', `
  @Component() export class Clock {}
  class Report {
    @Autowired() clock!: Clock;
    @Value('3') pages!: number;
    @Autowired() use(clock: Clock) { log('method', clock === this.clock); }
    @PostConstruct() ready() { log('ready'); }
  }
  export function run(context) { log(context.autowireBean(new Report()).pages + 1, context.getBeanNamesForType(Report).length); }`,
['method true', '4 0']);

describe('a token', () => {
  scannedRule('names a value with no class', `
    export const PORT: BeanToken<number> = 'port';
    @Configuration() export class Setup { @Bean(PORT) chosen(): number { return 80; } }
    @Component() export class Server { constructor(@Inject(PORT) at: number) { log(at); } }`,
  ['80']);

  test('gives a lookup its type', async () => {
    const PORT: BeanToken<number> = 'port';
    await using context = new AnnotationConfigApplicationContext();
    context.getBeanFactory().registerSingleton(PORT, 80);
    await context.refresh();
    expectTypeOf(context.getBean(PORT)).toEqualTypeOf<number>();
    expectTypeOf(context.getBean('port')).toEqualTypeOf<unknown>();
    expect(await context.getBeanAsync(PORT)).toBe(80);
  });
});

describe('a FactoryBean', () => {
  const MOULD = 'class Cup {} class Mould { getObject() { return new Cup(); } getObjectType() { return Cup; } }';

  rule('from a supplier is matched by its objectType before it is made', `${MOULD}
    export function setUp(context) {
      context.registerBeanDefinition('cup', { supplier: () => (log('made'), new Mould()), objectType: Cup, lazyInit: true });
    }
    export function run(context) { log(context.getBeanNamesForType(Cup)); log(context.getBean(Cup) instanceof Cup); }`,
  ['cup', 'made', 'true']);
  rule('is not made of a plain bean by an objectType', `${MOULD}
    export function setUp(context) { context.registerBeanDefinition('cup', { supplier: () => new Cup(), objectType: Cup }); }
    export function run(context) { log(context.getBean(Cup) instanceof Cup); }`,
  ['true']);
  rule('is itself selected by a qualifier with "&"', `
    ${MOULD.replace('class Mould', '@Component() export class Mould implements FactoryBean<Cup>')}
    @Component() export class Potter { constructor(@Qualifier('&mould') mould: Mould) { log(mould instanceof Mould); } }`,
  ['true']);
});

describe('with overriding off, a @Bean method with the name of a scanned bean', () => {
  const program = (made: string): string => `
    export function setUp(context) { context.setAllowBeanDefinitionOverriding(false); }
    @Component() export class Store {}
    @Configuration() export class Setup { @Bean() store(): ${made} { log('method'); return new ${made}(); } }`;

  scannedRule('replaces it if it makes the same class', program('Store'), ['method']);
  scannedRule('is refused if it makes another', program('Date'), ['failed overriding-refused']);
});

describe('@PropertySource', () => {
  rule('passes over an optional file whose path has an unset placeholder', `
    @Configuration() @PropertySource('./\${unset}/shop.properties', { ignoreResourceNotFound: true })
    export class Setup { constructor() { log('started'); } }`,
  ['started']);
  scannedRule('counts on a registered class with no stereotype', {
    'main.ts': `
      @PropertySource('./shop.properties') export class Setup {}
      export function setUp(context) { context.register(Setup); }
      export function run(context) { log(context.getEnvironment().getProperty('shop.name')); }`,
    'shop.properties': 'shop.name=Corner',
  }, ['Corner']);
});
