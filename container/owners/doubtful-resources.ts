import { Ledger } from './ledger';
import type { Owners } from './owners';

/**
 * A timer or clean-up that a bean starts through a function, a helper or a library may be that bean's alone, or be kept for all, as in
 * `connection ??= connect()`. Ending it with the bean could break the others, and keeping it could double it. So it stays with the
 * owner, and if the bean is made again while it runs, only fresh modules can put things right.
 */
export class DoubtfulResources {
  private readonly ledgers = new WeakMap<Ledger, Ledger>();
  private readonly orphaned: Ledger[] = [];
  /** The owners that had such resources when they left. */
  private readonly bereft = new Set<string | undefined>();

  constructor(private readonly owners: Owners, private readonly isStarting: () => boolean) {}

  /** The ledger for those that the bean or processor call `starter` sets off. */
  ledgerFor(starter: Ledger): Ledger {
    const known = this.ledgers.get(starter);
    if (known) return known;
    const { owner } = starter;
    const ledger = new Ledger(owner, this.owners.ledgerOf(owner));
    this.ledgers.set(starter, ledger);
    starter.attach(() => () => {
      if (!this.isStarting()) return;
      if (!this.owners.hasLeft(owner)) this.orphaned.push(ledger);
      else if (ledger.holdsAnything) this.bereft.add(owner);
    });
    return ledger;
  }

  /** An owner whose modules are not as a fresh start would leave them. One that a bean has ended as it was destroyed does not count. */
  findStaleOwner(): string | undefined {
    const ids = [...this.bereft, ...this.orphaned.splice(0).filter((ledger) => ledger.holdsAnything).map(({ owner }) => owner)];
    return ids.find((id) => !this.owners.hasLeft(id));
  }
}
