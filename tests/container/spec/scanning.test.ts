import { describe } from 'vitest';
import { rule, scannedRule } from './program';

const FOLDER = {
  'found/a.ts': `
    export const Gateway = defineAnnotation('Gateway', Service());
    export const Marked = defineAnnotation('Marked');
    @Gateway() export class Carried {}
    @Named('jsr') export class ByNamed {}
    @ManagedBean() export class Managed {}
    @Marked() export class OnlyMarked {}
    export class Plain {}
    @Component() export abstract class Template {}
    @Component() export abstract class Maker { @Lookup('managed') make(): Managed { return null!; } }`,
  'found/deep/b.service.ts': `
    log('b is loaded');
    @Service() export class URLService { constructor() { log('new b'); } }`,
};

/** A program that hands the scanner `options`, and logs the names that it registers. */
const scanning = (options: string, more = '') => ({
  ...FOLDER,
  'main.ts': `
    import { Marked, Plain } from './found/a';
    export function setUp(c) {
      const before = c.getBeanDefinitionCount();
      const scanner = new ClassPathBeanDefinitionScanner(c, { lazyInit: true, ${options} });
      log(scanner.scan(__dirname + '/found'), c.getBeanDefinitionNames().slice(before));
      ${more}
    }`,
});

describe('the scanner', () => {
  scannedRule('it takes what carries @Component, @Named and @ManagedBean, if concrete or with @Lookup, and loads none of it',
    scanning(''), ['5 carried,jsr,managed,maker,URLService']);
  scannedRule('scanning twice is harmless', scanning('', "log(scanner.scan(__dirname + '/found', __dirname + '/found/deep'));"),
    ['5 carried,jsr,managed,maker,URLService', '0']);
  scannedRule('include filters add, and exclude filters win',
    scanning(
      'includeFilters: [{ annotation: Marked }, { assignableTo: Plain }], ' +
        'excludeFilters: [{ regex: /Ma.*|Plain/ }, { annotation: Service }]',
    ),
    ['2 jsr,onlyMarked']);
  scannedRule(
    'the default filters can be turned off',
    scanning("useDefaultFilters: false, includeFilters: [{ match: (type) => type.className === 'Plain' }]"),
    ['1 plain']);
  scannedRule('a resource pattern picks the files', scanning("resourcePattern: '**/*.service.ts', lazyInit: false"), [
    '1 URLService',
    'b is loaded',
    'new b',
  ]);
  scannedRule('a caller can change what a candidate is', scanning('isCandidate: (type) => type.isAbstract'), ['2 template,maker']);
  scannedRule('a name generator and a scope resolver decide for each class', scanning(
    `resourcePattern: 'deep/*', nameGenerator: { generateBeanName: (definition) => 'x' + definition.metadata.className },
     scopeResolver: { resolveScopeMetadata: () => ({ scope: 'prototype' }) }`,
    "log(c.getBeanDefinition('xURLService').scope);"), ['1 xURLService', 'prototype']);

  scannedRule('findCandidateComponents registers nothing', {
    ...FOLDER,
    'main.ts': `
      export function setUp(c) {
        log(
          new ClassPathBeanDefinitionScanner(c).findCandidateComponents(__dirname + '/found/deep').map((each) => each.metadata.className)
        );
        log(c.containsBeanDefinition('URLService'));
      }`,
  }, ['URLService', 'false']);

  scannedRule('a subclass does not inherit its stereotype, scope or laziness', `
    @Component() @Lazy() @Scope('prototype') export class Base {}
    export class Unmarked extends Base {}
    @Component() export class Marked extends Base { constructor() { super(); log('new marked'); } }
    export const run = (c) => log(c.containsBean('unmarked'), c.isSingleton('marked'));`, ['new marked', 'false true']);
});

describe('@ComponentScan', () => {
  const component = (name: string, more = '') => `\n@Component() ${more} export class ${name} { constructor() { log('${name}'); } }`;

  rule('it is repeatable, relative to its file, and may hold placeholders', {
    'a/a.ts': component('A'), 'b/b.ts': component('B'), 'c/c.ts': component('C'),
    'main.ts': `
      @Configuration() @ComponentScan('./b') @ComponentScan({ basePaths: ['./\${folder:a}'] }) export class Config {}`,
  }, ['B', 'A']);

  scannedRule('with no path it scans its own folder, and follows the scans that it finds', {
    'app/config.ts': "\n@Configuration() @ComponentScan() export class AppConfig {}",
    'app/sub/more.ts': "\n@Configuration() @ComponentScan('../../far') export class More {}",
    'far/far.ts': component('Far'),
    'main.ts': `
      import { AppConfig } from './app/config';
      @Configuration() @Import(AppConfig) export class Config {}`,
  }, ['Far']);

  rule('it takes a default proxy mode, which a class may override', {
    'in/a.ts': component('A', "@Scope('prototype')") + component('B', "@Scope('prototype', { proxy: false })"),
    'main.ts': `
      @Configuration() @ComponentScan({ basePaths: ['./in'], scopedProxy: true }) export class Config {}
      export function run(c) { c.getBean('a'); c.getBean('b'); }`,
  }, ['B']);

  rule('it takes a scope resolver and a resource pattern, and @Lazy(false) beats lazyInit', {
    'in/a.bean.ts': component('A') + component('Eager', '@Lazy(false)'), 'in/b.ts': component('B'),
    'main.ts': `
      class Scopes implements ScopeMetadataResolver {
        resolveScopeMetadata(definition) { return { scope: definition.metadata.className === 'A' ? 'prototype' : 'singleton' }; }
      }
      @Configuration() @ComponentScan(
        { basePaths: ['./in'], scopeResolver: Scopes, resourcePattern: '*.bean.ts', lazyInit: true }
      ) export class Config {}
      export const run = (c) => log(c.isPrototype('a'), c.containsBean('b'));`,
  }, ['Eager', 'true false']);
});

