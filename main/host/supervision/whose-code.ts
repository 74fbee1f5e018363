// Finds the plugin behind the running code, a file, an error or a stack, among all the hosts in the process.
import { currentLedger, Ledger, runInLedger } from '../../../container/hosting';
import { filesInStack, isHostFile, latestCallers } from './call-stack';
import type { PluginSupervisor } from './plugin-supervisor';

/** One plugin in one context. `ledger` is its root ledger. */
export interface SupervisedPlugin {
  readonly id: string;
  readonly ledger: Ledger;
  readonly supervisor: PluginSupervisor;
}

const LIBRARY = /[\\/]node_modules[\\/]/;
const byRootLedger = new WeakMap<Ledger, SupervisedPlugin>();

/** Those that are watching the process. */
export const supervisors = new Set<PluginSupervisor>();

export function supervisePlugin(id: string, supervisor: PluginSupervisor): SupervisedPlugin {
  const plugin = { id, ledger: new Ledger(id), supervisor };
  byRootLedger.set(plugin.ledger, plugin);
  return plugin;
}

export function runningPlugin(): SupervisedPlugin | undefined {
  const ledger = currentLedger();
  return ledger && byRootLedger.get(ledger.outermost);
}

/** For the host's own work in the middle of a plugin's, so that what it starts does not count as the plugin's. */
export function runAsHost<T>(work: () => T): T {
  return runInLedger(undefined, work);
}

export function pluginOfFile(file: string | undefined): SupervisedPlugin | undefined {
  if (!file || isHostFile(file)) return undefined;
  const plugins = [...supervisors].flatMap((each) => each.pluginOfFile(file) ?? []);
  // The same file may run in two hosts, or be left over from a context that has closed.
  const running = runningPlugin();
  if (running) return plugins.some(({ id }) => id === running.id) ? running : plugins[0];
  // With no plugin running, a library in its folder may be the test runner.
  return LIBRARY.test(file) ? undefined : plugins[0];
}

export function isApplicationFile(file: string): boolean {
  return !LIBRARY.test(file) && !pluginOfFile(file);
}

/** The plugin that threw, unless it did so as a library of the one that was running. */
export function culpritOfThrow(thrown: unknown, running = runningPlugin()): SupervisedPlugin | undefined {
  const thrower = filesInStack(thrown).map(pluginOfFile).find(Boolean);
  return running && (!thrower || running.supervisor.needs(running.id, thrower.id)) ? running : thrower;
}

/**
 * The plugin whose code is innermost on a stack, unless the running one called it as a library. The stack counts for more than the
 * ledger, because a listener runs in the ledger of whoever set it off. The ledger decides if the stack has only Node and libraries.
 */
export function culpritOfStack(files: readonly string[]): SupervisedPlugin | undefined {
  const callers = latestCallers(files);
  const plugins = callers.flatMap((file) => pluginOfFile(file) ?? []);
  const running = runningPlugin();
  if (plugins.length === 0) return callers.some(isApplicationFile) ? undefined : running;
  return running && plugins.includes(running) && running.supervisor.needs(running.id, plugins[0].id) ? running : plugins[0];
}
