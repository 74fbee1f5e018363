import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT } from '../support/project';
import type { Files } from '../support/scratch';
import { manifest, source } from './plugins';
import { Application } from './program';

const COLLECTING = ['--expose-gc'];
// A weak reference holds until the turn that made it is over.
const ALIVE = 'const alive = async (refs) => { await turn(); gc(); return refs.filter((ref) => ref.deref()).length; };';

/** A plugin whose one bean's module imports the package `dep`, which has this code. */
const using = (id: string, dep: string): Files => ({
  [`${id}/package.json`]: manifest(id),
  [`${id}/src/index.ts`]: source(`import * as dep from 'dep'; @Component() export class Main { readonly dep = dep; }`),
  [`${id}/node_modules/dep/index.js`]: dep,
});

/** Code that makes `os.hostname()` end in its word. */
const wrapping = (word: string): string => `const os = require('os'), before = os.hostname;
  os.hostname = function () { return before() + ' ${word}'; };`;

/** What the program prints. `words()` gives what has been added to `os.hostname()`. */
function linesOf(plugins: Files | Application, body: string): string[] {
  const application = plugins instanceof Application ? plugins : new Application(plugins);
  const { lines, stderr } = application.run(`${ALIVE} globalThis.refs = [];
    const os = require('os'), name = os.hostname(), words = () => '[' + os.hostname().slice(name.length + 1) + ']';
    ${body}`, COLLECTING);
  expect(stderr).toBe('');
  return lines;
}

test('reloads keep no old plugin alive when one of them uses graceful-fs', () => {
  const application = new Application({
    'files/package.json': manifest('files'),
    'files/src/index.ts': source(`import fs from 'graceful-fs';
      @Component() export class Files { readonly here = fs.existsSync('.'); }
      (globalThis as any).refs.push(new WeakRef(Files));
      (globalThis as any).copies.push(new WeakRef(process.cwd));`),
    'words.ts': source('@Component() export class Words {} (globalThis as any).refs.push(new WeakRef(Words));'),
  });
  const installed = 'node_modules/graceful-fs';
  cpSync(join(PROJECT, installed), join(application.home, 'plugins/files', installed), { recursive: true });
  expect(linesOf(application, `globalThis.copies = [];
    for (let count = 0; count < 6; count++) await host.reload();
    console.log(states(), refs.length, await alive(refs.slice(0, -2)));
    // The first copy has wrapped fs.close, and marked fs for good.
    console.log(await alive(copies.slice(1, -1)));
    await host.close();
    process.chdir(__dirname);
    const fs = require('fs');
    fs.close(fs.openSync(__filename), (error) => console.log(process.cwd() === __dirname, error));`,
  )).toEqual(['files active,words active 12 0', '0', 'true null']);
});

