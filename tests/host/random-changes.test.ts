import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { HostEvent, PluginHost } from 'beanhost/host';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratch, writeFiles } from '../support/scratch';
import { expectSame, observe, withHost, type World } from './random-hosts';
import { asks, filesOf, idOf, needsOf, sketchPairs, type Sketch } from './random-plugins';

const RUNS = Number(process.env.RANDOM_RUNS ?? 40);

/** Which version of each plugin is installed, if any, and whether it is turned on. */
type Setup = readonly { readonly version: number | undefined; readonly isOn: boolean }[];
type Seen = Awaited<ReturnType<typeof look>>;

const steps = fc.array(fc.record({ plugin: fc.nat(9), action: fc.constantFrom('edit', 'edit', 'toggle', 'remove', 'retry') }), {
  minLength: 1, maxLength: 4, size: 'max',
});
/** Most versions are sound, so that there is something to change. */
const pairs = fc.tuple(sketchPairs, fc.array(fc.nat(2), { minLength: 10, maxLength: 10 })).map(([all, dice]) =>
  all.map((pair, index) => pair.map((sketch, version) =>
    (sketch.fault && dice[index * 2 + version] > 0 ? { ...sketch, fault: null, acts: [] } : sketch))));

function filesIn(all: Sketch[][], setup: Setup): Record<string, string> {
  const files = setup.map(({ version }, index) => (version === undefined ? {} : filesOf(all[index][version], index, all.length)));
  return Object.assign({}, ...files);
}

async function look(host: PluginHost, world: World) {
  const seen = await observe(host, world);
  const singletons = host.report().beans.filter(({ scope }) => scope === 'singleton');
  const states = Object.fromEntries(host.report().plugins.map(({ id, state }) => [id, state]));
  return { state: { ...seen, states }, instances: new Map(singletons.map(({ name }) => [name, host.context.getBean(name)])) };
}

async function act(host: PluginHost, all: Sketch[][], setup: Setup, index: number, action: string): Promise<Setup> {
  const [id, { version, isOn }] = [idOf(index), setup[index]];
  const [folder] = host.pluginFolders;
  if (version === undefined) {
    await host.install(join(scratch(filesOf(all[index][1], index, all.length)), id));
    return setup.with(index, { version: 1, isOn });
  }
  if (action === 'edit') writeFiles(folder, filesOf(all[index][1 - version], index, all.length));
  await (action === 'toggle' ? host.setEnabled(id, !isOn) : action === 'remove' ? host.remove(join(folder, id)) : host.retry(id));
  const next = action === 'remove' ? undefined : action === 'edit' ? 1 - version : version;
  return setup.with(index, { version: next, isOn: isOn !== (action === 'toggle') });
}

/** The beans that the six rules allow to be made again, worked out from the plugins' sketches and from what could be seen. */
function mayBeMadeAgain(sketches: (Sketch | undefined)[][], changed: number, before: Seen, after: Seen): (name: string) => boolean {
  const touched = new Set([changed]);
  sketches.forEach((versions, index) => {
    const importsTouched = versions.some((sketch) => sketch && needsOf(sketch, index).some((need) => touched.has(need)));
    if (importsTouched || before.state.states[idOf(index)] !== after.state.states[idOf(index)]) touched.add(index);
  });
  const remade = new Set<string>();
  const names = [...new Set([...before.state.names, ...after.state.names])];
  const differs = (name: string): boolean => !isDeepStrictEqual(before.state.beans[name] && { ...before.state.beans[name], dependents: 0 },
    after.state.beans[name] && { ...after.state.beans[name], dependents: 0 });
  for (const name of names) {
    const isRoll = /:(roll|counter)$/.test(name);
    if (differs(name) || (!isRoll && !isDeepStrictEqual(before.state.shown[name], after.state.shown[name]))) remade.add(name);
  }
  let isAnyFair = false;
  sketches.forEach((versions, index) => {
    const own = (bean: string): string => `${idOf(index)}:${bean}`;
    const add = (test: (name: string) => boolean): void => names.filter(test).forEach((name) => remade.add(name));
    if (touched.has(index)) add((name) => name.startsWith(own('')));
    remade.add(own('census'));
    for (const { extras, acts } of versions.flatMap((each) => each ?? [])) {
      if (touched.has(index) && extras.includes('counter')) add((name) => name.endsWith(':main'));
      acts.forEach(({ mutator, at }, place) => {
        // The beans after an ordinary one that changes what all share have other answers than those before it.
        isAnyFair ||= at === 'init';
        if (!touched.has(index) && !asks(mutator) && !remade.has(own(`actor${place}`))) return;
        isAnyFair ||= /wrap|stamp/.test(mutator);
        for (const bean of [`actor${place}`, 'single', 'supplied']) remade.add(own(bean));
        // It has registered a class or a function that is another object now, or has given an answer that is.
        const givesObjects = /converter|resolvable|scope|ource|ignore|replacePiece|addForOther/.test(mutator);
        if (givesObjects) add((name) => /:(main|piece|gift)$/.test(name));
      });
    }
  });
  for (let size = 0; size !== remade.size;) {
    size = remade.size;
    const partsMoved = [...remade].some((name) => !/:(main|census|counter|roll|service|ear|ticker|herald|actor\d)$/.test(name));
    for (const name of names) {
      const given = [before, after].flatMap(({ state }) => state.beans[name]?.dependencies ?? []);
      if (given.some((each) => remade.has(each)) || (partsMoved && name.endsWith(':service'))) remade.add(name);
    }
  }
  return (name) => isAnyFair || remade.has(name);
}

