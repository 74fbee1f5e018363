import type { Entry } from '../definitions/entry';
import type { Ledger } from '../owners/ledger';
import { BeanLedger, RunLedger } from '../owners/work-ledgers';

/** A prototype's listeners count as those of the bean that holds it. */
function isAuthor(ledger: Ledger): ledger is BeanLedger | RunLedger {
  return ledger instanceof RunLedger || (ledger instanceof BeanLedger && !ledger.alsoWithin);
}

/** Among listeners of equal rank, the earlier to be added is called first. One whose bean is made again keeps its place. */
export class ListenerPlaces {
  private last = 0;
  private ofMethods: number | undefined;
  private readonly ofBeans = new WeakMap<Entry, number[]>();
  private readonly counts = new WeakMap<Ledger, number>();

  next(): number {
    return ++this.last;
  }

  /** All `@EventListener` methods are added at one moment, in the order of their beans. */
  forMethod(): number {
    return (this.ofMethods ??= this.next());
  }

  /** The place that the same listener of the bean's earlier instance had. */
  forNextOf(ledger: Ledger): number {
    const author = ledger.find(isAuthor);
    const entry = author?.entry;
    if (!author || !entry) return this.next();
    const count = this.counts.get(author) ?? 0;
    this.counts.set(author, count + 1);
    const places = this.ofBeans.get(entry) ?? [];
    this.ofBeans.set(entry, places);
    return (places[count] ??= this.next());
  }
}
