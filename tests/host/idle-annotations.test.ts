import { expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { manifest, source, startHost } from './plugins';

const MORE = "import { defineAnnotation, DependsOn, Scope } from 'beanhost'; ";
const lazy = (text) => ({ 'p/package.json': manifest('p', { lazy: true }), 'p/src/main.ts': source(MORE + text) });
const check = (text) => new TestHome(lazy(text)).check();

const HIDDEN_LISTENER = `export class Ping {} export interface Counter { heard: number }
  class Hidden implements Counter { heard = 0; @EventListener() on(event: Ping) { this.heard++; } }
  @Configuration() export class Config { @Bean() counter(): Counter { return new Hidden(); } }
  @Component() export class Main {
    constructor(private counter: Counter, private events: ApplicationEventPublisher) {}
    go() { this.events.publishEvent(new Ping()); return this.counter.heard; }
  }`;

test('a lazy bean whose declared type hides its listener hears events once it is made', async () => {
  const { host } = await startHost(lazy(HIDDEN_LISTENER));
  expect([await host.call('p:main', 'go'), await host.call('p:main', 'go')]).toEqual([1, 2]);
  expect(host.report().warnings).toMatchObject([{ code: 'not-a-bean', fix: expect.stringContaining('to return Hidden') }]);
});

test.each(['async () => true', '() => Promise.resolve(true)'])('the condition %s is never met, and gets one warning', async (condition) => {
  const { host } = await startHost(lazy(`export class Ping {}
    @Component() export class Main {
      heard = 0;
      constructor(private events: ApplicationEventPublisher) {}
      @EventListener({ condition: ${condition} }) on(event: Ping) { this.heard++; }
      go() { this.events.publishEvent(new Ping()); this.events.publishEvent(new Ping()); return this.heard; }
    }`));
  expect(await host.call('p:main', 'go')).toBe(0);
  expect(host.report().warnings).toMatchObject([{ code: 'invalid-listener' }]);
});

test.each([
  ['@Component() export class A { @PostConstruct() #begin() {} }', 'misplaced-annotation', 'A.#begin'],
  ['const key = Symbol(); @Component() export class A { @PostConstruct() [key]() {} }', 'misplaced-annotation', 'A.[...]'],
  ['@Component() export class A { @PostConstruct() *begin() {} }', 'misplaced-annotation', 'generator'],
  ["@Component() export class A {} export class B { @Setting({ title: 'Size' }) size = 1; }", 'not-a-bean', '@Setting'],
  [`const Job = defineAnnotation('Job', { targets: ['method'] }); @Component() export class A {} export class B { @Job() run() {} }`,
    'not-a-bean', '@Job'],
])('%s gets a warning', async (text, code, words) => {
  expect((await check(text)).warnings).toMatchObject([{ code, summary: expect.stringContaining(words), position: { line: 1 } }]);
});

test.each([
  "@Component() @Scope({ value: 'prototype' }) export class A {}",
  '@Component() export class A { constructor(@Value(5) size: number) {} }',
  '@Component() @DependsOn(5) export class A {}',
  "@Component() @Profile({ name: 'x' }) export class A {}",
])('%s is refused with its place', async (text) => {
  const { problemOf } = await startHost({ 'p.ts': source(MORE + text) });
  expect(problemOf('p')).toMatch(/unexpected-argument.* takes text[^]*p\.ts:1/);
});
