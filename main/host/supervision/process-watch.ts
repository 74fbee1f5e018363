// All that the host does to the process as a whole, shared by the hosts in it. docs/embedding.md lists it for app makers.
import { stopFollowingLedgers, type Dispose } from '../../../container/hosting';
import type { PluginSupervisor } from './plugin-supervisor';
import { watchExits } from './process-exits';
import { watchProcessListeners } from './process-listeners';
import { watchGlobalTimers } from './timers/timer-functions';
import { watchUncaughtErrors } from './uncaught-errors';
import { supervisors } from './whose-code';

const openHosts = new Set<object>();
let installed: Dispose[] = [];

export function watchProcess(supervisor: PluginSupervisor): void {
  if (supervisors.size === 0) installed = [...watchUncaughtErrors(), ...watchExits(), ...watchGlobalTimers(), ...watchProcessListeners()];
  supervisors.add(supervisor);
}

export function stopWatchingProcess(supervisor: PluginSupervisor): void {
  if (supervisors.delete(supervisor) && supervisors.size === 0) for (const uninstall of installed.splice(0)) uninstall();
}

export function hostOpened(host: object): void {
  openHosts.add(host);
}

/** Ledgers are followed across reloads, so that what is left of a closed context is still known to be a plugin's. */
export function hostClosed(host: object): void {
  if (openHosts.delete(host) && openHosts.size === 0) stopFollowingLedgers();
}
