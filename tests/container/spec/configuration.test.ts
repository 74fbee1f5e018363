import { describe } from 'vitest';
import { rule, scannedRule } from './program';

const PART = `
  class Part { constructor(readonly label: string) { log(label); } }`;

describe('conditions', () => {
  const skipping = (phase: string) => ({
    'p.properties': 'read=yes',
    'main.ts': `${PART}
      class Never implements Condition { matches() { return false; } getConfigurationPhase() { return '${phase}' as const; } }
      class Extra { @Bean() imported(): Part { return new Part('imported'); } }
      @Configuration() @Conditional(Never) @PropertySource('./p.properties') @Import(Extra) export class Config {
        @Bean() own(): Part { return new Part('own'); }
      }
      export const run = (c) => log(c.getEnvironment().getProperty('read'), c.containsBean('config'));`,
  });
  rule('failing while parsing, a class has no effect at all', skipping('parse-configuration'), ['undefined false']);
  rule('failing at registration, it is parsed, and neither it nor its imports give beans', skipping('register-bean'), ['yes false']);

  rule('at registration a condition sees the @Bean methods before it, and its own annotation', `${PART}
    class Missing implements Condition {
      getConfigurationPhase() { return 'register-bean' as const; }
      matches(context: ConditionContext, metadata: AnnotatedTypeMetadata) {
        return !context.registry.containsBeanDefinition(metadata.getAnnotationAttributes(Unless)!.value);
      }
    }
    const Unless = defineAnnotation<{ value: string }>('Unless', Conditional(Missing));
    @Configuration() export class Own { @Bean() store(): Part { return new Part('own'); } }
    @Configuration() @Unless('store') export class Fallback { @Bean() spare(): Part { return new Part('spare'); } }
    @Configuration() @Unless('cache') export class Other { @Bean() cache(): Part { return new Part('cache'); } }`, ['own', 'cache']);

  rule('@Profile takes !, & and |', `${PART}
    export function setUp(c) { c.getEnvironment().setActiveProfiles('prod', 'eu'); }
    @Configuration() @Profile('prod | test') export class Config {
      @Bean() @Profile('prod & !us') a(): Part { return new Part('a'); }
      @Bean() @Profile('prod & us') b(): Part { return new Part('b'); }
      @Bean() @Profile('!(us | test) & eu') c(): Part { return new Part('c'); }
    }`, ['a', 'c']);
});

describe('imports and member classes', () => {
  rule('member classes, then imports, then own methods, then inherited ones', `${PART}
    class Extra { @Bean() imported(): Part { return new Part('imported'); } }
    class Member { @Bean() member(): Part { return new Part('member'); } }
    class Base { @Bean() inherited(): Part { return new Part('inherited'); } }
    @Configuration() @Import(Extra) export class Config extends Base {
      static Member = Member;
      static Helper = class { constructor() { log('no bean'); } };
      @Bean() own(): Part { return new Part('own'); }
    }`, ['member', 'imported', 'own', 'inherited']);

  rule('a class that is imported twice is one bean, and selectors may select selectors', `
    class Plain { constructor() { log('plain'); } }
    class Inner implements ImportSelector { selectImports(metadata: AnnotationMetadata) { log(metadata.className); return [Plain]; } }
    class Outer implements ImportSelector { selectImports() { return [Inner]; } }
    @Configuration() @Import(Outer) export class One {}
    @Configuration() @Import(Plain) export class Two {}`, ['One', 'plain']);

  rule('a deferred selector comes after every other class', `${PART}
    class Auto { @Bean() auto(): Part { return new Part('auto'); } }
    class Selector implements DeferredImportSelector { readonly deferred = true; selectImports() { return [Auto]; } }
    @Configuration() @Import(Selector) export class One {}
    @Configuration() export class Two { @Bean() part(): Part { return new Part('two'); } }`, ['two', 'auto']);

  rule('a registrar is given the environment and the importing class, and is no bean', `${PART}
    class Registrar implements ImportBeanDefinitionRegistrar, EnvironmentAware {
      environment!: Environment;
      setEnvironment(environment: Environment) { this.environment = environment; }
      registerBeanDefinitions(metadata: AnnotationMetadata, registry: BeanDefinitionRegistry) {
        const label = this.environment.resolvePlaceholders(metadata.getAnnotationAttributes(EnablePart)!.value);
        registry.registerBeanDefinition('part', { beanClass: Part, constructorArgs: [label] });
      }
    }
    const EnablePart = defineAnnotation<{ value: string }>('EnablePart', Import(Registrar));
    @Configuration() @EnablePart('\${label:wheel}') export class Config {}
    export const run = (c) => log(c.getBeanNamesForType(Registrar).length);`, ['wheel', '0']);

  rule('an ImportAware class is told who imported it before its methods run', `${PART}
    @Configuration() class Caching implements ImportAware {
      size = 0;
      setImportMetadata(metadata: AnnotationMetadata) { this.size = metadata.getAnnotationAttributes(EnableCaching)!.size; }
      @Bean() cache(): Part { return new Part('size ' + this.size); }
    }
    const EnableCaching = defineAnnotation<{ size: number }>('EnableCaching', Import(Caching));
    @Configuration() @EnableCaching({ size: 8 }) export class Config {}`, ['size 8']);

  rule('@PropertySource is repeatable, a later one wins, and an earlier one can name it', {
    'a.properties': 'x=a\ny=a\nnext=b.yaml', 'b.yaml': 'x: b',
    'main.ts': `
      @Configuration() @PropertySource('./a.properties') @PropertySource('classpath:\${next}') @PropertySource(
        './none', { ignoreResourceNotFound: true }
      )
      export class Config { constructor(@Value('\${x}\${y}') both: string) { log(both); } }`,
  }, ['ba']);

  rule('@ImportResource takes another reader', {
    'beans.txt': 'one two',
    'main.ts': `${PART}
      class Words implements BeanDefinitionReader {
        loadBeanDefinitions(file: string, { registry, resourceLoader }: ConditionContext) {
          for (
            const word of resourceLoader.getResource(file).readText().split(' ')
          ) registry.registerBeanDefinition(word, { beanClass: Part, constructorArgs: [word] });
        }
      }
      @Configuration() @ImportResource('./beans.txt', { reader: Words }) export class Config {}`,
  }, ['one', 'two']);
});

