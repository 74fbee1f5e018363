import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { manifest, startHost } from '../host/plugins';
import { Project, TOOLS } from '../runners/project';
import { PROJECT } from '../support/project';
import { tsconfig } from './plugin';

const STANDARD = { experimentalDecorators: false, emitDecoratorMetadata: false };

const BEANS = `import {
    AnnotationConfigApplicationContext, Autowired, Bean, Component, Configuration, ContextRefreshedEvent, defineAnnotation, EventListener,
    Inject, Lookup, PostConstruct, PreDestroy, Primary, PropertySource, Resource, Scope, Service, Value,
  } from 'beanhost';
  const log: unknown[] = [];
  const Gateway = defineAnnotation<{ value?: string }>('Gateway', Service(), { aliases: { value: [Service, 'value'] } });
  const subclassed = <T extends new (...args: any[]) => object>(type: T, _context?: unknown): T => class extends type {};

  @Gateway('store') @Primary() export class Store { name = 'store'; }
  @Component() @Scope('prototype') export class Ticket {}
  export class Base {
    @Inject(Store) inherited!: Store;
    @PostConstruct() first() { log.push('base'); }
  }
  @Service() export class Shop extends Base {
    @Resource('store') named!: Store;
    @Autowired() @Inject(Store) accessor held!: Store;
    @Value('\${shop.name}') title!: string;
    @Inject('clock') set clock(clock: number) { log.push(clock); }
    @Lookup('ticket') ticket(): Ticket { return undefined!; }
    @PostConstruct() open() { log.push([this.inherited.name, this.named.name, this.held.name, this.title].join()); }
    @EventListener(ContextRefreshedEvent) hear() { log.push('refreshed'); }
    @PreDestroy() leave() { log.push('closed'); }
  }
  @Service('wrapped') @subclassed export class Wrapped { @PostConstruct() open() { log.push('wrapped'); } }
  @Configuration() @PropertySource('shop.properties') export class Setup { @Bean() static clock(): number { return 7; } }

  export async function run(): Promise<string> {
    {
      await using context = new AnnotationConfigApplicationContext(Setup, Store, Ticket, Shop, Wrapped);
      await context.refresh();
      log.push(context.getBean(Shop).ticket() instanceof Ticket);
    }
    return log.join(' ');
  }`;
const EXPECTED = '7 base store,store,store,Corner wrapped refreshed true closed';
const FILES = {
  'src/beans.ts': BEANS,
  'src/main.ts': "import { run } from './beans.js'; run().then(console.log);",
  'src/shop.properties': 'shop.name=Corner',
  'dist/shop.properties': 'shop.name=Corner',
};

describe('the container alone takes standard decorators', () => {
  test('from tsc', async () => {
    expect(await (await new Project('commonjs', FILES, STANDARD).compile()).node('dist/main.js')).toBe(EXPECTED);
  });

  test.each(['commonjs', 'module'] as const)('through tsx (%s)', async (format) => {
    expect(await new Project(format, FILES, STANDARD).node(TOOLS.tsx, 'src/main.ts')).toBe(EXPECTED);
  });

  test('from esbuild', async () => {
    const project = new Project('commonjs', FILES, STANDARD);
    const options = { entryPoints: ['src/main.ts'], outdir: 'dist', bundle: true, target: 'node18' };
    buildSync({ ...options, absWorkingDir: project.folder, packages: 'external', platform: 'node' });
    expect(await project.node('dist/main.js')).toBe(EXPECTED);
  });

  test('inside vitest, where esbuild compiles them', async () => {
    const project = new Project('module', {
      ...FILES,
      // Vite 8 leaves standard decorators as they are, and Node cannot run them.
      'vitest.config.mjs': `import { createRequire } from 'node:module';
        const { transform } = createRequire(${JSON.stringify(TOOLS.beanhost)})('esbuild');
        const compile = async (text, sourcefile) => (await transform(text, { sourcefile, loader: 'ts', target: 'es2022' })).code;
        export default { plugins: [{ name: 'esbuild', transform: (text, id) => (id.endsWith('.ts') ? compile(text, id) : null) }] };`,
      'src/a.test.ts': `import { run } from './beans.js'; test('runs', async () => expect(await run()).toBe('${EXPECTED}'));`,
    }, STANDARD);
    expect(await project.node(TOOLS.vitest, 'run', '--globals', '--maxWorkers=1')).toMatch(/^(?!exit)[^]*Tests +1 passed/);
  });

  test('and a scan gives constructors their types', async () => {
    const project = new Project('commonjs', {
      'src/beans.ts': `import { Service } from 'beanhost';
        export interface Greeter { word: string }
        @Service() class English implements Greeter { word = 'hello'; }
        @Service() export class Door { constructor(readonly greeter: Greeter) {} }`,
      'src/main.ts': `import { AnnotationConfigApplicationContext } from 'beanhost';
        import { Door } from './beans.js';
        const context = new AnnotationConfigApplicationContext(__dirname + '/beans.ts');
        context.refresh().then(() => console.log(context.getBean(Door).greeter.word));`,
    }, STANDARD);
    expect(await project.node(TOOLS.tsx, 'src/main.ts')).toBe('hello');
  });

  test.each([
    ['@Service class A {}', '@Service has no brackets'],
    ['class A { @Autowired() #a: unknown; }', '@Autowired is on a member that has a private name'],
  ])('and refuses %s', async (code, message) => {
    const project = new Project('commonjs', { 'src/main.ts': `import { Autowired, Service } from 'beanhost';\n${code}` }, STANDARD);
    expect(await project.node(TOOLS.tsx, 'src/main.ts')).toContain(message);
  });
});

