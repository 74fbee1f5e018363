import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { source } from '../host/plugins';
import { BOOKMARKS } from '../support/bookmarks';
import { TestHome } from '../support/cli';

test('a dropped-in file gets a mapper that nobody implemented, and its rows last', async () => {
  const home = new TestHome({ 'bookmarks.ts': BOOKMARKS }, { bundled: true });
  const report = await home.check();
  expect(report.code).toBe(0);
  expect(report.beans.find(({ name }) => name === 'bookmarks:bookmarkMapper')).toMatchObject({
    plugin: 'bookmarks',
    registeredBy: expect.any(String),
  });
  expect(report.beans.find(({ name }) => name === 'bookmarks:bookmarks')).toMatchObject({
    created: false,
    registeredBy: null,
    scope: 'singleton',
  });
  expect(report.commands).toContainEqual(expect.objectContaining({ id: 'bookmarks:bookmarks#count', title: 'Count bookmarks' }));
  expect(existsSync(join(home.path, 'data'))).toBe(false);

  expect(await home.call('bookmarks:bookmarkMapper', 'add', 'https://example.org')).toBe(1);
  expect(await home.call('bookmarks:bookmarks', 'count')).toBe(1);
  expect(await home.call('bookmarkMapper', 'all')).toEqual([{ id: 1, url: 'https://example.org' }]);
});

test("a plugin receives, as a list of an interface, the definitions that another's processor added", async () => {
  const home = new TestHome({
    'greeters.ts': source(`
      export interface Greeter { greet(): string }
      export class Greeting implements Greeter { constructor(private word: string) {} greet() { return this.word; } }
      @Component() export class Adder {
        postProcessBeanDefinitionRegistry(registry) {
          for (const word of ['hello', 'hola']) registry.registerBeanDefinition(word, { beanClass: Greeting, constructorArgs: [word] });
        }
      }`),
    'audience.ts': source(`import type { Greeter } from 'greeters';
      @Component() export class Audience {
        constructor(private all: Greeter[]) {} hear() { return this.all.map((each) => each.greet()); }
      }`),
  });
  expect(await home.call('audience:audience', 'hear')).toEqual(['hello', 'hola']);
  const report = await home.check();
  expect(report.beans.find(({ name }) => name === 'greeters:hola')?.registeredBy).toBe('greeters:adder');
  expect(report.plugin('audience').dependencies).toEqual(['greeters']);

  const types = report.events.map(({ type }) => type);
  const firsts = [
    'context.refreshing',
    'plugin.discovered',
    'processor.invoked',
    'bean.created',
    'plugin.active',
    'context.refreshed',
    'context.closed',
  ];
  expect([...new Set(types)].filter((type) => firsts.includes(type))).toEqual(firsts);
  expect(report.events.map(({ seq }) => seq)).toEqual(types.map((_, index) => index + 1));
});

test('check runs neither a module of lazy beans nor a file that nothing imports, but checks their wiring', async () => {
  const home = new TestHome({
    'sleepy/lazy.ts': source(
      `console.log('RAN lazy'); @Component() @Lazy() export class Sleeper { @Command({ title: 'Wake' }) wake() {} }`,
    ),
    'sleepy/stray.ts': "console.log('RAN stray');",
    'miswired.ts': source(`console.log('RAN miswired'); interface Absent {}
      @Component() @Lazy() export class Needy { constructor(absent: Absent) {} }`),
    'empty.ts': 'export const nothing = 1;',
    'library.ts': 'export const answer = 42;',
    'reader.ts': source("import { answer } from 'library'; @Component() export class Reader { answer = answer; }"),
  });
  const report = await home.check();
  expect(report.stderr).not.toContain('RAN');
  expect(report.states).toEqual({ sleepy: 'active', miswired: 'failed', empty: 'active', library: 'active', reader: 'active' });
  expect(report.plugin('miswired').problem).toMatchObject({ code: 'missing-bean', message: expect.stringContaining('miswired.ts:2') });
  expect(report.warnings.map(({ plugin, code }) => [plugin, code])).toEqual([['empty', 'no-beans']]);
  expect(report.code).toBe(1);
});

test('check --json holds every event, however many', async () => {
  const home = new TestHome({
    'many.ts': source(`class Item {} @Component() export class Adder {
      postProcessBeanDefinitionRegistry(registry) {
        for (let i = 0; i < 4000; i++) registry.registerBeanDefinition('item' + i, { beanClass: Item });
      }
    }`),
  });
  const { events } = await home.check();
  expect(events.filter(({ type }) => type === 'bean.created')).toHaveLength(4001);
  expect(events.every(({ seq }, index) => seq === index + 1)).toBe(true);
});

test('a class that is written inside a function counts as what it implements', async () => {
  const home = new TestHome({
    'inner.ts': source(`
      export interface Greeter { greet(): string }
      const saying = (word: string) => class implements Greeter { greet() { return word; } };
      @Component() export class Adder {
        postProcessBeanDefinitionRegistry(registry) {
          class Local implements Greeter { word = 'é'
            greet() { return this.word } }
          class Outer implements Greeter {
            static Unrelated = class { greet() { return 'no'; } }; greet() { return new (saying('d'))().greet(); }
          }
          [saying('a'), saying('b'), Local, Outer, Outer.Unrelated].forEach(
            (beanClass, index) => registry.registerBeanDefinition('g' + index, { beanClass })
          );
        }
      }`),
    'user.ts': source(`
      import type { Greeter } from 'inner';
      @Component() export class User {
        constructor(private readonly greeters: Greeter[]) {}
        all() { return this.greeters.map((each) => each.greet()); }
      }`),
  });
  for (const start of ['cold', 'warm']) expect(await home.call('user:user', 'all'), start).toEqual(['a', 'b', 'é', 'd']);
});
