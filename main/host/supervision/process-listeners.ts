// Ends a plugin's listeners to `process` with the plugin.
import type { Dispose } from '../../../container/hosting';
import { nextTick } from '../base/timers';
import { adderOf } from './call-stack';
import { noteExitListener } from './exit-listeners';
import { listenToProcess, type Call } from './patch';
import { pluginOfFile } from './whose-code';

interface HeldListener {
  readonly event: string | symbol;
  readonly listener: Call;
  forget?: Dispose;
}

const emitter: NodeJS.EventEmitter = process;
const held = new Set<HeldListener>();

function onAdding(event: string | symbol, listener: Call): void {
  const file = adderOf(onAdding);
  const plugin = pluginOfFile(file);
  if (!plugin) return;
  if (event === 'exit') return noteExitListener(listener, file!, plugin.ledger);
  const ledger = plugin.supervisor.ledgerOfCaller(plugin);
  const entry: HeldListener = { event, listener };
  const remove = (): void => {
    held.delete(entry);
    emitter.off(event, listener);
  };
  // Node adds the listener only after this returns.
  if (ledger.isReleased) return nextTick(remove);
  held.add(entry);
  entry.forget = ledger.hold(remove);
}

function onRemoved(event: string | symbol, removed: Call & { listener?: Call }): void {
  // Node may name its own wrapper of a listener that was added with `once`.
  const listener = removed.listener ?? removed;
  const entries = [...held].filter((each) => each.event === event && each.listener === listener);
  // The same function may have been added several times.
  for (const entry of entries.slice(emitter.listeners(event).filter((each) => each === listener).length)) {
    held.delete(entry);
    entry.forget?.();
  }
}

export function watchProcessListeners(): Dispose[] {
  return [listenToProcess('removeListener', onRemoved), listenToProcess('newListener', onAdding)];
}
