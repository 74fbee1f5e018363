import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { scratch } from '../support/scratch';
import { source, startHost, trace } from './plugins';

test('commands, views and settings are listed without running a lazy plugin, which wakes when used', async () => {
  const lines = trace();
  const { host, folder } = await startHost({
    'sleepy/package.json': '{ "beanhost": { "lazy": true } }',
    'sleepy/src/page/index.html': '<p>Hi</p>',
    'sleepy/src/index.ts': source(`trace.push('ran');
      class Base { @Command({ title: 'Inherited', description: 'From above' }) inherited() { return 1; } }
      @View({ title: 'Page', page: 'page/index.html' }) export class Page extends Base { @Command('Own') async own() { return 2; } }
      @Settings() export class Options { @Setting() pageSize = 10; }`),
  });
  const { commands, views, settings } = host.report();
  expect(commands.map(({ id, title }) => [id, title])).toEqual([['sleepy:page#own', 'Own'], ['sleepy:page#inherited', 'Inherited']]);
  expect(views).toMatchObject([{ id: 'sleepy:page', directory: join(folder, 'sleepy'), page: 'src/page/index.html' }]);
  expect(settings[0].settings).toMatchObject([
    { key: 'sleepy.pageSize', title: 'Page size', type: 'number', default: 10, value: 10, modified: false },
  ]);
  expect(lines).toEqual([]);
  expect(await host.runCommand('sleepy:page#own')).toBe(2);
  await expect(host.runCommand('sleepy:page#toString')).rejects.toMatchObject({ code: 'unknown-command' });
});

test('a bean that a processor registered can have commands', async () => {
  const { host } = await startHost({
    'maker.ts': source(`
      export class Made { @Command({ title: 'Made' }) run() { return 'ran'; } }
      @Component() export class P {
        postProcessBeanDefinitionRegistry(registry) { registry.registerBeanDefinition('made', { beanClass: Made }); }
      }`),
  });
  expect(await host.runCommand('maker:made#run')).toBe('ran');
});

test('a command on a class that is no bean gives a warning', async () => {
  const { host } = await startHost({
    'forgetful.ts': source(`export class Base { @Command('Reached') reached() {} } @Component() export class Bean1 extends Base {}
      export class Forgotten { @Command('Lost') lost() {} }`),
  });
  expect(host.report().warnings).toMatchObject([{ plugin: 'forgetful', code: 'not-a-bean', position: { line: 2 } }]);
});

test('a view needs no options: its title comes from its class, and its page is the index.html beside it', async () => {
  const { host } = await startHost({
    'bare/index.ts': source("@View() export class ReadingList {} @View('Named') export class Other {}"),
    'bare/index.html': '',
  });
  expect(host.report().views).toMatchObject([{ title: 'Reading list', page: 'index.html' }, { title: 'Named', page: 'index.html' }]);
});

test('an option that an annotation does not have gives a warning at its line', async () => {
  const { host } = await startHost({
    'typos/index.ts': source(`@View({ icno: 'star' }) @Settings({ prefix: 'x' }) export class A {
      @Setting({ title: 'Size', mx: 3 }) size = 1;
      @Command({ titel: 'Run' }) run() {} }`),
    'typos/index.html': '',
  });
  expect(host.report().warnings).toMatchObject([
    { plugin: 'typos', code: 'unknown-option', position: { line: 1 }, message: expect.stringContaining('@View has no option "icno"') },
    { position: { line: 1 }, message: expect.stringContaining('@Settings has no option "prefix"') },
    { position: { line: 2 }, message: expect.stringContaining('Did you mean "max"?') },
    { position: { line: 3 }, message: expect.stringContaining('Did you mean "title"?') },
  ]);
});

test('a plugins folder that was asked for and does not exist gives a warning that names it, and the usual one does not', async () => {
  const missing = join(scratch(), 'plugnis');
  const { host } = await startHost({}, { pluginFolders: [missing] });
  expect(host.report().warnings).toMatchObject([{ plugin: null, code: 'missing-folder', message: expect.stringContaining(missing) }]);
  const usual = await startHost({});
  expect(usual.host.report().warnings).toEqual([]);
});

