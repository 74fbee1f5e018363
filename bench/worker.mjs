// One measurement of a container in a fresh process. Prints { metric: value } as JSON.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { adapters, imports } from './adapters.mjs';
import { dag, tree } from './graph.mjs';

const { workload, name, size, via, beanhost } = JSON.parse(process.argv[2]);
const require = createRequire(import.meta.url);
const beanhostFile = () => createRequire(join(beanhost, 'package.json')).resolve('beanhost');
const viaImport = (id) => import(id === 'beanhost' ? pathToFileURL(beanhostFile()).href : id);
const viaRequire = (id) => require(id === 'beanhost' ? beanhostFile() : id);
const now = () => performance.now();
const check = (ok, what) => { if (!ok) throw new Error(`wrong result: ${what}`); };

/** Loads the library and defines one distinct class per node. None of this is timed. */
async function prepare(graph) {
  const adapter = adapters[name];
  const libs = [];
  for (const id of adapter.modules) libs.push(await viaImport(id).then((m) => ({ ...m.default, ...m })));
  const params = {
    plain: (deps) => deps.map((d) => `c${d}`).join(', '),
    destructured: (deps) => (deps.length ? `{ ${params.plain(deps)} }` : ''),
    inject: (deps) => deps.map((d) => `c${d} = inject(C${d})`).join(', '),
  };
  const source = graph.map((deps, i) => {
    const fields = deps.map((d, k) => `this.d${k} = c${d};`).join(' ');
    const factory = adapter.factories ? `(${params.plain(deps)}) => new C${i}(${params.plain(deps)})` : 'null';
    return `class C${i} { constructor(${params[adapter.params ?? 'plain'](deps)}) { this.id = ${i}; ${fields} } }
            out.push([C${i}, 'c${i}', ${factory}]);`;
  });
  const out = [];
  new Function('out', 'inject', source.join('\n'))(out, libs[0]?.inject);
  const beans = out.map(([Class, name, factory], i) => (
    { Class, name, factory, deps: graph[i].map((d) => out[d][0]), depNames: graph[i].map((d) => out[d][1]) }));
  const keys = beans.map((bean) => (adapter.byName ? bean.name : bean.Class));
  return { beans, keys, setup: (transient) => adapter.setup(libs, beans, transient) };
}

function checkSingletons(graph, beans, objects) {
  graph.forEach((deps, i) => {
    check(objects[i] instanceof beans[i].Class && objects[i].id === i, `class of bean ${i}`);
    deps.forEach((d, k) => check(objects[i][`d${k}`] === objects[d], `dependency ${k} of bean ${i}`));
  });
}

/** Millions of operations per second: 200 ms of warm-up, then the median of 7 slices of about 20 ms. */
async function rate(loop) {
  const time = async (count) => { const start = now(); await loop(count); return now() - start; };
  let count = 16;
  for (const end = now() + 200; now() < end;) if (await time(count) < 15) count *= 2;
  const rates = [];
  for (let i = 0; i < 7; i++) rates.push(count / await time(count) / 1000);
  return rates.sort((a, b) => a - b)[3];
}

const workloads = {
  async boot() {
    const graph = dag(size);
    const { beans, keys, setup } = await prepare(graph);
    const objects = Array.from({ length: size }, () => null);
    const heap = () => (gc(), gc(), process.memoryUsage().heapUsed);
    const before = heap();
    const start = now();
    const get = await setup(false);
    for (let i = 0; i < size; i++) objects[i] = get(keys[i]);
    const ms = now() - start;
    const bytes = (heap() - before) / size;
    checkSingletons(graph, beans, objects);
    check(keys.every((key, i) => get(key) === objects[i]), 'not singletons');
    await get.close?.();
    return { ms, 'B/bean': bytes };
  },

  async singleton() {
    const graph = dag(64);
    const { beans, keys, setup } = await prepare(graph);
    const get = await setup(false);
    const objects = keys.map((key) => get(key));
    checkSingletons(graph, beans, objects);
    const result = await rate((count) => {
      for (let i = 0; i < count; i++) if (get(keys[i & 63]) !== objects[i & 63]) check(false, 'not the singleton');
    });
    await get.close?.();
    return { 'M/s': result };
  },

  async transient() {
    const { beans, keys, setup } = await prepare(tree);
    const get = await setup(true);
    const root = keys[9];
    const kept = Array.from({ length: 8 }, () => null); // results escape here, so they have to be allocated
    const result = await rate(get(root) instanceof Promise
      ? async (count) => { for (let i = 0; i < count; i++) kept[i & 7] = await get(root); }
      : (count) => { for (let i = 0; i < count; i++) kept[i & 7] = get(root); });
    const seen = new Set();
    const walk = (object, i) => {
      check(object instanceof beans[i].Class, `class of node ${i}`);
      seen.add(object);
      tree[i].forEach((d, k) => walk(object[`d${k}`], d));
    };
    kept.forEach((object) => walk(object, 9));
    check(seen.size === 80, `8 resolutions made ${seen.size} distinct objects, not 80`);
    await get.close?.();
    return { 'M/s': result };
  },

  async import() {
    const load = via === 'require' ? viaRequire : viaImport;
    const start = now();
    for (const id of imports[name].modules) await load(id);
    // Like tsyringe and Nest, beanhost pays for the polyfill unless it brings its own.
    if (name === 'beanhost' && !Reflect.metadata) await load('reflect-metadata');
    return { ms: now() - start };
  },
};

console.log(JSON.stringify(await workloads[workload]()));
process.exit(0);
