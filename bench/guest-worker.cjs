// What an application's own timers and awaits cost once a host has started, in a fresh process. Prints { unit: value } as JSON.
const assert = require('node:assert/strict');
const { createRequire } = require('node:module');
const { join } = require('node:path');

const { beanhost, home, plugins } = JSON.parse(process.argv[2]);
const BATCHES = 60;

const nothing = () => {};

/** Half are timeouts that are cleared, as in a debounce, and half immediates. Few are alive at once, or the heap's size would decide. */
function timers(count) {
  return new Promise(function turn(resolve) {
    for (let i = 0; i < 50; i++) clearTimeout(setTimeout(nothing, 1000));
    for (let i = 1; i < 50; i++) setImmediate(nothing);
    setImmediate((count -= 100) > 0 ? turn : resolve, resolve);
  });
}

async function awaits(count) {
  const next = async (value) => value + 1;
  let sum = 0;
  for (let i = 0; i < count; i++) sum = await next(sum);
  assert.equal(sum, count);
}

/** Of the quickest batch, which is the one that the machine's other work has disturbed least. */
async function nanosecondsEach(work, count) {
  let best = Infinity;
  for (let batch = 0; batch < BATCHES; batch++) {
    const began = performance.now();
    await work(count);
    best = Math.min(best, performance.now() - began);
  }
  return (best * 1e6) / count;
}

async function startHost() {
  const { PluginHost } = createRequire(join(beanhost, 'package.json'))('beanhost/host');
  const host = new PluginHost({ home, watch: true });
  await host.start();
  assert.equal(host.report().plugins.filter(({ state }) => state === 'active').length, plugins);
  return host;
}

async function main() {
  const host = home && await startHost();
  // Clearing the last timer in a process costs more than the rest, and only a process with a host would have others.
  const other = setInterval(nothing, 1000);
  const figures = { 'ns/timer': await nanosecondsEach(timers, 10_000), 'ns/await': await nanosecondsEach(awaits, 30_000) };
  if (plugins) assert.ok(host.context.getBean('ticker:ticker').ticks > 0, 'the plugin did not run');
  clearInterval(other);
  await host?.close();
  console.log(JSON.stringify(figures));
}

void main();
