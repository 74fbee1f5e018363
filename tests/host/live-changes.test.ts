import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Component, type AnnotationConfigApplicationContext } from 'beanhost';
import { PluginsChanged } from 'beanhost/plugin';
import { describe, expect, test, vi } from 'vitest';
import { docFiles } from '../support/docs';
import { scratch, writeFiles } from '../support/scratch';
import { lastChange, manifest, source, startHost, trace } from './plugins';

const API = 'export interface Part { id: string }';
const part = (id: string): string =>
  source(`import type { Part } from 'api'; @Component() export class Piece implements Part { id = '${id}'; }`);
const WINDOW_SCOPE = source(`@Component() export class Windows { postProcessBeanFactory(factory) {
  const held = new Map();
  const remove = (name) => [held.get(name), held.delete(name)][0];
  factory.registerScope('window', { get: (name, make) => held.get(name) ?? held.set(name, make()).get(name), remove }); } }`);
const PLAIN = source('@Component() export class Plain {}');

describe('what is made again', () => {
  test('is the plugin, its importers and the holder of a list, and not the holder of a provider', async () => {
    const { host, edit } = await startHost({
      'api.ts': API,
      'one.ts': part('old'),
      'fan.ts': source("import type { Piece } from 'one'; @Component() export class Fan { likes?: Piece; }"),
      'hub.ts': source(`import type { ObjectProvider } from 'beanhost'; import type { Part } from 'api';
        @Component() export class List { constructor(readonly parts: Part[]) {} }
        @Component() export class Top { constructor(readonly list: List) {} }
        @Component() export class Live { constructor(readonly parts: ObjectProvider<Part>) {} }`),
    });
    const { context } = host;
    const [live, fan] = [context.getBean<any>('hub:live'), context.getBean('fan:fan')];
    await edit('one', part('new'));
    expect(host.context).toBe(context);
    expect(context.getBean('hub:live')).toBe(live);
    expect(context.getBean('fan:fan')).not.toBe(fan);
    expect([[...live.parts], context.getBean<any>('hub:top').list.parts]).toEqual([[{ id: 'new' }], [{ id: 'new' }]]);
    expect(lastChange(host)).toMatchObject({
      changed: ['fan', 'one'],
      remade: [
        { bean: 'hub:top', plugin: 'hub', reason: 'it had been given "hub:list"' },
        { bean: 'hub:list', plugin: 'hub', reason: 'it had been given "one:piece"' },
      ],
    });
    expect(readFileSync(join(host.home, 'logs', 'beanhost.log'), 'utf8'))
      .toMatch(/Changed fan, one in \d+ ms\.\s+"hub:top" was made again, because it had been given "hub:list"\./);
  });

  test('is a bean whose list gains a member, which stands where a fresh start would put it', async () => {
    const { host } = await startHost({
      'api.ts': API, 'a.ts': part('a'), 'c.ts': part('c'),
      'hub.ts': source("import type { Part } from 'api'; @Component() export class List { constructor(readonly parts: Part[]) {} }"),
    });
    await host.install(join(scratch({ 'b.ts': part('b') }), 'b.ts'));
    expect(host.context.getBean<any>('hub:list').parts.map(({ id }) => id)).toEqual(['a', 'b', 'c']);
    expect(lastChange(host).remade)
      .toEqual([{ bean: 'hub:list', plugin: 'hub', reason: 'it had asked for Part[], and would now get something else' }]);
  });

  test("is not the application's own, which keeps its state", async () => {
    @Component()
    class UndoStack {}
    const { host, edit } = await startHost({ 'one.ts': PLAIN }, { configurations: [UndoStack], bundled: true });
    const names = host.report().beans.filter(({ plugin, created }) => created && plugin !== 'one').map(({ name }) => name);
    const before = names.map((name) => host.context.getBean(name));
    await edit('one', source('@Configuration() export class Other { @Bean() word() { return "w"; } }'));
    await host.setEnabled('one', false);
    expect(names).toEqual(expect.arrayContaining(['undoStack', 'notes:mapperDatabase', 'scheduler:eagerJobs']));
    expect(names.filter((name, index) => host.context.getBean(name) !== before[index])).toEqual([]);
  });

  test('is what a bean post-processor applies to, as it comes and as it goes', async () => {
    const { host, folder } = await startHost({ 'one.ts': source('@Component() export class Cat {} @Component() export class Dog {}') });
    const dog = host.context.getBean('one:dog');
    await host.install(join(scratch({ 'bell.ts': source(`@Component() export class Bell {
      appliesTo(type) { return type.className === 'Cat'; }
      postProcessAfterInitialization(bean) { bean.hasBell = true; } }`) }), 'bell.ts'));
    expect(host.context.getBean('one:cat')).toEqual({ hasBell: true });
    await host.remove(join(folder, 'bell.ts'));
    expect(host.context.getBean('one:cat')).toEqual({});
    expect(host.context.getBean('one:dog')).toBe(dog);
    expect(lastChange(host).remade).toEqual([{ bean: 'one:cat', plugin: 'one', reason: 'other bean post-processors apply to it now' }]);
  });

  test("is not a bean whose definition a plugin's next version edits in the same way", async () => {
    const editor = (word: string): string => source(`@Component() export class Editor {
      postProcessBeanFactory(factory) { factory.getBeanDefinition('one:plain').propertyValues = { word: '${word}' }; } }`);
    const { host, edit } = await startHost({ 'one.ts': PLAIN, 'editor.ts': editor('same') });
    const plain = host.context.getBean('one:plain');
    await edit('editor', editor('same'));
    expect(host.context.getBean('one:plain')).toBe(plain);
    await edit('editor', editor('other'));
    expect(host.context.getBean('one:plain')).toEqual({ word: 'other' });
    expect(lastChange(host).remade![0].reason).toBe('its definition has changed');
  });

  test('is a bean that asked a provider as it heard of the refresh, also after an await, and its warning goes with it', async () => {
    const { host } = await startHost({
      'api.ts': API,
      'hub.ts': source(`import { ContextRefreshedEvent, type ObjectProvider } from 'beanhost'; import type { Part } from 'api';
        @Component() export class Late {
          constructor(private parts: ObjectProvider<Part>, private plugin: PluginContext) {}
          @EventListener() async on(event: ContextRefreshedEvent) {
            await new Promise((done) => setTimeout(done, 50));
            this.plugin.warn({ code: 'found', summary: 'Found ' + [...this.parts].length });
          } }`),
    });
    const warnings = (): string[] => host.report().warnings.map(({ summary }) => summary);
    await vi.waitFor(() => expect(warnings()).toEqual(['Found 0']));
    await host.install(join(scratch({ 'one.ts': part('one') }), 'one.ts'));
    await vi.waitFor(() => expect(warnings()).toEqual(['Found 1']));
  });

  test('is no bean on account of a setting, not even at a later change', async () => {
    const { host, edit } = await startHost({
      'one.ts': source(`import { Conditional } from 'beanhost';
        class Loud { matches({ environment }) { return environment.getProperty('one.word') === 'loud'; } }
        @Settings() export class Options { @Setting() word = 'quiet'; }
        @Component() export class Reader { @Value('\${one.word:unset}') word!: string; }
        @Configuration() export class Extras { @Bean() @Conditional(Loud) horn() { return {}; } }`),
      'two.ts': PLAIN,
    });
    const reader = host.context.getBean('one:reader');
    await host.setSetting('one:options', 'one.word', 'loud');
    await edit('two', source('@Configuration() export class Other { @Bean() word() { return "w"; } }'));
    expect([host.context.getBean<any>('one:options').word, host.context.containsBean('one:horn')]).toEqual(['loud', false]);
    expect(host.context.getBean('one:reader')).toBe(reader);
    await host.retry('one');
    expect([host.context.getBean<any>('one:reader').word, host.context.containsBean('one:horn')]).toEqual(['loud', true]);
  });
});

