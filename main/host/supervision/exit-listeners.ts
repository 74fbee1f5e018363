// A listener to "exit" could never run if it ended with its plugin. It stays until a later copy of its file adds one in its place.
import type { Ledger } from '../../../container/hosting';
import type { Call } from './patch';

/** The ledger is held weakly, as it leads to its whole context. */
const origins = new WeakMap<Call, { readonly file: string; readonly ledger: WeakRef<Ledger> }>();

/** `ledger` is the root ledger of the plugin whose `file` is adding the listener. */
export function noteExitListener(listener: Call, file: string, ledger: Ledger): void {
  for (const earlier of process.listeners('exit') as Call[]) {
    const origin = origins.get(earlier);
    if (origin?.file === file && origin.ledger.deref()?.isReleased !== false) process.off('exit', earlier);
  }
  origins.set(listener, { file, ledger: new WeakRef(ledger) });
}
