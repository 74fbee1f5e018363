// One measurement of a PluginHost in a fresh process. Prints { unit: value } as JSON.
const assert = require('node:assert/strict');
const { existsSync, readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { join } = require('node:path');

const job = JSON.parse(process.argv[2]);
const requireFromProject = createRequire(join(job.beanhost, 'package.json'));
const { PluginHost } = requireFromProject('beanhost/host');
const EDITS = 5;
const CHANGES = 21;
/** How long the watcher waits for one saved file to lie still. */
const WATCHER_MS = 25;

const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];

function heapInMegabytes() {
  gc();
  gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

/** The sources that are parsed or compiled from now on. */
function watchCompiler() {
  const swc = requireFromProject('@swc/core');
  const sources = [];
  for (const name of ['parseSync', 'transformSync']) {
    const original = swc[name];
    swc[name] = (source, options) => {
      sources.push(source);
      return original(source, options);
    };
  }
  return sources;
}

function nextStart(host) {
  return new Promise((resolve) => {
    const stop = host.onEvent(({ type }) => {
      if (type !== 'context.refreshed') return;
      stop();
      setImmediate(resolve);
    });
  });
}

/** Edits one file of the plugin that many times, and has the host take each edit in that way. Gives the times, and the open host. */
async function editRepeatedly({ home, folder, plugin, checksum }, count, take) {
  const file = join(folder, plugin, 'src', 'service9.ts');
  const original = readFileSync(file, 'utf8');
  const host = new PluginHost({ home, pluginFolders: [folder], bundled: true, properties: { 'beanhost.startTimeoutMs': '100000' } });
  const times = [];
  await host.start();
  for (let edit = 1; edit <= count; edit++) {
    writeFileSync(file, original.replace('checksum: this.checksum()', `checksum: this.checksum() + ${edit}`));
    const began = performance.now();
    await take(host);
    times.push(performance.now() - began);
    assert.equal(host.context.getBean(`${plugin}:service9`).run().checksum, checksum + edit, 'the old code answered');
  }
  writeFileSync(file, original);
  return { host, times };
}

async function timeEdits(given, count, take) {
  const { host, times } = await editRepeatedly(given, count, take);
  await host.close();
  return { ms: median(times) };
}

const workloads = {
  reload: (given) => timeEdits(given, 3, (host) => host.reload()),
  change: (given) => timeEdits(given, CHANGES, (host) => host.retry(given.plugin)),

  async endure(given) {
    const { host } = await editRepeatedly(given, given.changes, (each) => each.retry(given.plugin));
    await new Promise((resolve) => setTimeout(resolve, 100));
    const figures = { 'MB heap': heapInMegabytes(), ...(existsSync('/dev/fd') && { descriptors: readdirSync('/dev/fd').length }) };
    await host.close();
    return figures;
  },

  async start({ home, answer, failed }) {
    const heapBefore = heapInMegabytes();
    const began = performance.now();
    const host = new PluginHost({ home, properties: { 'beanhost.startTimeoutMs': '100000' } });
    await host.start();
    const figures = { ms: performance.now() - began, 'MB heap': heapInMegabytes() - heapBefore };

    const inactive = host.report().plugins.filter(({ state }) => state !== 'active');
    assert.equal(inactive.length, failed, `${inactive.length} plugins are not active: ${inactive[0]?.problem.summary}`);
    assert.equal(host.context.getBean('probe:probe').run(), answer, 'wrong answer');
    await host.close();
    return figures;
  },

  async edit({ home, folder, plugin, checksum }) {
    const file = join(folder, plugin, 'src', 'service9.ts');
    const original = readFileSync(file, 'utf8');
    const host = new PluginHost({ home, pluginFolders: [folder], watch: true });
    const call = () => host.context.getBean(`${plugin}:service9`).run().checksum;
    await host.start();
    assert.equal(call(), checksum);

    const compiled = watchCompiler();
    const times = [];
    for (let edit = 1; edit <= EDITS; edit++) {
      // As between two saves by a person: the watcher has settled.
      await new Promise((resolve) => setTimeout(resolve, edit === 1 ? 1500 : 400));
      const edited = original.replace('checksum: this.checksum()', `checksum: this.checksum() + ${edit}`);
      const restarted = nextStart(host);
      const began = performance.now();
      writeFileSync(file, edited);
      await restarted;
      assert.equal(call(), checksum + edit, 'the old code answered');
      times.push(performance.now() - began);
      assert.ok(compiled.length > 0 && compiled.splice(0).every((source) => source.startsWith(edited)), 'not just that file was compiled');
    }
    await host.close();
    writeFileSync(file, original);
    return { ms: median(times) - WATCHER_MS };
  },
};

workloads[job.workload](job).then((figures) => console.log(JSON.stringify(figures)));