test('a bean that is made again goes through a close and a refresh, and the others hear of neither', async () => {
  const lines = trace();
  const service = (name: string, parameter: string): string => `@Component() export class ${name} implements SmartLifecycle {
    running = false;
    constructor(${parameter}) {}
    start() { this.running = true; trace.push('${name} starts'); }
    stop() { this.running = false; trace.push('${name} stops'); }
    isRunning() { return this.running; }
    getPhase() { return 0; }
    @EventListener() up(event: ContextRefreshedEvent) { trace.push('${name} refreshed'); }
    @EventListener() async down(event: ContextClosedEvent) { await new Promise(setImmediate); trace.push('${name} closed'); }
    @PreDestroy() end() { trace.push('${name} destroyed'); } }`;
  const { host, edit } = await startHost({
    'api.ts': API, 'one.ts': part('old'),
    'hub.ts': source(`import { ContextClosedEvent, ContextRefreshedEvent, type SmartLifecycle } from 'beanhost';
      import type { Part } from 'api';
      ${service('List', 'parts: Part[]')} ${service('Other', '')}`),
  });
  host.context.addApplicationListener((event) => lines.push(JSON.stringify(event)), PluginsChanged);
  lines.length = 0;
  await edit('one', part('new'));
  expect(lines).toEqual([
    'List closed', 'List stops', 'List destroyed', 'List starts', 'List refreshed', '{"added":[],"changed":["one"],"removed":[]}',
  ]);
  await host.setEnabled('one', false);
  await host.setEnabled('one', true);
  expect(lines.filter((line) => line.startsWith('{')).slice(1).map((line) => JSON.parse(line)))
    .toEqual([{ added: [], changed: [], removed: ['one'] }, { added: ['one'], changed: [], removed: [] }]);
});

