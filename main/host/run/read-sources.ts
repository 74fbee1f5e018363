import { Bean, Component, Conditional, Configuration, type ClassMetadata } from '../../../container';
import {
  asOneProblem, isUnderInspector, ModulePending, now, problemOf, readAnnotatedMembers, type OwnerSpec,
} from '../../../container/hosting';
import { finishesWithin, nextTurn } from '../base/timers';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { planStart } from '../plugins/plan/start-plan';
import type { ForeignImport, PluginContents, PluginLocation } from '../plugins/read/plugin-contents';
import type { PluginSource } from '../plugins/read/plugin-source';
import type { HostEventData } from '../report';
import type { PluginSupervisor } from '../supervision/plugin-supervisor';
import type { Roster } from './roster';

const CANCEL_CHECK_MS = 100;

function locationOf({ id, root, file, manifest }: PluginCopy): PluginLocation {
  const { scan, entry, dependencies, optionalDependencies, packageJson: { exports, main } } = manifest;
  return {
    id,
    location: file ?? root,
    scan,
    entry,
    exports,
    main: typeof main === 'string' ? main : undefined,
    dependencies: Object.keys({ ...dependencies, ...optionalDependencies }),
  };
}

/** Works through the items in slices, each wrapped by `around`. The event loop turns in between, or what `work` gives is awaited. */
async function inSlices<T>(
  items: readonly T[], sliceMs: number, around: (slice: () => void) => void, work: (item: T, index: number) => Promise<void> | void,
): Promise<void> {
  for (let next = 0; next < items.length;) {
    if (next > 0) await nextTurn();
    const until = now() + sliceMs;
    let waiting: unknown;
    around(() => {
      do waiting = work(items[next], next++);
      while (!waiting && next < items.length && now() < until);
    });
    if (waiting) await waiting;
  }
}

export interface Reading {
  readonly source: PluginSource;
  /** What has been read so far, by plugin. */
  readonly contents: Map<string, PluginContents>;
  readonly roster: Roster;
  readonly supervisor: PluginSupervisor;
  emit(event: HostEventData): void;
}

/** Reads the source of each plugin that is new, running none of it, and works out from the imports which can start and in what order. */
export async function planFromSources({ source, contents, roster, supervisor, emit }: Reading): Promise<void> {
  for (const { copy } of roster.plugins()) if (!source.hasPlugin(copy.id)) source.addPlugin(locationOf(copy));
  const starting = roster.plugins('starting').map(({ copy }) => copy.id);
  const unread = starting.filter((id) => !contents.has(id));
  const imports = new Map<string, ForeignImport[]>();
  const unlessCancelled = (slice: () => void): void => {
    supervisor.throwIfCancelled();
    slice();
  };
  const readings: [id: string, contents: PluginContents | Promise<PluginContents>][] = [];
  await inSlices(unread, supervisor.stretchMs, unlessCancelled, (id, index) => {
    const began = now();
    readings.push([id, source.readPluginInParallel(id)]);
    emit({ type: 'plugin.scanned', plugin: id, ms: now() - began, done: index + 1, total: unread.length });
  });
  for (const [id, reading] of readings) contents.set(id, reading instanceof Promise ? await reading : reading);
  for (const id of starting) {
    const read = contents.get(id)!;
    const problem = asOneProblem(read.problems);
    imports.set(id, [...read.imports, ...read.unresolved]);
    if (problem) roster.refuse(id, 'failed', problem);
    for (const warning of read.warnings) roster.warn(id, warning);
  }
  roster.adopt(planStart(roster.plugins().map(({ copy: { id, manifest }, state }) => ({
    id,
    manifest,
    imports: imports.get(id),
    unavailable: state === 'starting' ? undefined : state === 'disabled' ? state : 'failed',
  }))));
}

/**
 * Reading a mixin or a computed annotation runs its module, which may import a package that awaits. The container reads with no way
 * to wait, so that is met here. Any other fault is left for the container to meet and explain.
 */
function meetAwaits(type: ClassMetadata): void {
  try {
    if (!type.isAnnotated(Component) || type.isAnnotated(Conditional)) return;
    if (type.isAnnotated(Configuration)) for (const method of type.methods) method.raw(Bean);
    for (let next = type.superclass; next;) next = next.declaration.superclass;
  } catch (thrown) {
    if (thrown instanceof ModulePending) throw thrown;
  }
}

function classesOf(source: PluginSource, id: string): OwnerSpec['classes'] {
  const classes = source.pluginClasses(id);
  classes.forEach(meetAwaits);
  // The container reads the components that it keeps. Another plugin's processor may read the rest, and must not be blamed.
  for (const type of classes) if (type.hasAnnotatedMembers && !type.isAnnotated(Component)) readAnnotatedMembers(type);
  return classes;
}

/** False if the module is still awaiting when its time is up. */
async function hasEnded({ ended }: ModulePending, supervisor: PluginSupervisor): Promise<boolean> {
  for (const deadline = now() + supervisor.timeoutMs; now() < deadline || isUnderInspector();) {
    if (await finishesWithin(CANCEL_CHECK_MS, ended)) return true;
    supervisor.throwIfCancelled();
  }
  return false;
}

/** Those plugins as the container takes them. For precompiled code and a top-level await this runs the plugin, so it is supervised. */
export async function loadOwners({ source, roster, supervisor }: Reading, ids: readonly string[]): Promise<OwnerSpec[]> {
  const owners: OwnerSpec[] = [];
  const loadLater = async (id: string, pending: ModulePending): Promise<void> => {
    if (await hasEnded(pending, supervisor)) return supervisor.guard(() => ({ waiting: load(id) })).waiting;
    const summary = `A top-level await of plugin "${id}" has not ended within ${supervisor.timeoutMs} ms.`;
    const fix = 'do slow work when it is first needed, or raise beanhost.startTimeoutMs.';
    roster.convict(id, { problem: { code: 'timeout', summary, position: pending.problem.position, fix } });
  };
  const load = (id: string): Promise<void> | undefined => {
    if (!roster.takesPart(id)) return undefined;
    const { file, root, manifest } = roster.get(id)!.copy;
    const { ledger } = supervisor.plugin(id);
    try {
      const classes = supervisor.runIn(ledger, () => classesOf(source, id));
      owners.push({ id, location: file ?? root, lazy: manifest.lazy, classes, ledger });
    } catch (thrown) {
      // Once it has ended, it is a failure that a module has kept, from a `require` of its own.
      if (thrown instanceof ModulePending && !awaited.has(thrown)) return loadLater(id, (awaited.add(thrown), thrown));
      const fix = 'correct the code that runs when its modules are imported.';
      roster.convict(id, { problem: problemOf(thrown, { code: 'import-failed', summary: `Plugin "${id}" could not be loaded`, fix }) });
    }
    return undefined;
  };
  const awaited = new Set<ModulePending>();
  await inSlices(ids, supervisor.stretchMs, (slice) => supervisor.guard(slice), load);
  return owners;
}

/** Stores what a start has compiled, which after a cold one takes long enough to keep a window waiting. */
export async function writeCacheInSlices({ source, supervisor }: Reading): Promise<void> {
  const writing = source.writeCacheInSteps();
  for (let until = now() + supervisor.stretchMs; !writing.next().done;) {
    if (now() < until) continue;
    await nextTurn();
    until = now() + supervisor.stretchMs;
  }
}
