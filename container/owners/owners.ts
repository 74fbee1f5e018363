import type { Entry } from '../definitions/entry';
import type { ClassMetadata } from '../metadata/class-metadata';
import { callingClasses, type CallingClass } from './caller';
import { currentLedger } from './current';
import { Ledger, type Dispose } from './ledger';
import { ALONE, type Policy } from './policy';
import { BeanLedger, isInRun } from './work-ledgers';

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

  /** `rank` is its place in the start order, from 1. */
  constructor(readonly spec: OwnerSpec, readonly rank: number) {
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
  private readonly byId = new Map<string, Owner>();
  private readonly outermost = new Set<Ledger | undefined>([this.root]);

  constructor(private readonly allEntries: () => Iterable<Entry>) {}

  /** In start order, with those that have left. */
  get all(): Owner[] {
    return [...this.byId.values()];
  }

  /** The ledger of the running code, as far as this context knows it. */
  get current(): Ledger {
    const ledger = this.policy.keepsLedgers ? currentLedger() : undefined;
    return ledger && this.outermost.has(ledger.chain[ledger.chain.length - 1]) ? ledger : this.root;
  }

  /** One that comes back keeps its place in the order. */
  add(spec: OwnerSpec): Owner {
    const owner = new Owner(spec, this.byId.get(spec.id)?.rank ?? this.byId.size + 1);
    this.byId.set(spec.id, owner);
    this.outermost.add(spec.ledger);
    return owner;
  }

  get(id: string | undefined): Owner | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  hasLeft(id: string | undefined): boolean {
    return this.get(id)?.hasLeft === true;
  }

  /** Whether that owner's beans default to lazy. */
  isLazy(id: string | undefined): boolean {
    return this.get(id)?.spec.lazy === true;
  }

  ledgerOf(id: string | undefined): Ledger {
    return this.get(id)?.ledger ?? this.root;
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
   * has called that code. Only the call stack can tell that, since all beans of an owner share its views.
   */
  ledgerOfCaller(id: string | undefined): Ledger {
    const { current } = this;
    if (!this.policy.keepsLedgers) return current;
    const isCurrents = id === undefined || id === current.owner;
    if (isInRun(current)) return isCurrents ? current : this.shareOf(id);
    const owner = this.get(current.owner);
    // A module's own code, or what is left of a stay that has ended.
    const isOutsideStay = owner !== undefined && (owner.hasLeft || !current.chain.includes(owner.ledger));
    if (isCurrents && isOutsideStay && !current.isOpen) return current;
    const bean = this.callingBean(id, current);
    if (bean) return bean;
    if (!isCurrents) return this.ledgerOf(id);
    // A callback may run in the ledger of a bean that has gone, only because that bean was the first to call its code.
    return current.isOpen ? current : this.ledgerOf(current.owner);
  }

  private callingBean(id: string | undefined, current: Ledger): Ledger | undefined {
    const running = current.chain.find((each) => each instanceof BeanLedger);
    const entries = (): Entry[] => [...(this.get(id)?.entries ?? this.allEntries())];
    for (const caller of callingClasses()) {
      if (running && (id === undefined || id === running.owner) && isOfClass(running.entry, caller, id)) return current;
      const beans = entries().filter((entry) => entry.ledger?.isOpen && isOfClass(entry, caller, id));
      if (beans.length > 0) return beans.length === 1 ? beans[0].ledger : this.ledgerOf(beans[0].owner);
    }
    return undefined;
  }
}

/** Among all owners' beans, a name alone could be that of another class. */
function isOfClass({ type }: Entry, { className, file }: CallingClass, owner: string | undefined): boolean {
  const known = type?.actual ?? type?.declared;
  return known?.className === className && (owner !== undefined || known.owner === undefined || known.position?.file === file);
}
