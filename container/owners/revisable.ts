import type { Dispose, Ledger } from './ledger';
import type { Owners } from './owners';

interface Edit<T> {
  readonly apply: (value: T) => T;
  readonly ledger: Ledger;
  readonly key: string | undefined;
  before: T;
  dispose?: Dispose;
}

/** A shared value that is the result of its edits, in order. Taking any one back leaves what the others would have made without it. */
export class Revisable<T> {
  value: T;
  private readonly edits: Edit<T>[] = [];

  /** With no `owners`, or where they keep no ledgers, edits are final. */
  constructor(initial: T, private readonly owners: () => Owners | undefined, private readonly onChange: () => void = () => {}) {
    this.value = initial;
  }

  /**
   * `edit` must not change what it is given. One with a `key` sets that one thing outright, and so replaces its author's last
   * edit of that key. Code that sets things again and again then does not fill its ledger.
   */
  edit(owner: string | undefined, edit: (value: T) => T, key?: string): void {
    const owners = this.owners();
    if (owners?.policy.keepsLedgers) this.editIn(owners.ledgerOfCaller(owner), edit, key);
    else this.set(edit(this.value));
  }

  editIn(ledger: Ledger, edit: (value: T) => T, key?: string): void {
    const owners = this.owners();
    if (!owners?.policy.keepsLedgers) return this.set(edit(this.value));
    const { edits } = this;
    // An edit with no key may have built on the earlier one.
    const earlier = key && edits.findLast((each) => each.key === undefined || (each.key === key && each.ledger === ledger));
    const made: Edit<T> = { apply: edit, ledger, key, before: this.value };
    made.dispose = owners.changeIn(ledger, () => {
      made.before = this.value;
      this.set(edit(this.value));
      edits.push(made);
      return () => this.takeBack(made);
    });
    if (earlier && earlier.key === key && edits.at(-1) === made) earlier.dispose?.();
  }

  /** The owner whose edit last made the value pass the test. */
  authorOf(test: (value: T) => boolean): string | undefined {
    return this.edits.findLast(({ before }) => !test(before))?.ledger.owner;
  }

  private takeBack(edit: Edit<T>): void {
    const index = this.edits.lastIndexOf(edit);
    this.edits.splice(index, 1);
    let value = edit.before;
    for (const later of this.edits.slice(index)) {
      later.before = value;
      value = later.apply(value);
    }
    this.set(value);
  }

  private set(value: T): void {
    this.value = value;
    this.onChange();
  }
}