test('after each random change the host is as a fresh one, and the other beans have stayed', { timeout: RUNS * 20_000 }, async () => {
  const home = scratch();
  let keptBeans = 0;
  await fc.assert(fc.asyncProperty(pairs, fc.nat(9), steps, async (all, absent, changes) => {
    let setup: Setup = all.map((_, index) => ({ version: index === absent ? undefined : 0, isOn: true }));
    const history: { setup: Setup; seen: Seen }[] = [];
    const setDisabled = ({ length }: Setup, off: (index: number) => boolean): void =>
      writeFiles(home, { 'state.json': JSON.stringify({ version: 1, disabled: [...Array(length).keys()].filter(off).map(idOf) }) });
    setDisabled(setup, () => false);
    await withHost(home, filesIn(all, setup), async (host, world) => {
      let before = await look(host, world);
      for (const { plugin, action } of changes) {
        const [earlier, index, events] = [setup, plugin % all.length, [] as HostEvent[]];
        const stop = host.onEvent((event) => events.push(event));
        setup = await act(host, all, setup, index, action);
        stop();
        const after = await look(host, world);
        history.push({ setup, seen: { ...after, state: structuredClone(after.state) } });
        expect(events.flatMap((event) => ('restart' in event ? event.restart : []))).toEqual([]);
        const sketches = all.map((pair, each) => [earlier, setup].map((one) => pair[one[each].version ?? 2]));
        // A plugin that has run and failed has changed things for a while.
        const isFair = events.some(({ type }) => type === 'plugin.failed') ? () => true : mayBeMadeAgain(sketches, index, before, after);
        const kept = [...before.instances.keys()].filter((name) => after.instances.has(name) && !isFair(name));
        const { remade } = events.findLast((event) => event.type === 'context.refreshed')!;
        const lost = kept.filter((name) => before.instances.get(name) !== after.instances.get(name));
        expectSame(lost.map((name) => [name, remade?.find(({ bean }) => bean === name)?.reason]), [], 'made again');
        keptBeans += kept.length;
        before = after;
      }
    });
    for (const [step, { setup: then, seen }] of history.entries()) {
      setDisabled(then, (index) => !then[index].isOn);
      const fresh = await withHost(home, filesIn(all, then), look);
      // One that needs a faulty plugin has failed or is blocked, by whose fault is met first.
      const lost = new Set<number>();
      then.forEach(({ version }, index) => {
        const sketch = all[index][version ?? 2];
        const isHeldUp = sketch && needsOf(sketch, index).some((need) => lost.has(need));
        const id = idOf(index);
        if (isHeldUp || fresh.state.states[id] === 'failed') lost.add(index);
        for (const { states } of isHeldUp ? [seen.state, fresh.state] : []) states[id] = states[id].replace('failed', 'blocked');
      });
      expectSame(seen.state, fresh.state, `after step ${step}: `);
    }
  }), { seed: Number(process.env.RANDOM_SEED ?? 20_240_607), numRuns: RUNS, includeErrorInReport: true });
  expect(keptBeans).toBeGreaterThan(RUNS);
});