test('listeners are called in the order of a fresh start', async () => {
  const lines = trace();
  const listening = (id: string): string => source(`import { ApplicationContext, type ApplicationListener } from 'beanhost';
    @Component() export class Method { @EventListener() on(event: Date) { trace.push('method ${id}'); } }
    @Component() export class Ear implements ApplicationListener<Date> { onApplicationEvent() { trace.push('bean ${id}'); } }
    @Component() export class Adder {
      constructor(context: ApplicationContext) { context.addApplicationListener(() => trace.push('added ${id}'), Date); } }`);
  const { host, edit } = await startHost({ 'a.ts': listening('a'), 'c.ts': listening('c') });
  const heard = (): string[] => (host.context.publishEvent(new Date()), lines.splice(0));
  await edit('a', listening('a'));
  await host.install(join(scratch({ 'b.ts': listening('b') }), 'b.ts'));
  const live = heard();
  await host.reload();
  expect(live).toEqual(heard());
  expect(live).toHaveLength(9);
});

test.each([
  ['its own code', 'plugin.own(take()); setInterval(() => trace.push(me), 1);'],
  ['a helper', 'open(plugin, me);'],
])('a bean that is made again finds its port free and has one timer, if %s took them', async (_, body) => {
  const lines = trace();
  Object.assign(globalThis, { port: { isTaken: false, instances: 0 } });
  const { host, edit, states } = await startHost({
    'api.ts': API, 'one.ts': part('old'),
    'hub.ts': source(`import type { Part } from 'api';
      function take() { if (port.isTaken) throw new Error('EADDRINUSE'); port.isTaken = true; return () => (port.isTaken = false); }
      function open(plugin, me) { plugin.own(take()); setInterval(() => trace.push(me), 1); }
      @Component() export class Server {
        constructor(parts: Part[], plugin: PluginContext) { const me = 'server ' + ++port.instances; ${body} } }`),
  });
  await edit('one', part('new'));
  await host.install(join(scratch({ 'two.ts': part('two') }), 'two.ts'));
  lines.length = 0;
  await vi.waitFor(() => expect(lines.length).toBeGreaterThan(5));
  expect([states().hub, [...new Set(lines)]]).toEqual(['active', ['server 3']]);
  expect(lastChange(host).remade).toMatchObject([{ bean: 'hub:server' }]);
});

