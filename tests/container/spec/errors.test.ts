// The whole text of each kind of error, so that wording is reviewed like code. Line 2 is a program's first line of code.
import { AnnotationConfigApplicationContext, Component, ContainerError, NoSuchBeanDefinitionError } from 'beanhost';
import { expect, test } from 'vitest';
import { problemText, type Program } from './program';

const PROGRAMS: Record<string, Program> = {
  'a missing bean, with the path to it and the bean that a profile left out': `
    interface NoteStore {}
    @Component() export class NotesPanel { constructor(search: NoteSearch) {} }
    @Component() export class NoteSearch { constructor(store: NoteStore) {} }
    @Component() @Profile('desktop') export class SqliteNoteStore implements NoteStore {}`,
  'candidates that were passed over, each with its reason': `
    interface Store<T> {}
    class Never implements Condition { matches() { return false; } }
    @Component() export class Panel { constructor(@Qualifier('fast') store: Store<string>) {} }
    @Component() export class Slow implements Store<string> {}
    @Component() @Qualifier('fast') export class Numbers implements Store<number> {}
    @Component() @Conditional(Never) export class Remote implements Store<string> {}
    @Configuration() export class Config { @Bean({ autowireCandidate: false }) hidden(): Store<string> { return {}; } }`,
  'a misspelt name': `
    @Component() export class NoteStore {}
    export const run = (c) => c.getBean('noteStroe');`,
  'an ambiguous bean': `
    interface Greeter {}
    @Component() export class English implements Greeter {}
    @Component() export class French implements Greeter {}
    @Component() export class Door { constructor(greeter: Greeter) {} }`,
  'independent mistakes, together and each once': `
    class Missing {}
    @Component() export class A { constructor(missing: Missing) {} }
    @Component() export class NeedsA { constructor(a: A) {} }
    @Component() export class B { @Value('\${no.such.key}') value!: string; }
    @Component() @DependsOn('needA') export class C {}`,
  'a cycle': `
    @Component() export class A { constructor(b: B) {} }
    @Component() export class B { constructor(a: A) {} }`,
  'a cycle of @Bean methods': `
    @Configuration() export class Config {
      @Bean() a(): string { return this.b(); }
      @Bean() b(): string { return this.a(); }
    }`,
  'a bean that is wrapped in a cycle': `
    @Component() export class A { @Autowired() b!: B; }
    @Component() export class B { @Autowired() a!: A; }
    @Component() export class Wrapper { postProcessAfterInitialization(bean: object) { return bean instanceof A ? {} : bean; } }`,
  'a constructor that throws': `
    @Component() export class Panel { constructor(store: Store) {} }
    @Component() export class Store {
      constructor() { throw new RangeError('the disk is full'); }
    }`,
  'a factory that returns nothing': `
    @Configuration() export class Config { @Bean() store(): Date { return undefined!; } }`,
  'a misspelt init method': `
    class Store { open() {} }
    @Configuration() export class Config { @Bean({ initMethod: 'opne' }) store(): Store { return new Store(); } }`,
  'a clash of names': {
    'in/a.ts': '\n@Component() export class Store {}', 'in/b.ts': '\n\n@Component() export class Store {}',
    'main.ts': "\n@Configuration() @ComponentScan('./in') export class Config {}",
  },
  'a folder that is not there': "\n@Configuration() @ComponentScan('./none') export class Config {}",
  'refused overriding': `
    @Configuration() export class One { @Bean() word(): string { return 'one'; } }
    @Configuration() export class Two { @Bean() word(): string { return 'two'; } }
    export function setUp(c) { c.setAllowBeanDefinitionOverriding(false); }`,
  'a misspelt field of a definition': "\nexport function setUp(c) { c.registerBeanDefinition('a', { beanClass: Date, lazyinit: true }); }",
  'imports in a circle': `
    class Back implements ImportSelector { selectImports() { return [Config]; } }
    @Import(Back) class Other {}
    @Configuration() @Import(Other) export class Config {}`,
  'an unknown scope': "\n@Component() @Scope('prototyp') export class A {}\nexport const run = (c) => c.getBean('a');",
  'the wrong type': "\n@Component() export class A {}\nexport const run = (c) => c.getBean('a', Date);",
  'a bean that is no factory': "\n@Component() export class A {}\nexport const run = (c) => c.getBean('&a');",
  'an abstract definition': "\nexport function run(c) { c.registerBeanDefinition('a', { abstract: true }); c.getBean('a'); }",
  'a bean that has to be awaited': `
    @Component() @Lazy() export class Slow { @PostConstruct() async init() {} }
    export const run = (c) => c.getBean(Slow);`,
  'a second refresh': '\nexport const run = (c) => c.refresh();',
  'a lookup before refresh': "\nexport function setUp(c) { c.getBean('a'); }",
  'a value of the wrong type': "\n@Component() export class Server {\n@Value('${port:abc}') port!: number;\n}",
  'a bad expression': "\n@Component() export class Server {\n@Value('#{1 +}') port!: number;\n}",
  'a bad profile': "\n@Component()\n@Profile('a & b | c')\nexport class Server {}",
  'a missing property file': "\n@Configuration()\n@PropertySource('./none.properties')\nexport class Config {}",
  'a processor that throws': `
    @Component() export class Editor implements BeanFactoryPostProcessor {
      postProcessBeanFactory() { throw new Error('no'); }
    }`,
  'a listener that throws during refresh': `
    @Component() export class Ear {
      @EventListener() hear(event: ContextRefreshedEvent) { throw new Error('no'); }
    }`,
  'a destroy method that throws': `
    @Component() export class Store {
      @PreDestroy() end() { throw new Error('no'); }
    }`,
  'a bean that was made too early': `
    @Component() export class Metrics {}
    @Component() export class Timing { constructor(metrics: Metrics) {} postProcessAfterInitialization(bean: object) { return bean; } }`,
};

test.each(Object.entries(PROGRAMS))('%s', async (_, program) => {
  expect(await problemText(program)).toMatchSnapshot();
});

test('an interface under reflection', async () => {
  expect(
    await problemText('\ninterface Greeter {}\n@Component() export class Door { constructor(greeter: Greeter) {} }', 'registered'),
  ).toMatchSnapshot();
});

test('an error is plain data too, with what was thrown as its cause', async () => {
  class Store {}
  @Component() class Panel { constructor(readonly store: Store) {} }
  const error = await new AnnotationConfigApplicationContext(Panel).refresh().then(() => undefined, (thrown: ContainerError) => thrown);
  expect(error?.cause).toBeInstanceOf(NoSuchBeanDefinitionError);
  expect(JSON.parse(JSON.stringify(error?.problem))).toMatchObject({
    code: 'missing-bean',
    path: [{}, { name: 'Store', note: 'missing' }],
  });
  expect(new ContainerError(error!.problem).message).toBe(error?.message);
});
