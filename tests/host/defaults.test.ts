import { AnnotationConfigApplicationContext, Bean, ConditionalOnMissingBean, Configuration } from 'beanhost';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { docFiles } from '../support/docs';
import { writeFiles, type Files } from '../support/scratch';
import { makeHost, source, startHost } from './plugins';

const plugin = (body: string): string => source(`import { ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty, Fallback, `
  + `Import, Qualifier } from 'beanhost'; ${body}`);
const API = { 'api.ts': plugin('export interface Store<T = string> {} export interface Other {} @Component() export class Api {}') };
const using = (body: string): string => plugin(`import type { Other, Store } from 'api'; ${body}`);

const namesIn = ({ host }: { host: any }): string[] =>
  host.report().beans.filter((bean: any) => bean.plugin && bean.plugin !== 'api').map((bean: any) => bean.name);
const beansOf = async (files: Files, properties = {}): Promise<string[]> => namesIn(await startHost({ ...API, ...files }, { properties }));

test("the manual's default gives way to a plugin's bean, and is back when that is turned off", async () => {
  const big = plugin(`import type { Dictionary } from 'speller'; @Component() export class Big implements Dictionary { has = () => true;
    }`);
  const made = await startHost({ ...docFiles('docs/defaults.md'), 'big.ts': big });
  const knowsHost = (): boolean => made.host.context.getBean<any>('speller:speller').check('host');
  expect([knowsHost(), namesIn(made)]).toEqual([true, ['speller:tinyDictionary', 'speller:speller', 'big:big']]);
  await made.host.setEnabled('big', false);
  expect(knowsHost()).toBe(false);
});

test('a fallback stays in lists, and a bean that is no default candidate comes only by a qualifier', async () => {
  const { host } = await startHost({ ...API, 'p.ts': using(`@Configuration() export class Config {
      @Bean() @Fallback() spare(): Store { return 'spare'; } @Bean() usual(): Store { return 'usual'; }
      @Bean({ defaultCandidate: false }) special(): Store { return 'special'; }
      @Bean({ defaultCandidate: false }) lone(): Other { return 'lone'; } }
    @Component() export class User { got: unknown[];
      constructor(spare: Store, special: Store, all: Store[], @Qualifier('special') asked: Store, lone?: Other) {
        this.got = [spare, special, all, asked, lone]; } }`) });
  expect(host.context.getBean<any>('p:user').got).toEqual(['usual', 'usual', ['spare', 'usual'], 'special', undefined]);
});

