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
  /** The owners that have lost a bean whose resources of this kind go on. */
  private readonly stale = new Set<string | undefined>();
  /** The owners that had such resources when they left, which matters if they come back. */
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

  /** The owners whose modules are not as a fresh start would leave them. What a bean has ended as it was destroyed does not count. */
  findStaleOwners(): string[] {
    for (const { owner, holdsAnything } of this.orphaned.splice(0)) if (holdsAnything) this.stale.add(owner);
    return [...this.stale, ...[...this.bereft].filter((id) => !this.owners.hasLeft(id))].flatMap((id) => id ?? []);
  }

  /** The owner has gone with its modules. */
  forget(id: string): void {
    this.findStaleOwners();
    this.stale.delete(id);
    this.bereft.delete(id);
  }
}
