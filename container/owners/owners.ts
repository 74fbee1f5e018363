import type { Entry } from '../definitions/entry';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Callers } from './callers';
import { currentLedger } from './current';
import { Ledger, type Dispose } from './ledger';
import { ALONE, type Policy } from './policy';
import { isRunning } from './work-ledgers';

/** One party among many in a context. Its beans are named `<id>:<name>`. */
export interface OwnerSpec {
  readonly id: string;
  /** Whatever it scans must lie in here (a folder, or its one file). */
  readonly location: string;
  /** Its beans default to lazy; processors and life-cycle beans still start. */
  readonly lazy: boolean;
  /** The components among these are registered, in this order, as a scan would. */
  readonly classes: readonly ClassMetadata[];
  /** Holds what its modules have started. All its other ledgers lie within this one. */
  readonly ledger: Ledger;
}

/** An owner's stay in the context. One that has left and is tried again gets a new one. */
export class Owner {
  readonly id: string;
  readonly ledger: Ledger;
  readonly entries: Entry[] = [];
  hasLeft = false;
  /** Rises when one of its entries is touched by a later pass, and at any time once `countsVersions` is set. */
  version = 0;

  /** `rank` is its place in the start order, from 1. */
  constructor(readonly spec: OwnerSpec, public rank: number) {
    this.id = spec.id;
    this.ledger = new Ledger(spec.id, spec.ledger);
  }
}

/** The owners of one context, and the door through which every change goes to the right ledger. */
export class Owners {
  policy: Policy = ALONE;
  /** The application's. */
  readonly root = new Ledger(undefined);
  /** Also lists the changes made once the definitions are final, which a processor that runs again must not see. */
  readonly lateChanges = new Ledger(undefined);
  areDefinitionsFinal = false;
  /** Set from the first live change on. A start has no use for it. */
  countsVersions = false;
  /** As `Owner.version`. */
  applicationVersion = 0;
  /** Set where ledgers are kept. */
  callers: Callers | undefined = undefined;
  private byId = new Map<string, Owner>();
  /** Those that have been taken out of a running context. What is left of their code must not pass for the application's. */
  private readonly dismissed = new Set<string | undefined>();
  private hasAnyLeft = false;
  private lastKnown = this.root;
  private readonly outermost = new WeakSet<Ledger>([this.root]);

  /** In start order, with those that have left. */
  get all(): Owner[] {
    return [...this.byId.values()];
  }

  /** The ledger of the running code, as far as this context knows it. */
  get current(): Ledger {
    const ledger = this.policy.keepsLedgers ? currentLedger() : undefined;
    if (!ledger) return this.root;
    if (ledger !== this.lastKnown && !this.outermost.has(ledger.outermost)) return this.root;
    return (this.lastKnown = ledger);
  }

  /** One that comes back keeps its place in the order. */
  add(spec: OwnerSpec): Owner {
    const owner = new Owner(spec, this.byId.get(spec.id)?.rank ?? this.byId.size + 1);
    this.byId.set(spec.id, owner);
    this.outermost.add(spec.ledger);
    this.dismissed.delete(spec.id);
    return owner;
  }

  /** For one that has left, and will not be back as it was. */
  forget({ id }: Owner): void {
    this.byId.delete(id);
    this.dismissed.add(id);
    this.lastKnown = this.root;
  }

  areInOrder(order: readonly string[]): boolean {
    const ids = this.byId.keys();
    return order.every((id) => !this.byId.has(id) || ids.next().value === id);
  }

  /** Adds these owners, and puts all in that order. True if any that was there before has another rank now. */
  arrange(arrivals: readonly OwnerSpec[], order: readonly string[]): boolean {
    const newcomers = new Set(arrivals.map((spec) => this.add(spec)));
    const all = order.flatMap((id) => this.byId.get(id) ?? []);
    let [rank, hasMoved] = [0, false];
    for (const owner of all) {
      const fits = !newcomers.has(owner) && owner.rank > rank;
      hasMoved ||= !fits && !newcomers.has(owner);
      rank = fits ? owner.rank : (owner.rank = rank + 1);
    }
    this.byId = new Map(all.map((owner) => [owner.id, owner]));
    return hasMoved;
  }

  get(id: string | undefined): Owner | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  hasLeft(id: string | undefined): boolean {
    return this.hasAnyLeft && (this.get(id)?.hasLeft ?? this.dismissed.has(id));
  }

  /** It has left through a fault, and is still listed. */
  hasFailed(id: string | undefined): boolean {
    return this.get(id)?.hasLeft === true;
  }

  touch(id: string | undefined): void {
    const owner = this.get(id);
    if (owner) owner.version++;
    else this.applicationVersion++;
  }

  markAsLeft(owner: Owner): void {
    owner.hasLeft = this.hasAnyLeft = true;
  }

  /** Whether that owner's beans default to lazy. */
  isLazy(id: string | undefined): boolean {
    return this.get(id)?.spec.lazy === true;
  }

  ledgerOf(id: string | undefined): Ledger {
    return this.get(id)?.ledger ?? (this.dismissed.has(id) ? Ledger.released(id) : this.root);
  }

  /** The ledger of the entry's singleton, else its owner's. */
  ledgerOfBean(entry: Entry): Ledger {
    return entry.ledger?.isOpen ? entry.ledger : this.ledgerOf(entry.owner);
  }

  /** For one owner's share of the work that is running, which ends with either. */
  shareOf(id: string | undefined): Ledger {
    const { current } = this;
    return id === current.owner ? current : new Ledger(id, this.ledgerOf(id), current);
  }

  /** Makes a change through the view of owner `id`, or through an object that all share if that is undefined. */
  change(id: string | undefined, apply: () => Dispose): Dispose {
    return this.policy.keepsLedgers ? this.changeIn(this.ledgerOfCaller(id), apply) : apply();
  }

  changeIn(ledger: Ledger, apply: () => Dispose): Dispose {
    return this.policy.keepsLedgers ? ledger.change(apply, this.areDefinitionsFinal ? this.lateChanges : undefined) : apply();
  }

  /**
   * Where a change, timer or listener belongs that comes through the view of owner `id`: with the bean whose code asks for it, whoever
   * has called that code.
   */
  ledgerOfCaller(id: string | undefined): Ledger {
    const { current } = this;
    if (!this.callers) return current;
    if (!isRunning(current) && !current.find(isRunning)) return this.callers.ledgerOf(id, current);
    return id === undefined || id === current.owner ? current : this.shareOf(id);
  }
}