test("an extender reports against the plugin whose code it runs, and a plugin's warning is shown once", async () => {
  const { host } = await startHost({
    'job.ts': source('@Component() export class Job {}'),
    'runner.ts': source(`@Component() export class Runner {
      constructor(private context: PluginContext) { for (const _ of [1, 2]) context.warn({ code: 'idle', summary: 'Nothing to run.' }); }
      @Command('Run') run() {
        const job = this.context.ownerOf('job:job'); job.run(() => job.reportError(new Error('overdue'))); return job.id;
      }
    }`),
  });
  expect(await host.runCommand('runner:runner#run')).toBe('job');
  expect(host.report().errors).toMatchObject([{ plugin: 'job', message: expect.stringContaining('overdue') }]);
  expect(host.report().warnings).toMatchObject([{ plugin: 'runner', code: 'idle', position: { line: 2 } }]);
});

test('misuse fails the plugin that wrote it, at its line, before its beans are made', async () => {
  const lines = trace();
  const bean = (member: string): string => `@Component() export class A { constructor() { trace.push('made'); }\n${member} }`;
  const misuses: Record<string, [string, string]> = {
    untitled: [bean("@Command({ title: '' }) run() {}"), 'has no title'],
    arguments: [bean("@Command({ title: 'T' }) run(x: number) {}"), 'needs arguments'],
    static: [bean('@Expose() static run() {}'), 'static'],
    field: [bean('@Expose() count = 1;'), 'holds no function'],
    homeless: [bean('@Setting() size = 1;'), 'has no @Settings'],
    uneditable: ['@Settings() export class A {\n@Setting() when: Date = new Date(); }', 'Date'],
    range: ['@Settings() export class A {\n@Setting({ min: 5 }) size = 1; }', 'at least 5'],
    pageless: ["\n@View({ title: 'T', page: 'none.html' }) export class A {}", 'does not exist'],
    unnamed: ["\n@View({ title: 'T', html: 'page.html' }) export class A {}", 'names no page'],
    exposed: ['\n@Expose() @Component() export class A { run() {} }', 'is on the class'],
    outside: ["\n@View({ title: 'T', page: '../fine/page.html' }) export class A {}", 'outside its plugin'],
  };
  const { problemOf, states } = await startHost({
    ...Object.fromEntries(Object.entries(misuses).map(([id, [body]]) => [`${id}/index.ts`, source(body)])),
    'fine/index.ts': source("@View({ title: 'T', page: 'page.html' }) export class A {}"),
    'fine/page.html': '',
    'single.ts': source("@View({ title: 'T', page: 'fine/page.html' }) export class A {}"),
  });
  for (const [id, [, cause]] of Object.entries(misuses)) expect(problemOf(id), id).toMatch(new RegExp(`${cause}[^]*index\\.ts:2[^]*Fix: `));
  expect(problemOf('single')).toContain('single file');
  expect(states().fine).toBe('active');
  expect(lines).toEqual([]);
});