describe("a function of Node's that is replaced while a plugin loads", () => {
  test.each<[string, Files]>([
    ['by its package', using('a', wrapping('a'))],
    ['by its own code', { 'a.ts': source(`${wrapping('a')} @Component() export class Main {}`) }],
    ['by a function of its package that it calls', {
      ...using('a', `exports.install = () => { ${wrapping('a')} };`),
      'a/src/index.ts': source("import { install } from 'dep'; install(); @Component() export class Main {}"),
    }],
  ])('%s is put back when the plugin ends', (_how, files) => {
    expect(linesOf(files, `const original = os.hostname;
      await host.start(); await host.reload(); console.log(words());
      await host.close(); console.log(os.hostname === original);`)).toEqual(['[a]', 'true']);
  });

  test.each([
    'process.cwd', 'console.info', 'globalThis.structuredClone', "require('events').prototype.emit",
  ])('%s is put back', (place) => {
    const plugin = source(`const before = ${place}; ${place} = function (...args) { return before.apply(this, args); };
      @Component() export class Main {}`);
    expect(linesOf({ 'a.ts': plugin }, `const original = ${place};
      await host.start(); console.log(${place} === original);
      await host.close(); console.log(${place} === original);`)).toEqual(['false', 'true']);
  });

  test('is the very function that the package put there, also after other packages have loaded', () => {
    const files = { ...using('a', `${wrapping('a')} exports.mine = os.hostname;`), ...using('b', "require('os');") };
    expect(linesOf(files, `await host.start();
      console.log(os.hostname === host.context.getBean('a:main').dep.mine); await host.close();`)).toEqual(['true']);
  });

  test('stays if the package has left word that it need not be replaced again', () => {
    const files = using('a', `if (!globalThis.isPatched) { globalThis.isPatched = true; ${wrapping('a')} }`);
    expect(linesOf(files, `await host.start(); await host.reload(); await host.reload();
      console.log(words()); await host.close();`)).toEqual(['[a]']);
  });

  test('is replaced once at a time by a package that marks its wrapper and heeds no mark', () => {
    expect(linesOf(using('a', `${wrapping('a')} os.hostname.isWrapped = true;`), `
      await host.start(); await host.reload(); await host.reload(); console.log(words()); await host.close();`)).toEqual(['[a]']);
  });

  test("leaves from under another plugin's wrapper, however often the two are changed in turn", () => {
    const noting = (word: string): string => `${wrapping(word)} refs.push(new WeakRef(os.hostname));`;
    expect(linesOf({ ...using('a', noting('a')), ...using('b', noting('b')) }, `const original = os.hostname;
      await host.start();
      for (const id of 'ababa') await host.retry(id);
      console.log(words(), refs.length, await alive(refs));
      await host.setEnabled('b', false); console.log(words());
      await host.setEnabled('a', false); console.log(os.hostname === original);
      await host.close();`)).toEqual(['[b a] 7 2', '[a]', 'true']);
  });

  test('stays for as long as a plugin does that has found it in place, and so has made none of its own', () => {
    const dep = `if (!require('os').hostname().endsWith(' fixed')) { ${wrapping('fixed')} }`;
    expect(linesOf({ ...using('a', dep), ...using('b', dep) }, `await host.start();
      await host.setEnabled('a', false); console.log(words());
      await host.setEnabled('b', false); console.log(words());
      await host.close();`)).toEqual(['[fixed]', '[]']);
  });

  test("leaves the application's own wrappers in place, below it and above it", () => {
    expect(linesOf(using('a', wrapping('a')), `{ ${wrapping('below')} }
      await host.start(); await host.reload(); console.log(words());
      { ${wrapping('above')} }
      await host.close(); console.log(words());`)).toEqual(['[below a]', '[below a above]']);
  });

  test('stays if it was the application that replaced it, at the call of a plugin', () => {
    expect(linesOf(using('a', "require('os'); globalThis.install();"), `globalThis.install = () => { ${wrapping('app')} };
      await host.start(); await host.close(); console.log(words());`)).toEqual(['[app]']);
  });

  test('stays if it was a package that Node loads once for all plugins', () => {
    const files = {
      ...using('a', `require('os'); require('shared'); ${wrapping('a')}`),
      '../node_modules/shared/index.js': wrapping('shared'),
    };
    expect(linesOf(files, `await host.start(); await host.reload(); console.log(words());
      await host.close(); console.log(words());`)).toEqual(['[shared a]', '[shared]']);
  });
});

describe('a function that a package has left in the process', () => {
  const polyfill = (body: string): Files => ({
    ...using('a', `globalThis.polyfill ??= ${body};`),
    'a/node_modules/dep/late.js': "module.exports = 'late';",
    'b.ts': source('@Component() export class Other {} (globalThis as any).refs.push(new WeakRef(Other));'),
  });

  test('keeps no plugin alive', () => {
    expect(linesOf(polyfill("() => [require, module, setTimeout, queueMicrotask, import('os')]"), `
      await host.start(); await host.reload(); console.log(await alive(refs.slice(0, 1))); await host.close();`)).toEqual(['0']);
  });

  test('can still require, and start timers, after its plugin has ended', () => {
    expect(linesOf(polyfill("(done) => setTimeout(() => done(require('./late'), require('path').basename('a/b')))"), `
      await host.start(); await host.close(); polyfill(console.log);`)).toEqual(['late b']);
  });
});

test('a global function that a plugin defines each time that it loads is the latest', () => {
  const plugin = source('const run = refs.push(0); (globalThis as any).latest = () => run; @Component() export class Main {}');
  expect(linesOf({ 'a.ts': plugin }, 'await host.start(); await host.reload(); await host.close(); console.log(latest());')).toEqual(['2']);
});

test("a plugin's own code that has been unloaded is told so when it imports more of it", () => {
  expect(linesOf({
    'a/package.json': manifest('a'),
    'a/src/late.ts': 'export {};',
    'a/src/index.ts': source("@Component() export class Main { late() { return import('./late'); } }"),
  }, `await host.start(); const old = host.context.getBean('a:main'); await host.close();
    await old.late().catch(({ code }) => console.log(code));`)).toEqual(['module-unloaded']);
});

test('of the listeners to "exit" that one file adds each time that it runs, the latest stay', () => {
  const files = using('a', "const run = refs.push(0); for (const word of 'xy') process.on('exit', () => console.log(word + run));");
  expect(linesOf(files, 'await host.start(); await host.reload(); await host.reload(); await host.close();')).toEqual(['x3', 'y3']);
});
