import type { ProcessorChain } from '../creation/processor-chain';
import { byOrder, type Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import { BeanLedger } from '../owners/work-ledgers';
import type { Askers } from './askers';
import { BeanWatch } from './bean-watch';

export interface LateChangesParts {
  readonly owners: Owners;
  readonly registry: Registry;
  readonly processors: ProcessorChain;
}

/** A bean is made where the first bean that needs it stands, unless that one has gone. */
const placeOf = (entry: Entry): Entry => (entry.madeFor && !entry.madeFor.removed ? entry.madeFor : entry);

/**
 * An ordinary bean may change what all share, as by adding a property source in its constructor. In a fresh start only the beans
 * after it see that. This keeps it so when beans are made again out of turn. With beans A, B and C, where B is such an author:
 * - A has been *overtaken* by B. If A is made again, B's change is *in the way*, so B is made again too, after A.
 * - If B is made for the first time when C exists, C has been *left behind*, and is made again after B.
 */
export class LateChanges {
  /** A bean has to be made that would see changes which came after its turn. */
  private areInTheWay = false;
  /** The authors from before a failure. Any that are made after it, in the same pass, may have passed a bean that it discarded. */
  private inTurn: ReadonlySet<Entry> | undefined = undefined;

  /** Beans are put in turn once for each change of the owners, since one that awaits may never come out in the same place twice. */
  private isCheckDue = false;

  constructor(private readonly parts: LateChangesParts) {}

  /** The singletons that have made such changes. */
  get authors(): Set<Entry> {
    const isOfSingleton = (ledger: Ledger): ledger is BeanLedger => ledger instanceof BeanLedger && ledger === ledger.entry.ledger;
    return new Set(this.parts.owners.lateChanges.changes.flatMap(({ ledger }) => ledger.find(isOfSingleton)?.entry ?? []));
  }

  noteBeanOutOfTurn(): void {
    this.areInTheWay = true;
  }

  noteChangeOfOwners(): void {
    this.isCheckDue = true;
    this.inTurn ??= this.authors;
  }

  /** The authors that have to be made again too, each in its turn. */
  takeThoseInTheWay(): Entry[] {
    const { areInTheWay, inTurn } = this;
    [this.areInTheWay, this.inTurn] = [false, undefined];
    return [...this.authors].filter((entry) => areInTheWay || inTurn?.has(entry) === false);
  }

  /** Call it before a later pass makes its beans. The result finds the older beans that should have seen what those then change. */
  watchNewAuthors(askers: Askers | undefined): () => Entry[] {
    if (!this.isCheckDue) return () => [];
    const known = this.authors;
    const watch = new BeanWatch(this.parts, known, askers);
    return () => {
      const [first] = [...this.authors].filter((entry) => !known.has(entry)).map(placeOf).sort(byOrder);
      const behind = first ? watch.findOutdated().filter((entry) => !entry.isEarly && byOrder(placeOf(entry), first) > 0) : [];
      if (behind.length > 0) [this.isCheckDue, this.areInTheWay] = [false, true];
      return behind;
    };
  }
}