test('a decorator that is not imported, not exported or not called fails its own plugin alone, wherever it stands', async () => {
  const decorators = { unimported: '@Unknown()', unexported: '@Absent()', uncalled: '@Autowired' };
  const places = (decorator: string): Record<string, string> => ({
    class: `${decorator} @Component() export class A {}`,
    method: `@Component() export class A { ${decorator} run() {} }`,
    field: `@Component() export class A { ${decorator} size = 1; }`,
    parameter: `@Component() export class A { constructor(${decorator} context: PluginContext) {} }`,
    lazy: `@Component() @Lazy() export class A { ${decorator} size = 1; }`,
    inherited: `class Base { ${decorator} size = 1; } @Component() export class A extends Base {}`,
    product: `class A { ${decorator} run() {} } @Configuration() export class C { @Bean() a(): A { return new A(); } }`,
    mapper: `@Configuration() @MapperScan() export class C {} @Mapper() export abstract class A { ${decorator} abstract all: () => []; }`,
    plain: `export class A { ${decorator} run() {} }`,
  });
  const imports = "import { Absent } from 'beanhost'; import { Mapper, MapperScan } from 'sql-mapper';\n";
  const faulty = Object.entries(decorators).flatMap(([fault, decorator]) =>
    Object.entries(places(decorator)).map(([place, body]) => [`${fault}-${place}`, source(imports + body)]));
  const { states, problemOf } = await startHost(Object.fromEntries(faulty.map(([id, text]) => [`${id}.ts`, text])), { bundled: true });
  for (const [id] of faulty) expect(problemOf(id), id).toMatch(/unknown-decorator|invalid-annotation/);
  for (const [id] of faulty) expect(problemOf(id), id).toContain(`${id}.ts:2`);
  expect(states()).toMatchObject({ notes: 'active', scheduler: 'active', 'sql-mapper': 'active' });
});

test('a decorator that is not imported, or imported from the wrong entry point, is traced to the right one', async () => {
  const bean = '@Service() export class A { @Command() run() {} }';
  const { problemOf } = await startHost({
    'none.ts': `import { Service } from 'beanhost'; ${bean}`,
    'root.ts': `import { Command, Service } from 'beanhost'; ${bean}`,
    'api.ts': `import { Command, Service } from 'beanhost/plugin'; ${bean}`,
  });
  expect(problemOf('none')).toContain('Fix: import Command from "beanhost/plugin".');
  expect(problemOf('root')).toContain('Fix: import Command from "beanhost/plugin".');
  expect(problemOf('api')).toContain('Fix: import Service from "beanhost".');
});

test('an @Order whose argument throws fails its own plugin alone', async () => {
  const ordered = (body: string): string => source(`import { Order } from 'beanhost'; @Order(undeclared) ${body}`);
  const { states } = await startHost({
    'configuration.ts': ordered('@Configuration() export class A { @Bean() size() { return 1; } }'),
    'definitions.ts': ordered('@Component() export class A { postProcessBeanFactory() {} }'),
    'beans.ts': ordered('@Component() export class A { postProcessAfterInitialization() {} }'),
    'fine.ts': source('@Component() export class A {}'),
  });
  expect(states()).toEqual({ configuration: 'failed', definitions: 'failed', beans: 'failed', fine: 'active' });
});

test("callExposed reaches only that plugin's own exposed methods", async () => {
  const api = source('@Component() export class Api { @Expose() add(a, b) { return a + b; } hidden() {} }');
  const { host } = await startHost({ 'mine.ts': api, 'theirs.ts': api });
  expect(await host.callExposed('mine', 'api', 'add', [1, 2])).toBe(3);
  expect(await host.callExposed('mine', 'mine:api', 'add', [3, 4])).toBe(7);
  for (const [bean, method] of [
    ['api', 'hidden'],
    ['api', 'constructor'],
    ['api', '__proto__'],
    ['theirs:api', 'add'],
    ['environment', 'getProperty'],
  ]) {
    await expect(host.callExposed('mine', bean, method, [])).rejects.toMatchObject({ code: 'not-exposed' });
  }
});

test('only an event whose class has @Broadcast() reaches windows, as a copy', async () => {
  const { host } = await startHost({
    'talker.ts': source(`
      @Broadcast() export class Saved { constructor(readonly note: object) {} }
      export class Secret {}
      @Component() export class Talker {
        constructor(private events: ApplicationEventPublisher) {}
        @Command('Talk') talk() {
          const note = { id: 1 }; this.events.publishEvent(new Saved(note)); this.events.publishEvent(new Secret()); note.id = 2;
        }
        @Command('Babble') babble() { this.events.publishEvent(new Saved({ tags: [() => {}] })); }
      }`),
  });
  await host.runCommand('talker:talker#talk');
  expect(host.events().filter(({ type }) => type === 'broadcast')).toMatchObject([
    { plugin: 'talker', name: 'Saved', payload: { note: { id: 1 } } },
  ]);
  await expect(host.runCommand('talker:talker#babble')).rejects.toThrow('Saved.note.tags[0]');
});