describe('a plugin that did not start', () => {
  test('starts when the plugin or the bean that it lacked arrives, and stops when that goes', async () => {
    const { host, folder, states } = await startHost({
      'api.ts': API,
      'declares/package.json': manifest('declares', { dependencies: { one: '*' } }),
      'declares/index.ts': PLAIN,
      'imports.ts': source("import 'one'; @Component() export class A {}"),
      'injects.ts': source("import type { Part } from 'api'; @Component() export class A { constructor(part: Part) {} }"),
      'waits.ts': source("import 'injects'; @Component() export class A {}"),
    });
    const lacking = { api: 'active', declares: 'failed', imports: 'failed', injects: 'failed', waits: 'blocked' };
    expect(states()).toEqual(lacking);
    await host.install(join(scratch({ 'one.ts': part('one') }), 'one.ts'));
    expect(new Set(Object.values(states()))).toEqual(new Set(['active']));
    await host.remove(join(folder, 'one.ts'));
    expect(states()).toEqual(lacking);
  });

  test('is read again when a plugin arrives whose types alone it imports', async () => {
    const { host, states } = await startHost({
      'user.ts': source("import type { Plain } from 'one'; @Component() export class A { constructor(readonly plain: Plain) {} }"),
    });
    expect(states()).toEqual({ user: 'failed' });
    await host.install(join(scratch({ 'one.ts': PLAIN }), 'one.ts'));
    expect(host.context.getBean<any>('user:a').plain).toBe(host.context.getBean('one:plain'));
  });

  test('is tried again on retry and when its files change, and not at every change', async () => {
    const lines = trace();
    const broken = (word: string): string => source(`@Component() export class A { constructor() { trace.push('${word}'); throw null; } }`);
    const { host, edit, states } = await startHost({ 'bad.ts': broken('first'), 'two.ts': PLAIN });
    await edit('two', PLAIN);
    await host.setEnabled('two', false);
    expect([lines, host.events().filter(({ type }) => type === 'plugin.failed').length]).toEqual([['first'], 1]);
    await host.retry('bad');
    await edit('bad', broken('second'));
    await edit('bad', PLAIN);
    expect([lines, states().bad]).toEqual([['first', 'first', 'second'], 'active']);
  });

  test('is not the repaired version of one that loops as it ends', async () => {
    const { edit, states } = await startHost({ 'one.ts': source('@Component() export class A { @PreDestroy() end() { for (;;); } }') }, {
      properties: { 'beanhost.startTimeoutMs': '300' },
    });
    await edit('one', PLAIN);
    expect(states()).toEqual({ one: 'active' });
  });

  test('takes its warnings and errors with it', async () => {
    const { host, edit } = await startHost({
      'one.ts': source(`@Component() export class A {
        constructor(plugin: PluginContext) { plugin.warn({ code: 'odd', summary: 'Odd.' }); plugin.reportError('x'); } }`),
      'library.ts': 'export const answer = 42;',
    });
    expect([host.report().warnings.map(({ code }) => code), host.report().errors.length]).toEqual([['odd', 'no-beans'], 1]);
    await edit('one', source("import 'library'; @Component() export class A {}"));
    expect([host.report().warnings, host.report().errors]).toEqual([[], []]);
  });
});

test("a newcomer's job and mapper work, and another plugin's job goes on undisturbed", async () => {
  const lines = trace();
  const job = (word: string): string => source(`import { Scheduled } from 'scheduler';
    @Component() @Lazy() export class Job { runs = 0; @Scheduled({ everyMs: 1 }) run() { trace.push('${word}'); } }`);
  const { host, edit } = await startHost({ 'steady.ts': job('steady'), 'one.ts': job('old') }, { bundled: true });
  await edit('one', job('new'));
  expect(lastChange(host)).toMatchObject({ changed: ['one'], remade: [] });
  await host.install(scratch({
    'package.json': manifest('books'),
    'index.ts': source(`import { Mapper, MapperScan, Select } from 'sql-mapper';
      @Mapper() export abstract class Books { @Select('SELECT count(*) FROM book') count!: () => number; }
      @MapperScan({ migrations: ['CREATE TABLE book (title TEXT)'] }) export class Shelf {
        constructor(private books: Books) {}
        @Command('Count') count() { return this.books.count(); } }`),
  }));
  expect([await host.runCommand('books:shelf#count'), lastChange(host).remade]).toEqual([0, []]);
  lines.length = 0;
  await vi.waitFor(() => expect(lines.length).toBeGreaterThan(10));
  expect([...new Set(lines)].sort()).toEqual(['new', 'steady']);
});

test('a DefinitionPostProcessor is called for each plugin that comes, and what it did ends with that plugin', async () => {
  const lines = trace();
  const configure = (context: AnnotationConfigApplicationContext): void => context.addBeanFactoryPostProcessor({
    postProcessDefinitions(beans, factory) {
      const [{ name }] = beans;
      lines.push(`came ${name}`);
      factory.registerBeanDefinition(`note-${name.replace(':', '-')}`, { supplier: () => name });
      return () => void lines.push(`went ${name}`);
    },
  });
  const { host, edit } = await startHost({ 'one.ts': PLAIN, 'two.ts': PLAIN }, { configure, live: true });
  await edit('one', source('@Component() export class Fancy {}'));
  await host.setEnabled('two', false);
  expect(lines).toEqual(['came one:plain', 'came two:plain', 'went one:plain', 'came one:fancy', 'went two:plain']);
  expect(host.report().beans.map(({ name }) => name)).toEqual(['note-one-fancy', 'one:fancy']);
});