rule('a processor can use the reader, and the configuration classes that it registers early are processed', `
  @Configuration() class Late { @Bean() greeting(): string { return 'hello'; } }
  @Profile('off') class Off {}
  @Component() @PriorityOrder(0) export class Adder implements BeanDefinitionRegistryPostProcessor {
    postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry) { new AnnotatedBeanDefinitionReader(registry).register(Late, Off); }
  }
  export const run = (c) => log(c.getBean('greeting'), c.containsBean('off'));`, ['hello false']);

describe('defineAnnotation', () => {
  rule('an annotation carries its meta-annotations, at any depth, and one written on the class wins', `
    const Sleepy = defineAnnotation('Sleepy', Component(), Lazy());
    const Worker = defineAnnotation('Worker', Sleepy(), Scope('prototype'));
    @Worker() export class A {}
    @Worker() @Scope('singleton') export class B {}
    export const run = (c) => log(c.getBeanDefinition('a').lazyInit, c.isPrototype('a'), c.isPrototype('b'));`, ['true true false']);

  rule('attributes have defaults, and may stand for those of a meta-annotation', `
    const Job = defineAnnotation<{ id?: string; kind?: string; tries?: number }>('Job', Service(), Scope('singleton'), {
      defaults: { tries: 3, kind: 'prototype' }, aliases: { id: [Component, 'value'], kind: [Scope, 'value'] },
    });
    @Job({ id: 'first' }) export class A {}
    @Job({ kind: 'singleton', tries: 1 }) export class B {}
    export function run(c) {
      for (const name of c.getBeanNamesForAnnotation(Job)) log(
        name, c.isPrototype(name), c.getBeanMetadata(name).getAnnotationAttributes(Job).tries
      );
    }`, ['first true 3', 'b false 1']);

  rule('a repeatable annotation is read in source order', `
    const Tag = defineAnnotation<{ value: string }>('Tag', { repeatable: true });
    @Component() @Tag('x') @Tag({ value: 'y' }) export class A {}
    export const run = (c) => log(c.getBeanMetadata('a').getAllAnnotationAttributes(Tag).map((each) => each.value));`, ['x,y']);

  rule('annotations for members can be composed too', `
    const Port = defineAnnotation('Port', Value('\${port:80}'));
    const Wired = defineAnnotation('Wired', Autowired());
    const SharedBean = defineAnnotation('SharedBean', Bean(), Primary());
    class Clock { constructor(readonly zone: string) {} }
    @Configuration() export class Config {
      @Bean() a(): Clock { return new Clock('a'); } @SharedBean() b(): Clock { return new Clock('b'); }
    }
    @Component() export class Server { @Port() port!: number; @Wired() clock!: Clock; }
    export const run = (c) => log(c.getBean(Server).port + 1, c.getBean(Server).clock.zone);`, ['81 b']);

  rule('an annotation that carries @Qualifier is a qualifier, matched with its attributes', `
    const Genre = defineAnnotation<{ value: string }>('Genre', Qualifier());
    class Shelf {}
    @Component() @Genre('crime') export class Left extends Shelf {}
    @Component() @Genre('poetry') export class Right extends Shelf {}
    @Component() export class Reader { constructor(@Genre('poetry') shelf: Shelf) { log(shelf.constructor.name); } }`, ['Right']);

  rule('an argument that has to be computed is right', `
    const name = ['com', 'puted'].join('');
    @Component(name) export class A {}
    export const run = (c) => log(c.containsBean('computed'));`, ['true']);
});

rule("the context's name generator and scope resolver count for what it is given afterwards", `
  @Component() export class Clock {}
  export function setUp(c) {
    c.setBeanNameGenerator({ generateBeanName: () => 'generated' });
    c.setScopeMetadataResolver({ resolveScopeMetadata: () => ({ scope: 'prototype' }) });
  }
  export const run = (c) => log(c.containsBean('clock'), c.isPrototype('generated'));`, ['false true']);
