// The functions of Node that plugins have replaced, for all the hosts in the process, and when each is put back.
import type { Ledger } from '../../../container/hosting';
import { resembling, type Call } from './patch';
import { functionAt, type Replacement } from './process-snapshot';

/** What a replacement was made by. `file` and `text` are the wrapper's. */
export interface Patcher {
  /** The plugin's root ledger. */
  readonly ledger: Ledger;
  readonly file: string;
  readonly text: string;
  /** It may have left word that it is in place, so that no later copy of its package would make it again. */
  readonly isMarked: boolean;
}

/** Stands for a wrapper in the eyes of the next one, which keeps what it has found: this can be pointed past a wrapper that leaves. */
class Forwarder {
  readonly call: Call;
  hasPassed = false;

  constructor(public to: Call) {
    const target = (): Call => this.to;
    this.call = resembling(to, function (this: unknown, ...args: unknown[]): unknown {
      return new.target ? Reflect.construct(target(), args) : Reflect.apply(target(), this, args);
    });
    forwarders.set(this.call, this);
  }

  passTo(next: Call): void {
    for (const key of Reflect.ownKeys(this.call)) Reflect.deleteProperty(this.call, key);
    resembling((this.to = next), this.call);
    this.hasPassed = true;
  }
}

interface Patch extends Replacement, Omit<Patcher, 'ledger'> {
  /** Undefined once the plugin has ended. */
  ledger: Ledger | undefined;
  /** The plugins that have since loaded code which may have found it, and so made none of its own. */
  readonly users: Set<Ledger>;
  forwarder?: Forwarder;
}

const forwarders = new WeakMap<Call, Forwarder>();
/** Oldest first. */
const patches = new Set<Patch>();
const held = new WeakSet<Ledger>();

function pastDeparted(call: Call): Call {
  const forwarder = forwarders.get(call);
  return forwarder?.hasPassed ? pastDeparted(forwarder.to) : call;
}

const isAt = (patch: Patch, { target, key }: Replacement): boolean => patch.target === target && patch.key === key;

/** One that the application has wrapped stays where it is, as the application holds the wrapper itself. */
function takeBack(patch: Patch): void {
  const { target, key, wrapper, forwarder } = patch;
  const previous = pastDeparted(patch.previous);
  const current = functionAt(target, key);
  const isOnTop = current === wrapper || (current !== undefined && current === forwarder?.call);
  if (isOnTop) Reflect.set(target, key, forwarders.get(previous)?.to ?? previous);
  forwarder?.passTo(previous);
}

/** The same code has made the same patch again, so it heeds no mark, and one of the two is enough. */
function twinOf(patch: Patch): Patch | undefined {
  const all = [...patches];
  const isTwin = (other: Patch): boolean => isAt(other, patch) && (other.file === patch.file || other.text === patch.text);
  return all.find((other, index) => isTwin(other) && (other.ledger !== undefined || index > all.indexOf(patch)));
}

function takeBackUnused(): void {
  for (const patch of [...patches].reverse()) {
    if (patch.ledger) continue;
    const twin = twinOf(patch);
    if (!twin && (patch.isMarked || patch.users.size > 0)) continue;
    for (const user of patch.users) twin?.users.add(user);
    takeBack(patch);
    patches.delete(patch);
  }
}

function holdIn(ledger: Ledger): void {
  if (held.has(ledger) && !ledger.isReleased) return;
  held.add(ledger);
  // Last, since the plugin's own cleaning up may need its patches, or may undo them.
  ledger.hold(() => {
    for (const patch of patches) {
      patch.users.delete(ledger);
      if (patch.ledger === ledger) patch.ledger = undefined;
    }
    takeBackUnused();
  }, { isLast: true });
}

export function addPatch(replacement: Replacement, patcher: Patcher): void {
  patches.add({ ...replacement, ...patcher, users: new Set() });
  holdIn(patcher.ledger);
  takeBackUnused();
}

/** Before a plugin's code sees the object. */
export function showForwarders(target: object): void {
  for (const patch of patches) {
    if (patch.target !== target || functionAt(target, patch.key) !== patch.wrapper) continue;
    Reflect.set(target, patch.key, (patch.forwarder ??= new Forwarder(patch.wrapper)).call);
  }
}

/** Afterwards. A package may check that the function in place is its own before it undoes its patch. */
export function hideForwarders(target: object, seenBy: Ledger, replaced: readonly Replacement[]): void {
  for (const patch of patches) {
    if (patch.target !== target) continue;
    if (patch.forwarder && functionAt(target, patch.key) === patch.forwarder.call) Reflect.set(target, patch.key, patch.wrapper);
    if (patch.ledger === seenBy || seenBy.isReleased || replaced.some((each) => isAt(patch, each))) continue;
    patch.users.add(seenBy);
    holdIn(seenBy);
  }
}