const PLUGIN = `import { Configuration, Lookup, Service, Value } from 'beanhost';
  import { Command, Setting, Settings } from 'beanhost/plugin';
  import { Scheduled } from 'scheduler';
  import { Insert, Mapper, MapperScan, Select, Transactional } from 'sql-mapper';
  const key = () => '\${absent:computed}';

  @Configuration() @MapperScan({ migrations: ['CREATE TABLE tick (n INTEGER)'] }) export class Setup {}
  @Mapper() export class Ticks {
    @Insert('INSERT INTO tick VALUES (#{n})') add!: (n: number) => number;
    @Select('SELECT count(*) FROM tick') count!: () => number;
  }
  @Settings() export class Options { @Setting() word = 'default'; }
  @Service() export class Clock {
    static readonly STEP = 1;
    @Value(key()) accessor text!: string;
    @Lookup() options!: () => Options;
    constructor(private readonly ticks: Ticks) {}
    @Scheduled({ everyMs: 20 }) @Transactional() tick(): void { this.ticks.add(Clock.STEP); }
    @Command() ask(): unknown[] { return [this.text, this.options().word, this.ticks.count() > 0]; }
  }`;

test("a plugin's annotations, and those of the bundled plugins, work as standard decorators", async () => {
  const files = { 'p/package.json': manifest('p'), 'p/tsconfig.json': tsconfig({}), 'p/src/clock.ts': PLUGIN };
  const { host, problemOf } = await startHost(files, { bundled: true });
  expect(problemOf('p')).toBe('');
  await vi.waitFor(async () => expect(await host.runCommand('p:clock#ask')).toEqual(['computed', 'default', true]), 15_000);
  expect(host.report().warnings).toEqual([]);
});

test.each([true, false])('annotations type-check where experimentalDecorators is %s', async (experimentalDecorators) => {
  const paths = Object.fromEntries(['scheduler', 'sql-mapper'].map((id) => [id, [`./plugins/${id}/src/index.ts`]]));
  paths.libsql = [join(PROJECT, 'node_modules/libsql/types/index.d.ts')];
  const project = new Project('commonjs', {
    'src/beans.ts': BEANS,
    'src/plugin.ts': PLUGIN,
    'src/own.ts': `import { Service, type Decorator } from 'beanhost';
      export const Api = () => Service();
      export const own: Decorator = (target, member) => Service()(target, member);`,
  }, {
    ...STANDARD, experimentalDecorators, paths, noCheck: false, strict: true, declaration: true, noEmit: true, rootDir: undefined,
    module: 'preserve', lib: ['es2023', 'dom'], types: ['node'], typeRoots: [join(PROJECT, 'node_modules/@types')],
  });
  cpSync(join(PROJECT, 'plugins'), join(project.folder, 'plugins'), { recursive: true });
  expect(await project.node(TOOLS.tsc, '-p', '.')).toBe('');
});
