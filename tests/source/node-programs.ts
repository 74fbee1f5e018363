// Small programs whose `work` must give the same in a plugin as in Node. Their files lie in a folder of their own.
import type { Files } from '../support/scratch';

const ESM = '{ "type": "module" }';
const exporting = (exports: unknown, more: object = {}): string => JSON.stringify({ exports, ...more });
/** Adds two numbers, after passing the first through the `twice` of `./twice.mjs`. */
const WASM = Uint8Array.from([
  0, 97, 115, 109, 1, 0, 0, 0, 1, 12, 2, 96, 1, 127, 1, 127, 96, 2, 127, 127, 1, 127,
  2, 21, 1, 11, ...Buffer.from('./twice.mjs'), 5, ...Buffer.from('twice'), 0, 0, 3, 2, 1, 1, 7, 7, 1, 3, ...Buffer.from('add'), 0, 1,
  10, 11, 1, 9, 0, 32, 0, 16, 0, 32, 1, 106, 11,
]);

export const PROGRAMS: Record<string, Files> = {
  conditions: {
    'work.mjs': `import { createRequire } from 'node:module'; import a from 'dual'; import sync from 'dual/sync';
      import nested from 'dual/nested';
      import own from '#own'; import viaRequire from './old.cjs'; import star from 'dual/parts/one';
      export const work = async () => [a, createRequire(import.meta.url)('dual'), (await import('dual')).default, sync, nested, own, star,
        await viaRequire()];`,
    'package.json': '{ "imports": { "#own": { "import": "./i.mjs", "default": "dual" } } }',
    'i.mjs': "export default 'own import';",
    'old.cjs': `module.exports = async () => [require('dual'), (await import('dual')).default, require('#own'),
      require('dual/sync').default];`,
    'node_modules/dual/package.json': exporting({
      '.': { import: './i.mjs', require: './r.cjs' },
      './sync': { 'module-sync': './i.mjs', default: './r.cjs' },
      './nested': { browser: './absent.js', node: { require: './r.cjs', default: './i.mjs' } },
      './parts/*': './lib/*.mjs',
    }),
    'node_modules/dual/i.mjs': "export default 'import';",
    'node_modules/dual/r.cjs': "module.exports = 'require';",
    'node_modules/dual/lib/one.mjs': "export default 'one';",
  },
  interop: {
    'work.mjs': `import a, { named } from 'flagged'; import * as all from 'flagged'; import plain from 'plain';
      import { seen } from 'modern';
      import old from './old.cjs';
      export const work = async () => [a, named, all.default, plain(), seen, (await import('flagged')).default,
        all === await import('flagged'),
        String(all[Symbol.toStringTag]), await old()];`,
    'old.cjs': `module.exports = async () => [(await import('flagged')).default, require('modern').seen, require('modern').default,
      require('modern').__esModule, require('./named.mjs')];`,
    'named.mjs': "const value = 'as CommonJS'; export { value as 'module.exports' };",
    'node_modules/flagged/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 1;
      exports.named = 2;`,
    'node_modules/plain/index.js': 'module.exports = () => 3;',
    'node_modules/modern/package.json': ESM,
    'node_modules/modern/index.js': `import a from 'flagged'; import b from './b.js'; export { default } from './b.js';
      export const seen = [a, b];`,
    'node_modules/modern/b.js': "export default 'b';",
  },
  'names of CommonJS': {
    'work.mjs': "import { seen } from 'modern'; export const work = () => [seen, globalThis.bare];",
    'node_modules/modern/package.json': ESM,
    'node_modules/modern/index.js': `import './bare.js';
      export const seen = [typeof require, typeof module, typeof exports, typeof __dirname, typeof this, 'require("text")'];`,
    'node_modules/modern/bare.js': 'globalThis.bare = [typeof module, (function () { return typeof this; })()];',
  },
  'module objects': {
    'work.cjs': "exports.work = () => require('tool');",
    'node_modules/tool/index.js': `const { basename, relative } = require('node:path'); const Module = require('node:module');
      const loadedAtFirst = module.loaded; require('./child'); require('./child');
      const [child] = module.children;
      module.exports = [basename(module.parent.filename), module.children.length, child.parent === module, child.loaded, loadedAtFirst,
        module.paths.slice(0, 2).map((path) => relative(__dirname, path)), module.path === __dirname, module.id === __filename,
        module instanceof Module, typeof module.constructor._nodeModulePaths, require.main === module, module.require('./child'),
        Object.keys(require.extensions), require.resolve('fs'), require.resolve.paths('x')[0] === module.paths[0], this === exports];`,
    'node_modules/tool/child.js': "module.exports = 'child'; return; module.exports = 'late';",
  },
  'no parent under import': {
    'work.mjs': "import has from 'tool'; export const work = () => has;",
    'node_modules/tool/index.js': 'module.exports = Boolean(module.parent);',
  },
  cache: {
    'work.cjs': `const { writeFileSync } = require('node:fs');
      exports.work = (folder) => {
        const fresh = (name, text) => { const file = folder + '/' + name; writeFileSync(file, text);
          delete require.cache[require.resolve(file)];
          return require(file); };
        const path = require.resolve('counter');
        const before = [path in require.cache, require('counter'), require('counter'), require.cache[path].exports,
          Object.keys(require.cache).includes(path)];
        delete require.cache[path];
        const again = require('counter');
        require.cache[path] = { id: path, filename: path, loaded: true, exports: 'stand-in' };
        return [before, again, require('counter'), [1, 2].map((n) => [fresh('a.cjs', 'exports.n = ' + n), fresh('a.json', '[' + n + ']')])];
      };`,
    'node_modules/counter/index.js': 'module.exports = globalThis.count = (globalThis.count ?? 0) + 1;',
  },
  failures: {
    'work.cjs': "exports.work = (folder) => require('trying')(folder);",
    'node_modules/trying/index.js': `const outcome = async (work) => { try { return await work();
      } catch (error) { return error.code ?? error.message; } };
      module.exports = async (folder) => {
        const all = [];
        for (const work of [() => require('absent'), () => import('absent'), () => require('closed/inner.js'),
          () => import('closed/inner.js'),
          () => require('./flaky'), () => require('./flaky'), () => import('./throws.mjs'), () => import('./throws.mjs'), () => require(5),
          () => require('./awaits.mjs'), () => require(folder + '/late.cjs'),
          () => (require('node:fs').writeFileSync(folder + '/late.cjs', 'module.exports = 1'), require(folder + '/late.cjs')),
          () => { try { require('absent'); } catch (error) { return error.message.split('\\n')[0]; } }]) all.push(await outcome(work));
        return all;
      };`,
    'node_modules/trying/flaky.js': `if (!globalThis.hasFailed) { globalThis.hasFailed = true; throw new Error('first');
      } module.exports = 'second';`,
    'node_modules/trying/throws.mjs': "throw new Error('try ' + (globalThis.tries = (globalThis.tries ?? 0) + 1));",
    'node_modules/trying/awaits.mjs': 'await 0;',
    'node_modules/closed/package.json': exporting('./index.js'),
    'node_modules/closed/inner.js': '',
  },
  createRequire: {
    'work.mjs': `import Module, { createRequire } from 'node:module'; import registry from 'registry'; import { mine } from 'modern';
      export const work = () => [createRequire(import.meta.url)('registry') === registry, mine === registry,
        Module.createRequire(new URL('./sub/', import.meta.url))('./here.cjs'), createRequire(import.meta.filename)('./package.json')];`,
    'package.json': '{ "private": true }',
    'sub/here.cjs': "module.exports = 'here';",
    'node_modules/registry/index.js': 'module.exports = new Set();',
    'node_modules/modern/package.json': ESM,
    'node_modules/modern/index.js': `import { createRequire } from 'module'; const require = createRequire(import.meta.url);
      export const mine = require('registry');`,
  },
  urls: {
    'work.mjs': `import { writeFileSync } from 'node:fs'; import { pathToFileURL } from 'node:url';
      import first from './meta.mjs?a'; import spaced from './a%20b.mjs';
      export async function work(folder) {
        const seen = [];
        for (const n of [1, 2, 1]) {
          writeFileSync(folder + '/s.mjs', 'export default ' + (seen.length + 10));
          seen.push((await import(pathToFileURL(folder + '/s.mjs') + '?v=' + n)).default);
        }
        return [seen, first, (await import('./meta.mjs#b')).default, (await import('./meta.mjs')).default, spaced,
          (await import('./one.cjs?a')).default === (await import('./one.cjs?b')).default,
            (await import('data:text/javascript,export default 5')).default];
      }`,
    'meta.mjs': "export default import.meta.url.split('/').at(-1);",
    'a b.mjs': "export default 'spaced';",
    'one.cjs': 'module.exports = {};',
  },
  'import.meta': {
    'work.mjs': "export { work } from 'store';",
    'node_modules/store/package.json': ESM,
    'node_modules/store/index.js': `const { url, dirname } = import.meta; const pass = (meta) => meta; import.meta.mine = 1;
      const inside = (address) => address.slice(address.indexOf('node_modules'));
      export const work = () => [import.meta.env?.STAGE ?? 'live', pass(import.meta) === import.meta, import.meta.mine, inside(url),
        import.meta.filename.startsWith(dirname), inside(import.meta.resolve('./absent.js')), inside(import.meta.resolve('other')),
        import.meta.resolve('fs'), 'import.meta'];`,
    'node_modules/other/package.json': exporting({ import: './i.mjs' }),
    'node_modules/other/i.mjs': '',
  },
  'evaluated imports': {
    'work.cjs': `exports.work = async () => (await Promise.all(require('older').map((load) => load('newer')))).map(({
      answer }) => answer);`,
    'node_modules/older/index.js': `module.exports = [new Function('name', 'return import(name)'), Function('name', 'return import(name)'),
      (name) => eval('import(name)'), (name) => eval(\`import('\${name}')\`), (name) => (0,
        eval)('import("node:fs")').then(() => ({ answer: 1 })),
      new Function('return { answer: "import(" + ")" }')];`,
    'node_modules/newer/package.json': exporting('./index.js', { type: 'module' }),
    'node_modules/newer/index.js': 'export const answer = 42;',
  },
  'order with top-level await': {
    'work.mjs': `import { log } from './log.mjs'; import { slow } from 'slow'; import './quick.mjs'; export * from './user.mjs';
      log.push('main ' + slow);
      export const work = async () => [log, (await import('./user.mjs')).used,
        await import('./rejects.mjs').catch((error) => error.message),
        await import('./after-rejects.mjs').catch((error) => error.message), (await import('./loops.mjs')).default];`,
    'log.mjs': "export { log } from 'slow/log.js';",
    'quick.mjs': "import { log } from './log.mjs'; log.push('quick');",
    'user.mjs': "import { log } from './log.mjs'; import { slow } from 'slow'; log.push('user'); export const used = slow;",
    'rejects.mjs': "await 0; throw new Error('late');",
    'after-rejects.mjs': "import './rejects.mjs'; throw new Error('never');",
    'loops.mjs': 'let sum = 0; for await (const n of [1, 2]) sum += n; export default sum + await (3);',
    'node_modules/slow/package.json': ESM,
    'node_modules/slow/log.js': 'export const log = [];',
    'node_modules/slow/index.js': `import { log } from './log.js'; log.push('slow begins');
      export const slow = await (new Promise((done) => setTimeout(done, 5, 'done'))); log.push('slow ends');`,
  },
  cycles: {
    'work.mjs': `import { seen, count, raise } from 'ring'; import old from './a.cjs';
      export const work = () => [seen, count, raise(), count, old];`,
    'a.cjs': "exports.early = 1; exports.b = require('./b.cjs'); exports.late = 2;",
    'b.cjs': "module.exports = Object.keys(require('./a.cjs'));",
    'node_modules/ring/package.json': ESM,
    'node_modules/ring/index.js': `export { seen } from './b.js'; export function hoisted() { return 'hoisted'; }
      export let count = await Promise.resolve(0); export const raise = () => ++count;`,
    'node_modules/ring/b.js': "import { hoisted } from './index.js'; export const seen = hoisted();",
  },
  'JSON and WebAssembly': {
    'work.mjs': `import data from './d.json' with { type: 'json' }; import { add } from './add.wasm';
      import { createRequire } from 'node:module';
      export const work = async () => [data, data === createRequire(import.meta.url)('./d.json'), add(2, 3),
        (await import('./d.json', { with: { type: 'json' } })).default];`,
    'd.json': '{ "default": 1, "__esModule": true }',
    'add.wasm': WASM,
    'twice.mjs': 'export const twice = (n) => n * 2;',
  },
};

/** By package: code that has it as `m`, in an async function. Each is run with `import`, and with `require`. */
export const PACKAGES: Record<string, string> = {
  ajv: "const check = new (m.default ?? m)().compile({ type: 'object', required: ['a'] }); return [check({}), check.errors];",
  chalk: "return new m.Chalk({ level: 1 }).red.bold('x');",
  cosmiconfig: `const file = folder + '/.apprc.mjs'; fs.writeFileSync(file, 'export default { a: await 1 }');
    return (await m.cosmiconfig('app').load(file)).config;`,
  'date-fns': "return m.format(m.addDays(new Date(2020, 1, 28), 2), 'PPP');",
  dayjs: "return (m.default ?? m)('2020-02-28').add(2, 'day').format('YYYY-MM-DD');",
  debug: "return (m.default ?? m)('a').namespace;",
  fflate: "return m.strFromU8(m.gunzipSync(await new Promise((done) => m.gzip(m.strToU8('zip'), (_, bytes) => done(bytes)))));",
  handlebars: "return (m.default ?? m).compile('{{a}}!')({ a: '<b>' });",
  immer: 'return m.produce({ a: [1] }, (draft) => void draft.a.push(2));',
  'import-fresh': `return [1, 2].map((n) => (fs.writeFileSync(folder + '/f.cjs', 'module.exports = ' + n),
    (m.default ?? m)(folder + '/f.cjs')));`,
  lodash: 'return (m.default ?? m).chunk([1, 2, 3], 2);',
  'lodash-es': "return [m.camelCase('a b'), m.isBuffer(Buffer.alloc(1)), m.template('<%= a %>')({ a: 1 }), Object.keys(m).length];",
  marked: "return m.marked('# a *b*');",
  nanoid: 'return m.nanoid().length;',
  'p-limit': 'return Promise.all([1, 2].map((n) => m.default(1)(() => n)));',
  'pdf-parse': 'return typeof (m.default ?? m);',
  preact: "return m.h('a', { b: 1 }).props;",
  react: 'return Object.keys(m.createElement("a", null));',
  'react-dom/server': "return m.renderToStaticMarkup((await import('react')).createElement('b', null, 'x'));",
  rxjs: 'return m.lastValueFrom(m.of(1, 2).pipe(m.map((n) => n * 2), m.delay(1), m.toArray()));',
  uuid: "return m.v5('a', m.v5.URL);",
  yaml: "return m.parse('a: [1, b]');",
  'yoga-layout': 'const node = m.default.Node.create(); node.setWidth(5); node.calculateLayout(); return node.getComputedWidth();',
  zod: 'return m.z.object({ a: m.z.number() }).safeParse({ a: "" }).error.issues;',
  'zustand/middleware': 'return Object.keys(m).filter((name) => /^[a-z]+$/.test(name) && name !== "default").sort();',
};
