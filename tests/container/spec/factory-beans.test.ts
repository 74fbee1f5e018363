import { rule, scannedRule } from './program';

const TOOL = `
  class Tool { constructor(readonly label = 'tool') {} }`;

rule('a product is made on first use, gets only the last hook, and is never destroyed', `
  class Tool { @PostConstruct() init() { log('init'); } @PreDestroy() end() { log('end'); } }
  @Component('tool') export class Maker implements FactoryBean<Tool> {
    getObject() { log('made'); return new Tool(); } getObjectType() { return Tool; }
  }
  @Component() export class Spy implements BeanPostProcessor {
    postProcessBeforeInitialization(bean) { if (bean instanceof Tool) log('before'); }
    postProcessAfterInitialization(bean) { if (bean instanceof Tool) log('after'); }
  }
  export function run(c) { log('refreshed'); log(c.getBean(Tool) === c.getBean('tool'), c.getBeanNamesForType(Maker)); }`,
['refreshed', 'made', 'after', 'true &tool']);

rule('a factory and its product can both be injected, by a bean that comes before them', `${TOOL}
  class Maker implements FactoryBean<Tool> {
    getObject() { return new Tool(); } getObjectType() { return Tool; } isSingleton() { return false; }
  }
  @Component() export class User {
    constructor(a: Tool, b: Tool, maker: Maker) { log(a instanceof Tool, a === b, maker instanceof Maker); }
  }
  @Configuration() export class Config { @Bean() tool(): Maker { return new Maker(); } }`, ['true false true']);

rule("a factory's own dependencies are injected before it makes its product", `${TOOL}
  @Component() export class User { constructor(tool: Tool) { log(tool.label); } }
  @Component() export class Maker implements FactoryBean<Tool> {
    @Value('\${label:wired}') label!: string;
    getObject() { return new Tool(this.label); }
    getObjectType() { return Tool; }
  }`, ['wired']);

rule('a call of a @Bean method that gives a factory leads to the one product', `${TOOL}
  class Maker implements FactoryBean<Tool> { getObject() { log('made'); return new Tool(); } getObjectType() { return Tool; } }
  @Configuration() export class Config { @Bean() tool(): Maker { return new Maker(); } }
  export const run = (c) => log(c.getBean(Config).tool().getObject() === c.getBean('tool'));`, ['made', 'true']);

scannedRule('a product may be async, and may be known by an interface alone', `
  interface Port { number: number }
  @Component() export class User { constructor(port: Port) { log(port.number); } }
  @Component() export class Maker implements FactoryBean<Port> {
    async getObject() { return { number: 80 }; } getObjectType() { return undefined; }
  }`,
  ['80'],
);

rule('a factory is destroyed after the users of its product', `${TOOL}
  @Component() export class User { @Autowired() tool!: Tool; @PreDestroy() end() { log('user'); } }
  @Component() export class Maker implements FactoryBean<Tool> {
    getObject() { return new Tool(); } getObjectType() { return Tool; } @PreDestroy() end() { log('maker'); }
  }`,
['user', 'maker']);