describe('@Bean methods', () => {
  rule('in a @Configuration a call gives the bean, by its scope and under its own name', `${PART}
    @Configuration() export class Config {
      @Bean({ name: ['renamed', 'other'] }) one(): Part { return new Part('one'); }
      @Bean() @Scope('prototype') many(label: string = 'many'): Part { return new Part(label); }
      @Bean() user(): number { log(this.one() === this.one(), this.many() === this.many('given')); return 0; }
    }
    export const run = (c) => log(c.getBean(Config).one() === c.getBean('other'), c.containsBean('one'));`,
  ['one', 'many', 'given', 'true false', 'true false']);

  rule('in a plain component, or when static, a call is only a call', `${PART}
    @Component() export class Lite { @Bean() a(): Part { return new Part('a'); } @Bean() b(): Part { return this.a(); } }
    @Configuration() export class Full { @Bean() static c(): Part { return new Part('c'); } @Bean() d(): Part { return Full.c(); } }
    export const run = (c) => log(c.getBean('a') === c.getBean('b'), c.getBean('c') === c.getBean('d'));`,
  ['a', 'a', 'c', 'c', 'false false']);

  rule('an override is used, with or without the annotation, and may call super', `${PART}
    class Base { @Bean() a(): Part { return new Part('base a'); } @Bean() b(): Part { return new Part('base b'); } }
    @Configuration() export class Config extends Base {
      @Bean() a(): Part { log('around'); return super.a(); }
      b(): Part { return new Part('own b'); }
    }`, ['around', 'base a', 'own b']);

  rule('methods that call each other in a circle get a cycle error', `
    @Configuration() export class Config { @Bean() a(): string { return this.b(); } @Bean() b(): string { return this.a(); } }`,
  ['failed circular-dependency']);

  rule('so do async ones, after an await', `
    @Configuration() export class Config {
      @Bean() async a(): Promise<string> { await null; return this.b(); }
      @Bean() async b(): Promise<string> { await null; return this.a(); }
    }`, ['failed circular-dependency']);

  rule('values that are falsy are beans like any other', `
    @Configuration() export class Config {
      @Bean() zero(): number { log('made'); return 0; }
      @Bean() off(): boolean { return false; }
      @Bean() user(zero: number, off: boolean): string { log(zero, off, this.zero()); return ''; }
    }
    export const run = (c) => log(c.getBean('zero'), c.getBean('user') === '');`, ['made', '0 false 0', '0 true']);

  rule('what a method returns is injected and initialized by its real class', `
    class Base {}
    class Real extends Base { @Value('\${v:set}') value!: string; @PostConstruct() init() { log(this.value); } close() { log('closed'); } }
    @Configuration() export class Config { @Bean() bean(): Base { return new Real(); } }
    export const run = (c) => log(c.getBean(Real) === c.getBean('bean'));`, ['set', 'true', 'closed']);

  scannedRule('a @Bean method replaces a scanned component of its name', `
    @Component() export class Shop { label = 'scanned'; }
    @Configuration() export class Config { @Bean() shop(): Shop { return Object.assign(new Shop(), { label: 'method' }); } }
    export const run = (c) => log(c.getBean(Shop).label);`, ['method']);
});
