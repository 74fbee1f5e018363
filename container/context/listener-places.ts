import type { Entry } from '../definitions/entry';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import { BeanLedger, RunLedger } from '../owners/work-ledgers';

/** A prototype's listeners count as those of the bean that holds it. */
function isAuthor(ledger: Ledger): ledger is BeanLedger | RunLedger {
  return ledger instanceof RunLedger || (ledger instanceof BeanLedger && !ledger.alsoWithin);
}

/** When a start adds a listener. */
const Stage = { definitions: 0, creation: 1, methods: 2, later: 3 } as const;

export interface Place {
  readonly at: number;
  readonly stage: number;
  /** The owner in whose turn it was added. */
  readonly owner: string | undefined;
}

export interface ListenerPlacesParts {
  readonly owners: Owners;
  readonly runner: Runner;
}

/**
 * Among listeners of equal rank, the earlier to be added is called first. One whose bean is made again keeps its place, and one that
 * a live change brings gets the place that a start would have given it.
 */
export class ListenerPlaces {
  private last = 0;
  private ofMethods: Place | undefined;
  private readonly ofBeans = new WeakMap<Entry, Place[]>();
  private readonly counts = new WeakMap<Ledger, number>();

  constructor(private readonly parts: ListenerPlacesParts, private readonly taken: () => Iterable<Place>) {}

  next(stage: number = Stage.later, owner?: string): Place {
    return { at: ++this.last, stage, owner };
  }

  /** All `@EventListener` methods are added at one moment, in the order of their beans. */
  forMethod(): Place {
    return (this.ofMethods ??= this.inTurn(Stage.methods, undefined));
  }

  /** The place that the same listener of the bean's earlier instance had. */
  forNextOf(ledger: Ledger): Place {
    const author = ledger.find(isAuthor);
    const entry = author?.entry;
    const stage = !this.parts.owners.areDefinitionsFinal ? Stage.definitions : entry?.creation ? Stage.creation : Stage.later;
    if (!author || !entry) return this.inTurn(stage, undefined);
    const count = this.counts.get(author) ?? 0;
    this.counts.set(author, count + 1);
    const places = this.ofBeans.get(entry) ?? [];
    this.ofBeans.set(entry, places);
    return (places[count] ??= this.inTurn(stage, (entry.madeFor ?? entry).owner));
  }

  private inTurn(stage: number, owner: string | undefined): Place {
    const { owners, runner } = this.parts;
    if (!runner.isChanging) return this.next(stage, owner);
    const rankOf = (id: string | undefined): number => owners.get(id)?.rank ?? 0;
    const taken = [...this.taken(), ...(this.ofMethods ? [this.ofMethods] : [])].sort((a, b) => a.at - b.at);
    const index = taken.findIndex((each) => each.stage > stage || (each.stage === stage && rankOf(each.owner) > rankOf(owner)));
    return index < 0 ? this.next(stage, owner) : { at: ((taken[index - 1]?.at ?? 0) + taken[index].at) / 2, stage, owner };
  }
}
