import type { HostParts } from '../host-parts';
import { fingerprintOf } from '../plugins/find/fingerprint';
import type { HostedContext } from './hosted-context';

/** The host has just read those plugins, and needs no watcher to tell it that their files are new. */
export function noteOwnChanges({ options, ownChanges, trial }: HostParts, hosted: HostedContext | undefined, ids: readonly string[]): void {
  if (!options.watch || trial) return;
  for (const { copy } of hosted?.roster.entries ?? []) {
    if (ids.includes(copy.id) && !copy.bundled) ownChanges.set(copy.path, fingerprintOf(copy));
  }
}
