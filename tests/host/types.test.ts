import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { writeComponentsIndex } from '../../container/source/index-writer';
import { PROJECT } from '../support/project';
import { makeHost, manifest, source, startHost } from './plugins';

test("types that are inferred from two of zod's schemas are two types", async () => {
  const { host, folder, problemOf } = makeHost({
    'shop/index.ts': source(`import { z } from 'zod';
      const Account = z.object({ name: z.string() }); export type Account = z.infer<typeof Account>;
      const Limits = z.object({ max: z.number() }); export type Limits = z.infer<typeof Limits>;
      @Configuration() export class Config { @Bean() account(): Account { return Account.parse({ name: 'a' }); } }
      @Component() export class Till {
        constructor(readonly a: Account, readonly b: z.infer<typeof Account>, readonly c?: Limits, readonly d?: z.infer<typeof Limits>) {}
        read() { return [this.a, this.b, this.c ?? null, this.d ?? null]; }
      }`),
    'bank.ts': source("import type { Limits } from 'shop'; @Component() export class Vault { constructor(limits: Limits) {} }"),
  });
  mkdirSync(join(folder, 'shop/node_modules'));
  symlinkSync(join(PROJECT, 'node_modules/zod'), join(folder, 'shop/node_modules/zod'), 'junction');
  await host.start();
  expect(await host.call('shop:till', 'read')).toEqual([{ name: 'a' }, { name: 'a' }, null, null]);
  expect(problemOf('bank')).toMatch(/no bean provides Limits\.[^]*bank\.ts:1/);
});

const KIT = source(`
  export interface Ticking { hour: number } export interface Timed {}
  @Component() export class Clock implements Ticking { hour = 9; }
  @Component() export class Oven { heat = 200; }
  export class Cook { constructor(readonly oven: Oven) {} }
  export const Tidy = <T extends new (...args: any[]) => object>(base: T) => class extends base { tidy = true; };
  export function Timing<T extends new (...args: any[]) => object>(base: T) {
    class WithClock extends base implements Timed { @Autowired() clock!: Ticking; }
    return WithClock;
  }`);

const USER = source(`import { Cook, Tidy, Timing, type Timed } from 'kit';
  @Component() export class Main extends Timing(Tidy(Cook)) {}
  @Component() export class Asker {
    constructor(readonly main: Timed) {}
    go() { return [this.main.oven.heat, this.main.tidy, this.main.clock.hour]; }
  }`);

test("another plugin's mixins pass on a constructor and injected members, also from the cache", async () => {
  const { host, folder } = await startHost({ 'kit.ts': KIT, 'user.ts': USER });
  expect(await host.call('user:asker', 'go')).toEqual([200, true, 9]);
  await host.close();
  const again = await startHost({}, { home: join(folder, '..') });
  expect(await again.host.call('user:asker', 'go')).toEqual([200, true, 9]);
});

test('so do those of a minified bundle with an index', async () => {
  const { host, folder } = makeHost({
    'kit/package.json': manifest('kit', { entry: 'dist/index.js' }), 'kit/src/index.ts': KIT, 'user.ts': USER,
  });
  const root = join(folder, 'kit');
  buildSync({
    absWorkingDir: root, entryPoints: ['src/index.ts'], outdir: 'dist', platform: 'node', packages: 'external', bundle: true, minify: true,
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true, useDefineForClassFields: false } },
  });
  writeComponentsIndex(join(root, 'src'), join(root, 'dist'));
  rmSync(join(root, 'src'), { recursive: true });
  await host.start();
  expect(await host.call('user:asker', 'go')).toEqual([200, true, 9]);
});

test('a member whose type cannot be read fails its plugin, with a fix that works there', async () => {
  const { problemOf } = await startHost({
    'p/mixin.js': `const { Autowired } = require('beanhost');
      exports.Timing = (base) => { const made = class extends base {}; Autowired()(made.prototype, 'clock'); return made; };`,
    'p/main.ts': source("import { Timing } from './mixin.js';\n@Component() export class Main extends Timing(class {}) {}"),
  });
  expect(problemOf('p')).toMatch(/no-type-metadata[^]*main\.ts:2[^]*Fix: name the dependency with @Inject/);
});

async function outcomeOf(text) {
  const { host } = await startHost({ 'p.ts': source(text) });
  return [host.context.getBean<any>('p:main').got !== undefined, host.report().warnings.map(({ code }) => code)];
}

test.each([
  ['Crud({ entity: Order })', [true, ['doubtful-type']]],
  ['Crud<User>({ entity: User })', [true, []]],
  ['Crud()', [true, []]],
])("a mixin's type argument is not guessed in silence: %s", async (call, expected) => {
  expect(await outcomeOf(`interface Repo<T> { rows: T[] } class User { name = ''; } class Order { sum = 0; }
    @Component() export class Users implements Repo<User> { rows = []; }
    function Crud<T>(options?: { entity: new () => T }) { return class { constructor(readonly got: Repo<T>) {} }; }
    @Component() export class Main extends ${call} {}`)).toEqual(expected);
});

test.each([
  ['User', [true, []]],
  ['{ id?: number }', [false, []]],
  ["Omit<User, 'id'>", [false, ['doubtful-type']]],
  ['Partial<User>', [false, ['doubtful-type']]],
  ['ReturnType<typeof make>', [false, ['doubtful-type']]],
  ['Date', [false, ['doubtful-type']]],
])('a bound is not taken as met in silence: %s', async (type, expected) => {
  expect(await outcomeOf(`interface Store<T> { rows: T[] } interface Entity { id: number } interface User { id: number; name: string }
    const make = () => ({ name: '' });
    @Component() export class Memory<T extends Entity> implements Store<T> { rows = []; }
    @Component() export class Main { constructor(readonly got?: Store<${type}>) {} }`)).toEqual(expected);
});

test('a mixin that takes its arguments apart before it passes them on gets a warning', async () => {
  expect(await outcomeOf(`@Component() export class Oven {} class Cook { constructor(readonly got: Oven) {} }
    const Logged = (base: any) => class extends base { constructor(...args: any[]) { const [log, ...rest] = args; super(...rest); } };
    @Component() export class Main extends Logged(Cook) {}`)).toEqual([false, ['unreadable-parameter']]);
});