describe('a condition on beans', () => {
  const DEFAULT = using('@Component() @ConditionalOnMissingBean() export class Plain implements Store {}');
  const REAL = using('@Component() export class Real implements Store {}');

  test.each<[string, Files, string[]]>([
    ['keeps a default that is alone', { 'a.ts': DEFAULT }, ['a:plain']],
    ['sees a plugin that starts later', { 'a.ts': DEFAULT, 'z.ts': REAL }, ['z:real']],
    ['keeps the first of two defaults', { 'a.ts': DEFAULT, 'z.ts': DEFAULT }, ['a:plain']],
    ['minds type arguments', { 'a.ts': DEFAULT, 'z.ts': REAL.replace('implements Store', '$&<number>') }, ['a:plain', 'z:real']],
    ['sees what a processor registers', {
      'a.ts': DEFAULT,
      'z.ts': using(`export class Late implements Store {} @Component() export class P {
        postProcessBeanDefinitionRegistry(registry) { registry.registerBeanDefinition('late', { beanClass: Late }); } }`),
    }, ['z:p', 'z:late']],
    ['does not count a bean that is itself left out', {
      'a.ts': DEFAULT,
      'z.ts': using("@Component() @ConditionalOnBean('absent') export class Real implements Store {}"),
    }, ['a:plain']],
    ['waits for a bean that is itself conditional', {
      'a.ts': using("@Component() @ConditionalOnBean('plain') export class Extra {}"), 'z.ts': DEFAULT,
    }, ['a:extra', 'z:plain']],
    ['leaves out beans that only wait for each other', {
      'a.ts': using("@Component() @ConditionalOnBean('b') export class A {} @Component() @ConditionalOnBean(A) export class B {}"),
    }, []],
    ["covers a configuration's methods, and does not count them", {
      'a.ts': using(`export class Lamp {} @Configuration() @ConditionalOnMissingBean(Lamp) export class In { @Bean() lamp(): Lamp {
        return {}; } }
        @Configuration() @ConditionalOnBean('absent') export class Out { @Bean() one(): Other { return {}; }
          @Bean() static two(): Other { return {}; } }`),
    }, ['a:in', 'a:lamp']],
    ['brings a default back when its replacement fails', {
      'a.ts': DEFAULT, 'z.ts': using("@Component() export class Real implements Store { constructor() { throw new Error('no'); } }"),
    }, ['a:plain']],
  ])('%s', async (_, files, expected) => {
    expect(await beansOf(files)).toEqual(expected);
  });

  test.each([
    ['an import', "class More {} @Configuration() @Import(More) @ConditionalOnBean('x') export class A {}", /its @Import acts before/],
    ['two supertypes', '@Component() @ConditionalOnMissingBean() export class A implements Store, Other {}', /Store.* or Other/],
    ['no return type', '@Configuration() export class A { @Bean() @ConditionalOnMissingBean() b() { return f(); } }', /return type/],
  ])('fails its own plugin where it has %s', async (_, code, told) => {
    const { states, problemOf } = await startHost({ ...API, 'a.ts': using(code), 'z.ts': DEFAULT });
    expect([states(), problemOf('a')]).toEqual([{ api: 'active', a: 'failed', z: 'active' }, expect.stringMatching(told)]);
    expect(problemOf('a')).toContain('a.ts:1');
  });

  test('says why a bean is missing', async () => {
    const { problemOf } = await startHost({ 'a.ts': plugin(
      "@Component() @ConditionalOnBean('absent') export class A {} @Component() export class B { constructor(a: A) {} }") });
    expect(problemOf('a')).toMatch(/no bean has the name "absent"/);
  });

  test('works in the container alone, where a bean of the same name stays', async () => {
    class Clock { constructor(readonly name: string) {} }
    @Configuration() class Own { @Bean() clock(): Clock { return new Clock('own'); } }
    @Configuration() class Defaults { @Bean() @ConditionalOnMissingBean() clock(): Clock { return new Clock('default'); } }
    for (const [classes, name] of [[[Defaults], 'default'], [[Own, Defaults], 'own'], [[Defaults, Own], 'own']] as const) {
      const context = new AnnotationConfigApplicationContext(...classes);
      await context.refresh();
      expect(context.getBean(Clock).name).toBe(name);
    }
  });

  test('gives after any changes what a fresh start gives, and makes no other bean again', async () => {
    const VERSIONS = [
      DEFAULT, REAL, using('@Component() export class Nothing {}'),
      using('@Configuration() export class C { @Bean() @ConditionalOnMissingBean() made(): Store { return {}; } }'),
      using("@Component() @ConditionalOnBean('plain', 'real') export class Both implements Other {}"),
      using("@Component() @ConditionalOnMissingBean('made') export class Real implements Store {}"),
      using("@Component() export class Real implements Store { constructor() { throw new Error('no'); } }"),
      using('@Component() export class User { constructor(readonly stores: Store[]) {} }'),
    ];
    const stateOf = (made: any): unknown =>
      [made.states(), made.host.report().beans.map((bean: any) => [bean.name, bean.dependencies]), made.host.report().skippedBeans.length];
    const step = fc.tuple(fc.constantFrom('b', 'c', 'd'), fc.nat(VERSIONS.length - 1));
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 6 }), async (steps) => {
      const files: Record<string, string> = { ...API, 'b.ts': DEFAULT, 'c.ts': VERSIONS[2], 'd.ts': VERSIONS[7] };
      const live = await startHost(files);
      const bystander = live.host.context.getBean('api:api');
      for (const [id, version] of steps) await live.edit(id, (files[`${id}.ts`] = VERSIONS[version]));
      const fresh = await startHost(files);
      expect([stateOf(live), live.host.context.getBean('api:api') === bystander]).toEqual([stateOf(fresh), true]);
      await Promise.all([live.host.close(), fresh.host.close()]);
    }), { seed: 1, numRuns: Number(process.env.RANDOM_RUNS ?? 40) });
  });
});

describe('a condition on a property', () => {
  test.each([
    ["'k'", undefined, false], ["'k'", 'on', true], ["'k'", 'FALSE', false], ["'k', { matchIfMissing: true }", undefined, true],
    ["'k', { havingValue: 'Fast' }", 'fast', true], ["'k', { havingValue: false }", 'false', true],
    ["'k', { havingValue: 2, matchIfMissing: true }", '3', false],
  ])('(%s) with the value %s lets a bean in: %s', async (args, value, isIn) => {
    const files = { 'a.ts': plugin(`@Component() @ConditionalOnProperty(${args}) export class A {}`) };
    expect(await beansOf(files, value === undefined ? {} : { k: value })).toEqual(isIn ? ['a:a'] : []);
  });

  test("chooses between two methods of one name by a later class's property file, also after a change", async () => {
    const made = makeHost({
      'a/a.ts': plugin(`@Configuration() export class A {
        @Bean({ name: 'mode' }) @ConditionalOnProperty('a.mode', { havingValue: 'slow', matchIfMissing: true }) slow() { return 'slow'; }
        @Bean({ name: 'mode' }) @ConditionalOnProperty('a.mode', { havingValue: 'fast' }) fast() { return 'fast'; } }`),
      'a/z.ts': plugin("@Configuration() @PropertySource('./z.properties') export class Z {}"),
    });
    writeFiles(made.folder, { 'a/z.properties': 'a.mode=fast' });
    await made.host.start();
    expect(made.host.context.getBean('a:mode')).toBe('fast');
    writeFiles(made.folder, { 'a/z.properties': '' });
    await made.host.retry('a');
    expect(made.host.context.getBean('a:mode')).toBe('slow');
  });
});
