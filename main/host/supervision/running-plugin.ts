// Knows whose code is running. The container says so as it calls into a plugin, and each promise, timer or socket
// that is made meanwhile carries that plugin on to its callbacks. There is one thread, so this state is the process's.
import { executionAsyncResource } from 'node:async_hooks';
import type { PluginScope } from './plugin-scope';

const SCOPE = Symbol('beanhost.plugin');
type Resource = { [SCOPE]?: PluginScope };

/** What the container last said. */
let declared: PluginScope | undefined;
/** What the host says, which counts when the container says nothing. Null is the host itself. */
let assumed: PluginScope | null | undefined;

export function runningPlugin(): PluginScope | undefined {
  return declared ?? (assumed === undefined ? scopeOfResource(executionAsyncResource()) : assumed ?? undefined);
}

export function declareRunning(scope: PluginScope | undefined): void {
  declared = scope;
}

export function runAs<T>(scope: PluginScope | null, work: () => T): T {
  const before = { declared, assumed };
  declared = undefined;
  assumed = scope;
  try {
    return work();
  } finally {
    ({ declared, assumed } = before);
  }
}

/** For the host's own work in the middle of a plugin's, so that what it starts does not count as the plugin's. */
export function runAsHost<T>(work: () => T): T {
  return runAs(null, work);
}

export function scopeOfResource(resource: object | undefined): PluginScope | undefined {
  return (resource as Resource | undefined)?.[SCOPE];
}

export function assignResource(resource: object, scope: PluginScope | undefined): void {
  // Node reuses some resources, so an old owner has to be taken off.
  if (scope || SCOPE in resource) (resource as Resource)[SCOPE] = scope;
}
