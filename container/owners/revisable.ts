import type { Dispose, Ledger } from './ledger';
import type { Owners } from './owners';

interface Revision<T> {
  readonly edit: (value: T) => T;
  before: T;
}

/** A shared value that is the result of its edits, in order. Taking any one back leaves what the others would have made without it. */
export class Revisable<T> {
  value: T;
  private readonly revisions: Revision<T>[] = [];
  private latest: { key: string; ledger: Ledger; revision: Revision<T>; dispose: Dispose } | undefined = undefined;

  /** With no `owners`, or where they keep no ledgers, edits are final. */
  constructor(initial: T, private readonly owners: () => Owners | undefined, private readonly onChange: () => void = () => {}) {
    this.value = initial;
  }

  /**
   * `edit` must not change what it is given. An edit that makes its author's last one pointless has the same `key`, so that code which
   * sets one thing again and again does not fill its ledger.
   */
  edit(owner: string | undefined, edit: (value: T) => T, key?: string): void {
    const owners = this.owners();
    if (owners?.policy.keepsLedgers) this.editIn(owners.ledgerOfCaller(owner), edit, key);
    else this.set(edit(this.value));
  }

  editIn(ledger: Ledger, edit: (value: T) => T, key?: string): void {
    const owners = this.owners();
    if (!owners?.policy.keepsLedgers) return this.set(edit(this.value));
    const { latest, revisions } = this;
    const revision = { edit, before: this.value };
    const dispose = owners.changeIn(ledger, () => {
      revision.before = this.value;
      this.set(edit(this.value));
      revisions.push(revision);
      return () => this.takeBack(revision);
    });
    this.latest = key === undefined ? undefined : { key, ledger, revision, dispose };
    const isRepeat = latest && latest.key === key && latest.ledger === ledger;
    if (isRepeat && revisions.at(-1) === revision && revisions.at(-2) === latest.revision) latest.dispose();
  }

  private takeBack(revision: Revision<T>): void {
    const index = this.revisions.lastIndexOf(revision);
    this.revisions.splice(index, 1);
    let value = revision.before;
    for (const later of this.revisions.slice(index)) {
      later.before = value;
      try {
        value = later.edit(value);
      } catch {
        // It built on what has been taken back. Its author asked for that, and so will be made again.
      }
    }
    this.set(value);
  }

  private set(value: T): void {
    this.value = value;
    this.onChange();
  }
}
