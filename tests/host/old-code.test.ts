import { beforeAll, describe, expect, test } from 'vitest';
import { Application } from './program';

const IMPORTS = `import {
    ApplicationContext, Bean, Component, Configuration, ContextRefreshedEvent, EventListener, MapPropertySource, ObjectProvider, PreDestroy,
    type BeanDefinitionRegistryPostProcessor, type BeanFactoryPostProcessor, type BeanPostProcessor,
  } from 'beanhost';
  import { Command, PluginContext, PluginsChanged, Setting, Settings } from 'beanhost/plugin';`;

const BYSTANDERS = {
  'base.ts': 'export interface Filter {}\nexport class Base {}',
  'stay.ts': `${IMPORTS} import type { Filter } from 'base';
    @Component() export class Plain {}
    @Configuration() export class Config { @Bean() made(): Date { return new Date(); } }
    @Component() export class Given { constructor(readonly filters: Filter[] = []) {} }
    @Component() export class Describer implements BeanFactoryPostProcessor {
      postProcessBeanFactory(factory: any) {
        for (const name of factory.getBeanDefinitionNames()) factory.getBeanDefinition(name).description = 'seen';
      }
    }
    @Component() export class Asks {
      constructor(private filters: ObjectProvider<Filter>) {}
      @EventListener() changed(event: PluginsChanged) { this.filters.getIfAvailable(); }
    }`,
};

/** Each has a class `Main`. */
const KINDS: Record<string, string> = {
  'a bean that others are given': "import type { Filter } from 'base'; @Component() export class Main implements Filter {}",
  'a configuration class': 'export class Main {} @Configuration() export class Config { @Bean() one(): Main { return new Main(); } }',
  'an event and its listener': `export class Main {}
    @Component() export class Ear {
      constructor(private context: ApplicationContext) {}
      @EventListener() heard(event: Main) {}
      @EventListener() refreshed(event: ContextRefreshedEvent) { this.context.publishEvent(new Main()); }
    }`,
  'timers, listeners and what it owns': `setInterval(() => Main, 1e6);
    @Component() export class Main {
      constructor(plugin: PluginContext) { setInterval(() => this, 1e6); process.on('custom', () => this); plugin.own(() => this); }
      @PreDestroy() async end() {}
    }`,
  'settings and a command': '@Settings() export class Main { @Setting() step = 1; @Command({ title: "Go" }) go() {} }',
  'a property source': `@Component() export class Main {
      constructor(context: ApplicationContext) {
        context.getEnvironment().getPropertySources().addFirst(new MapPropertySource('mine', { Main }));
      }
    }`,
  'a mapper': `import { Mapper, MapperScan, Select } from 'sql-mapper';
    @Configuration() @MapperScan() export class Config {}
    @Mapper() export abstract class Main { @Select('SELECT 1') abstract one: () => number; }`,
  'a scheduled job': "import { Scheduled } from 'scheduler'; @Component() export class Main { @Scheduled({ everyMs: 1e6 }) tick() {} }",
  'a registry post-processor': `import { Base } from 'base'; export class Main extends Base {}
    @Component() export class Processor implements BeanDefinitionRegistryPostProcessor {
      postProcessBeanDefinitionRegistry(registry: any) {
        for (const name of ['own', 'stay:plain', 'stay:extra']) registry.registerBeanDefinition(name, { beanClass: Main });
      }
    }`,
  'a factory post-processor': `@Component() export class Main implements BeanFactoryPostProcessor {
      postProcessBeanFactory(factory: any) { factory.getBeanDefinition('stay:made').supplier = () => new Main(); }
    }`,
  'a bean post-processor': `@Component() export class Main implements BeanPostProcessor {
      postProcessAfterInitialization(bean: object, name: string) {
        return name === 'stay:plain' ? new Proxy(bean, { has: () => !Main }) : bean;
      }
    }`,
};

const FAULT = '@Component() export class Bad { constructor() { throw new Error(); } }';

/** `save(code)` gives the plugin `p` that code, and makes the change. */
function run(body: string, nodeOptions: readonly string[] = []): any {
  const { lines, stderr } = new Application(BYSTANDERS).run(`{
    const host = new PluginHost({ home: __dirname, bundled: true });
    const file = __dirname + '/plugins/p.ts';
    const save = (code) => (require('fs').writeFileSync(file, ${JSON.stringify(IMPORTS)} + code), host.retry(stateOfP() ? 'p' : 'stay'));
    const stateOfP = () => host.report().plugins.find(({ id }) => id === 'p')?.state;
    // A weak reference holds until the turn that made it is over.
    const collect = async () => { await turn(); gc(); };
    await host.start();
    const { context } = host;
    console.log(JSON.stringify({ ...await (async () => { ${body} })(), wasLive: host.context === context }));
    await host.close();
  }`, ['--expose-gc', ...nodeOptions]);
  expect(lines, stderr).toHaveLength(1);
  return JSON.parse(lines[0]);
}

describe.each([['active', ''], ['failed', FAULT]])('the classes of a plugin that was %s go once it is edited or removed', (state, more) => {
  let outcomes: Record<string, unknown>;

  beforeAll(() => {
    outcomes = run(`const outcomes = {};
      for (const [kind, code] of Object.entries(${JSON.stringify(KINDS)})) {
        globalThis.refs = [];
        const alive = async () => (await collect(), refs.map((ref) => ref.deref() !== undefined));
        const noting = code + '(globalThis as any).refs.push(new WeakRef(Main));' + ${JSON.stringify(more)};
        for (const edit of [1, 2]) await save(noting + '//' + edit);
        const [state, [isFirstAlive]] = [stateOfP(), await alive()];
        await host.remove(file);
        outcomes[kind] = { state, isFirstAlive, removed: await alive() };
      }
      return outcomes;`);
    expect(outcomes.wasLive).toBe(true);
  });

  test.each(Object.keys(KINDS))('with %s', (kind) => {
    expect(outcomes[kind]).toEqual({ state, isFirstAlive: false, removed: [false, false] });
  });
});

test('neither the objects on the heap nor the open descriptors grow with the number of changes', () => {
  const { before, after, wasLive } = run(`const fs = require('fs');
    const countAfter = async (rounds) => {
      for (let round = 0; round < rounds; round++) for (const code of ${JSON.stringify(Object.values(KINDS))}) await save(code);
      await collect();
      const { snapshot: { meta }, nodes, strings } = await require('stream/consumers').json(require('v8').getHeapSnapshot());
      const object = meta.node_types[0].indexOf('object');
      // Plain objects and arrays are left out, since the history of events is still filling up with them.
      let instances = 0;
      for (let at = 0; at < nodes.length; at += meta.node_fields.length) {
        if (nodes[at] === object && !/^(?:Object|Array|system .*)$/.test(strings[nodes[at + 1]])) instances++;
      }
      return { instances, descriptors: fs.existsSync('/proc/self/fd') ? fs.readdirSync('/proc/self/fd').length : 0 };
    };
    await countAfter(1);
    return { before: await countAfter(1), after: await countAfter(6) };`);
  expect(wasLive).toBe(true);
  expect(after.descriptors).toBe(before.descriptors);
  expect(after.instances - before.instances).toBeLessThan(6 * Object.keys(KINDS).length);
});