test("the manual's plugins do what the manual says", async () => {
  const { host, folder } = await startHost(docFiles('docs/changes.md'));
  const [exports, census] = ['exports:exports', 'census:census'].map((name) => host.context.getBean<any>(name));
  const pdf = source("import type { Exporter } from 'exports'; @Component() export class Pdf implements Exporter { format = 'PDF'; }");
  await host.install(join(scratch({ 'pdf.ts': pdf }), 'pdf.ts'));
  expect([exports.formats(), exports.news, census.names.has('pdf:pdf')]).toEqual([['PDF'], ['pdf has arrived'], true]);
  await host.remove(join(folder, 'pdf.ts'));
  expect([exports.formats(), [...census.names]]).toEqual([[], ['census:census', 'exports:exports']]);
});

test('a custom scope hands out no instance of the old code, and that instance is destroyed', async () => {
  const lines = trace();
  const scoped = (word: string): string => source(`import { Scope } from 'beanhost';
    @Component() @Scope('window') export class Pane { word = '${word}'; @PreDestroy() end() { trace.push('${word}'); } }`);
  const { host, edit } = await startHost({ 'scopes.ts': WINDOW_SCOPE, 'one.ts': scoped('old') });
  expect(host.context.getBean('one:pane')).toEqual({ word: 'old' });
  await edit('one', scoped('new'));
  expect([host.context.getBean('one:pane'), lines]).toEqual([{ word: 'new' }, ['old']]);
});

test("a scoped bean's questions count as a singleton's do", async () => {
  const { host, states } = await startHost({
    'api.ts': API, 'scopes.ts': WINDOW_SCOPE, 'two.ts': PLAIN,
    'one.ts': source(`import { Inject, Scope } from 'beanhost'; import type { Part } from 'api';
      @Component() @Scope('window') export class Pane { @Inject('two:plain') plain: unknown; constructor(readonly parts: Part[]) {} }
      @Component() export class User { constructor(readonly pane: Pane) {} }`),
  });
  await host.setEnabled('two', false);
  expect(states().one).toBe('failed');
  await host.setEnabled('two', true);
  await host.install(join(scratch({ 'three.ts': part('three') }), 'three.ts'));
  expect(host.context.getBean<any>('one:user').pane.parts).toEqual([{ id: 'three' }]);
});

test('the watcher changes only the plugin whose files have changed', async () => {
  const { host, folder, states } = await startHost({ 'one.ts': PLAIN }, { watch: true });
  const plain = host.context.getBean('one:plain');
  writeFiles(folder, { 'two.ts': PLAIN });
  await vi.waitFor(() => expect(states().two).toBe('active'), 15_000);
  rmSync(join(folder, 'two.ts'));
  await vi.waitFor(() => expect(states()).toEqual({ one: 'active' }), 15_000);
  await host.start();
  expect(host.context.getBean('one:plain')).toBe(plain);
});

describe('everything restarts, and the event says why', () => {
  const lists = { postProcessBeanFactory: (factory: any) => void factory.getBeanDefinitionNames() };
  test.each([
    ['for a host with configure that is not live', { configure() {} }, PLAIN, /"live: true"/],
    ['for a ready-made processor', { live: true, configure: (context: any) => context.addBeanFactoryPostProcessor(lists) },
      source('@Component() export class Other {}'), /ready-made/],
    ['for a source transformer', {},
      source(`import type { SourceTransformer } from 'beanhost';
        @Component() export class Weaver implements SourceTransformer { transformSource() {} }`), /transformer/],
    ['for a loop', { properties: { 'beanhost.startTimeoutMs': '300' } },
      source('@Component() export class Loop { constructor() { for (;;); } }'), /endless loop in "one"/],
  ])('%s', async (name, options, code, reason) => {
    const { host, edit, states } = await startHost({ 'one.ts': PLAIN, 'two.ts': PLAIN }, options);
    const two = host.context.getBean('two:plain');
    await edit('one', code);
    expect([lastChange(host).restart, lastChange(host).changed]).toEqual([expect.stringMatching(reason), undefined]);
    expect(states()).toEqual({ one: name === 'for a loop' ? 'failed' : 'active', two: 'active' });
    expect(host.context.getBean('two:plain')).not.toBe(two);
  });
});