describe('settings', () => {
  const ID = 'shop:options';
  const files = {
    'shop/shop.properties': 'shop.size=1\nshop.motto=from the file',
    'shop/index.ts': source(`
      @Settings({ title: 'Shop' }) export class Options {
        @Setting({ min: 1, max: 99, integer: true }) size = 10;
        @Setting() order: 'new' | 'old' = 'new';
        @Setting({ pattern: '[a-z]+' }) tags: string[] = [];
        @Setting() open = true;
        @PostConstruct() init() { this.sizeAtInit = this.size; }
      }
      @Configuration() @PropertySource('shop.properties') export class Values {
        @Value('\${shop.size}') size: number; @Value('\${shop.motto}') motto: string;
      }`),
  };

  test('are validated, reach the bean at once, last, and can be reset', async () => {
    const { host } = await startHost(files);
    expect(host.report().settings[0].settings.map(({ type }) => type)).toEqual(['number', 'choice', 'list', 'boolean']);
    for (const [key, value] of [['size', 0], ['size', 1.5], ['size', '5'], ['order', 'other'], ['tags', ['A']], ['open', 'yes']] as const) {
      await expect(host.setSetting(ID, `shop.${key}`, value)).rejects.toMatchObject({ code: 'invalid-setting-value' });
    }
    await host.setSetting(ID, 'shop.size', 20);
    expect(host.context.getBean(ID)).toMatchObject({ size: 20, sizeAtInit: 10 });
    expect(host.events().at(-1)).toMatchObject({ type: 'settings.changed', id: ID, key: 'shop.size' });

    await host.reload();
    expect(host.context.getBean(ID)).toMatchObject({ size: 20, sizeAtInit: 20 });
    expect(host.context.getBean('shop:values')).toMatchObject({ size: 20, motto: 'from the file' });
    await host.resetSetting(ID, 'shop.size');
    expect(host.context.getBean(ID)).toMatchObject({ size: 10 });
    expect(readFileSync(join(host.home, 'settings.json'), 'utf8')).not.toContain('size');
  });

  test('yield to --set, and a wrong stored value gives the default and a warning', async () => {
    const home = scratch({ 'settings.json': '{ "shop.size": 20, "shop.order": "sideways" }' });
    const { host } = await startHost(files, { home, properties: { 'shop.size': '30', 'shop.open': 'false', 'shop.tags': 'a, b' } });
    expect(host.context.getBean(ID)).toMatchObject({ size: 30, order: 'new', open: false, tags: ['a', 'b'] });
    expect(host.context.getBean('shop:values')).toMatchObject({ size: 30 });
    expect(host.report().warnings).toMatchObject([{ plugin: 'shop', code: 'invalid-setting-value' }]);
  });

  test('fail the plugin if --set is wrong', async () => {
    expect((await startHost(files, { properties: { 'shop.size': 'abc' } })).problemOf('shop')).toContain('must be a number, and is "abc"');
  });

  test('follow an edit by hand, with no reload', async () => {
    const { host } = await startHost(files, { watch: true });
    const bean = host.context.getBean<{ size: number }>(ID);
    writeFileSync(join(host.home, 'settings.json'), '{ "shop": { "size": 42 } }');
    await vi.waitFor(() => expect(bean.size).toBe(42), 10_000);
    expect(host.context.getBean(ID)).toBe(bean);
  });
});

test('a command with no title is named after its method', async () => {
  const { host } = await startHost({ 'tidy.ts': source('@Component() export class A { @Command() emptyTheBin() {} }') });
  expect(host.report().commands.map(({ title }) => title)).toEqual(['Empty the bin']);
});
