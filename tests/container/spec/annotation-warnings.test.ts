import * as beanhost from 'beanhost';
import * as plugin from 'beanhost/plugin';
import { expect, test } from 'vitest';
import { containerRules } from '../../../container/hosting';
import { hostRules } from '../../../main/host/contributions/annotation-rules';
import { problemText, rule, scannedRule } from './program';

const onClass = (annotations: string): string => `${annotations} @Service() export class Till {}`;
const inClass = (members: string): string => `@Component() export class Ink {} @Configuration() export class Till { ${members} }`;
const JOB = `interface Timing { zone?: string } interface Options extends Timing { value?: number; mode?: 'fast' | 'slow'; tags?: string[] }
  const Job = defineAnnotation<Options>('Job', { targets: ['class'] });`.replace('\n', '');

test('every public annotation has a rule', () => {
  const ruled = [...containerRules(), ...hostRules()].flatMap(([annotations]) => annotations.map(({ annotationName }) => annotationName));
  const names = Object.entries({ ...beanhost, ...plugin }).filter(([, value]) => 'annotationName' in value).map(([name]) => name);
  expect(ruled.sort()).toEqual(names.sort());
});

test('a warning has the place, a near match and a fix', async () => {
  expect(await problemText(`\n${inClass("\n@Bean({ initMetod: 'open' }) day(): Date { return new Date(); }")}`)).toBe([
    'warning [unknown-option] @Bean has no option "initMetod", so it is ignored. Did you mean "initMethod"?',
    '  at main.ts:3',
    'Fix: use one of name, initMethod, destroyMethod, autowireCandidate, defaultCandidate.',
  ].join('\n'));
});

test.each([
  [onClass('@Configuration({ proxyBeanMethods: false })'), '@Configuration takes text, and is given { proxyBeanMethods }.'],
  [onClass("@Scope('prototype', { proxyMode: 1 })"), '@Scope has no option "proxyMode"'],
  [onClass("@Lazy('false')"), '@Lazy takes true or false, and is given "false".'],
  [onClass('@Primary(false)'), '@Primary takes no argument, so false is ignored.'],
  [onClass("@Role('suport')"), 'Did you mean "support"?'],
  [onClass('@Profile()'), '@Profile has no argument.'],
  [onClass("@ComponentScan(['./a'])"), 'and is given a list.'],
  [onClass("@ComponentScan('.', './other')"), '@ComponentScan takes one argument, so "./other" is ignored.'],
  [onClass('@ComponentScan({ excludeFilters: [{ regex: /x/, type: 1 }] })'), 'has no option "excludeFilters.type"'],
  [onClass('@PostConstruct()'), '@PostConstruct has no effect on the class Till.'],
  [inClass('@Bean() day = new Date();'), '@Bean has no effect on the field Till.day.'],
  [inClass('@Autowired() static ink: Ink;'), '@Autowired has no effect on the static field Till.ink.'],
  [inClass("@Qualifier('ink') ink: Ink;"), '@Qualifier has no effect on the field Till.ink.'],
  [inClass('@Primary() day() {}'), '@Primary has no effect on the method Till.day.'],
  [inClass("use(@Value('1') size: number) {}"), '@Value has no effect on a parameter of the method Till.use.'],
  [inClass('constructor(@Autowired({ require: false }) ink: Ink) {}'), 'Did you mean "required"?'],
  [inClass("@Value('1') @Value('2') size: number;"), '@Value is on the field Till.size twice'],
  [inClass("@EventListener({ condtion: 'false' }) on(event: Ink) {}"), 'Did you mean "condition"?'],
  [JOB + onClass("@Job({ zoen: 'UTC' })"), '@Job has no option "zoen", so it is ignored. Did you mean "zone"?'],
  [JOB + onClass("@Job({ mode: 'fats' })"), 'Did you mean "fast"?'],
  [JOB + onClass('@Job({ tags: [1] })'), '@Job takes text as "tags", and is given 1.'],
  [JOB + onClass("@Job('5')"), 'or a number, and is given "5".'],
  [JOB + inClass('@Job() run() {}'), '@Job has no effect on the method Till.run.'],
  [`const Safe = defineAnnotation('Safe'); ${onClass('@Safe({ readOnly: true })')}`, '@Safe has no option "readOnly"'],
  [`const Odd = defineAnnotation('Odd', { repeatible: true }); ${onClass('@Odd()')}`, 'Did you mean "repeatable"?'],
  [`const Odd = defineAnnotation('Odd', Lazy(0)); ${onClass('@Odd()')}`, '@Odd carries a @Lazy that takes true or false'],
])('%s is warned of', async (program, expected) => {
  const text = await problemText(program);
  expect(text).toContain(expected);
  expect(text.match(/^warning/gm)).toHaveLength(1);
});

rule('a registered class is checked as a scanned one is', inClass('constructor(@Lazy(1) ink: Ink) {} @PreDestroy() static end() {}'), [
  'warning unexpected-argument', 'warning misplaced-annotation',
]);

scannedRule('what may take effect gives no warning', `${JOB}
  interface Open { known?: number; [other: string]: unknown }
  const Tagged = defineAnnotation<Open>('Tagged');
  const Gateway = defineAnnotation('Gateway', Service());
  const Step = defineAnnotation<{ value: { at: number } | string; type?: Class }>('Step');
  @Job(5) @Tagged({ other: 1 }) @Gateway('door') export class Gate { @Step({ value: { at: 1 }, type: Date }) @Order(1) first() {} }
  export function run(context) { log(context.containsBean('door')); }`,
['true']);

scannedRule("no lazy bean's module is run for an argument's sake", {
  'main.ts': "@Configuration() @ComponentScan('./till.ts') export class Setup {} export function run(it) { log(it.containsBean('till')); }",
  'till.ts': `
    log('module');
    const Job = defineAnnotation<{ at: number }>('Job');
    @Component() @Lazy() @Job({ at: Date.now() }) export class Till {}`,
}, ['true']);
