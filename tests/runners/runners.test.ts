import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { docFiles } from '../support/docs';
import { Project, TOOLS } from './project';

const FORMATS = ['commonjs', 'module'] as const;

const BEANS = {
  'src/beans/clock.ts': `import { Lazy, Service } from 'beanhost';
    console.log('clock.ts runs');
    export abstract class Source {}
    @Service() @Lazy() export class Clock extends Source { now() { return 7; } }`,
  'src/beans/report.ts': `import { Service } from 'beanhost';
    import { Source } from './clock.js';
    import { Job } from '../job.js';
    @Job() export class Report { constructor(readonly source: Source) {} }
    @Service() class Unexported {}
    export class PlainTask {}`,
  'src/beans/plain.ts': 'export class OtherTask {}',
  'src/job.ts': "import { Component, defineAnnotation } from 'beanhost'; export const Job = defineAnnotation('Job', Component());",
  'src/script.ts': "console.log('a file with no bean runs'); export {};",
};

const SCAN = `import { AnnotationConfigApplicationContext, ComponentScan, Configuration, Service } from 'beanhost';
  import { Clock, Source } from './beans/clock.js';
  import { Report } from './beans/report.js';
  import { Job } from './job.js';
  console.log('main runs');
  @Configuration() @ComponentScan({ includeFilters: [{ regex: /.*Task/ }] }) class App {}
  @Service() class InMain {}
  async function main() {
    const context = new AnnotationConfigApplicationContext(App);
    await context.refresh();
    const clock = context.getBean(Clock);
    console.log(clock instanceof Clock, context.getBean(Report).source === clock, context.getBean(Source) === clock);
    console.log(['unexported', 'plainTask', 'otherTask', 'inMain'].map((name) => context.getBean(name).constructor.name).join());
    console.log(context.getBeanFactory().getBeanMetadata('report').isAnnotated(Job), context.getBean(App) instanceof App);
  }`;
const PRINTED = 'clock.ts runs\nmain runs\ntrue true true\nUnexported,PlainTask,OtherTask,InMain\ntrue true';

const program = (format: string): Record<string, string> => ({
  ...BEANS,
  'src/main.ts': `${SCAN}\n${format === 'module' ? 'await ' : ''}main();`,
});

const BY_INTERFACE = {
  'src/api/greeter.ts': 'export interface Greeter { greet(): string }',
  'src/english.ts': `import { Service } from 'beanhost'; import type { Greeter } from '@api/greeter';
    @Service() export class English implements Greeter { greet() { return 'hello'; } }`,
  'src/door.ts': `import { Service } from 'beanhost'; import type { Greeter } from './api/greeter.js';
    @Service() export class Door { constructor(readonly all: Greeter[], readonly one: Greeter) {} }`,
  'src/main.ts': `import { AnnotationConfigApplicationContext, ComponentScan, Configuration } from 'beanhost';
    import { Door } from './door.js';
    @Configuration() @ComponentScan() class App {}
    const context = new AnnotationConfigApplicationContext(App);
    context.refresh().then(() => console.log(context.getBean(Door).all.length, context.getBean(Door).one.greet()),
      (error) => console.log(error.message));`,
};
const PATHS = { paths: { '@api/*': ['./src/api/*'] } };

describe('a scan finds the very classes that the program imported', () => {
  test.each(FORMATS)('in tsc output (%s), with and without an index', async (format) => {
    const project = await new Project(format, program(format)).compile();
    expect(await project.node('dist/main.js')).toBe(PRINTED);
    expect(await project.node(TOOLS.beanhost, 'index')).toMatch(/^Indexed 8 classes/);
    expect(await project.node('dist/main.js')).toBe(PRINTED);
  });

  test.each(FORMATS)('in compiled code (%s) whose source maps make it seem to lie in src', async (format) => {
    const main = `import { AnnotationConfigApplicationContext } from 'beanhost'; import { Clock } from './beans/clock.js';
      const context = new AnnotationConfigApplicationContext('src/beans/clock.ts');
      context.refresh().then(() => console.log(context.getBean('clock') instanceof Clock));`;
    const project = await new Project(format, { ...BEANS, 'src/main.ts': main }, { sourceMap: true }).compile();
    expect(await project.node('--enable-source-maps', 'dist/main.js')).toBe('clock.ts runs\ntrue');
  });

  test('in the example of the docs', async () => {
    const project = new Project('module', docFiles('docs/source-reading.md'));
    expect(await project.node(TOOLS.tsx, 'src/main.ts')).toBe('Hello, world');
    await (await project.compile()).node(TOOLS.beanhost, 'index');
    expect(await project.node('dist/main.js')).toBe('Hello, world');
  });

  test.each(FORMATS)('through tsx (%s), where interfaces work too', async (format) => {
    expect(await new Project(format, program(format)).node(TOOLS.tsx, 'src/main.ts')).toBe(PRINTED);
    expect(await new Project(format, BY_INTERFACE, PATHS).node(TOOLS.tsx, 'src/main.ts')).toBe('1 hello');
  });

  test('inside vitest, which needs its own import only for a module that the test imports after the scan', async () => {
    const scan = `import { AnnotationConfigApplicationContext } from 'beanhost';
      async function scanned(importer?: any) {
        const context = new AnnotationConfigApplicationContext();
        if (importer) context.setModuleImporter(importer);
        context.scan(import.meta.dirname + '/beans');
        await context.refresh();
        return context;
      }`;
    const project = new Project('module', {
      ...BEANS,
      'src/before.test.ts': `${scan} import { Clock } from './beans/clock.js';
        test('imported before', async () => expect((await scanned()).getBean('report').source).toBeInstanceOf(Clock));`,
      'src/importer.test.ts': `${scan} test('with the importer', async () => {
        const context = await scanned((file: string) => import(file));
        const { Report } = await import('./beans/report.js');
        expect([context.getBean(Report) instanceof Report, context.containsBean('unexported')]).toEqual([true, true]);
      });`,
      'src/after.test.ts': `${scan} test('imported after', async () => {
        const context = await scanned();
        const { Report } = await import('./beans/report.js');
        expect(() => context.getBean(Report)).toThrow('context.setModuleImporter((file) => import(file))');
      });`,
    });
    expect(await project.node(TOOLS.vitest, 'run', '--globals', '--maxWorkers=1')).toMatch(/^(?!exit)[^]*Tests +3 passed/);
  });
});

describe('compiled code', () => {
  test.each(FORMATS)('injects by interface only with a components index, which must be fresh (%s)', async (format) => {
    const project = await new Project(format, BY_INTERFACE, PATHS).compile();
    expect(await project.node('dist/main.js')).toMatch(/@Inject\(/);
    await project.node(TOOLS.beanhost, 'index', 'src', 'dist');
    const spy =
      "process.on('exit', () => console.log(Object.keys(require.cache).some((file) => file.includes('@swc')))); import('./dist/main.js')";
    expect(await project.node('--input-type=commonjs', '-e', spy)).toBe('1 hello\nfalse');
    appendFileSync(join(project.folder, 'dist/door.js'), '// edited');
    expect(await project.node('dist/main.js')).toMatch(/stale-index[^]*door\.js has changed[^]*beanhost index/);
  });

  test('cannot be indexed before it has been compiled', async () => {
    expect(await new Project('module', BY_INTERFACE).node(TOOLS.beanhost, 'index')).toMatch(/^exit 1\n.*not-compiled/);
  });

  const withoutMetadata = (parameter: string): Record<string, string> => ({
    'src/main.ts': `import { AnnotationConfigApplicationContext, Inject, Service } from 'beanhost';
      @Service() class Store {}
      @Service() class Shop { constructor(${parameter} readonly store: Store) {} }
      const context = new AnnotationConfigApplicationContext(Store, Shop);
      context.refresh().then(() => console.log(context.getBean(Shop).store instanceof Store), (error) => console.log(error.message));`,
  });
  const bundled = (project: Project): Promise<string> => {
    buildSync({
      absWorkingDir: project.folder,
      entryPoints: ['src/main.ts'],
      outdir: 'dist',
      bundle: true,
      packages: 'external',
      platform: 'node',
      target: 'node18',
    });
    return project.node('dist/main.js');
  };

  test('from esbuild works with explicit tokens, and without them names the compiler option', async () => {
    expect(await bundled(new Project('commonjs', withoutMetadata('@Inject(Store)')))).toBe('true');
    expect(await bundled(new Project('commonjs', withoutMetadata('')))).toContain('emitDecoratorMetadata');
  });

  test('with standard decorators, which carry no types, says how a constructor can be given them', async () => {
    const project = new Project('commonjs', withoutMetadata(''), { experimentalDecorators: false, emitDecoratorMetadata: false });
    expect(await bundled(project)).toMatch(/no-type-metadata[^]*scan its source[^]*"experimentalDecorators"/);
  });
});
