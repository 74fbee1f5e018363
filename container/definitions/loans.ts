import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { BeanDefinition } from './bean-definition';
import { validateDefinition } from './definitions';
import { applyEdits, asItWas, contentsOf, editsSince, revertEdits, succeed, type Contents } from './edits';
import type { Entry } from './entry';
import { differingFields, type Operation } from './history';
import type { Registry } from './registry';
import type { Fields } from './snapshot';

interface Loan {
  readonly ledger: Ledger;
  readonly processor: string | null;
  readonly contents: Contents;
}

/** The definitions that users' code has been handed. What it does to them directly becomes changes in its ledger like any other. */
export class Loans {
  private readonly open = new Map<Entry, Loan>();
  /** By owner: whoever was once handed a definition can go on editing it. */
  private readonly borrowed = new Map<string | undefined, Set<Entry>>();

  constructor(private readonly registry: Registry, private readonly owners: Owners) {}

  /** The definitions that are out on loan. */
  get entries(): Entry[] {
    return [...this.open.keys()];
  }

  lend(entry: Entry, ledger: Ledger): BeanDefinition {
    const { processor } = this.registry;
    const loan = this.open.get(entry);
    if (loan?.ledger === ledger && loan.processor === processor) return entry.definition;
    this.settle(entry);
    // Its edits would be refused, and a copy is the only way to refuse an assignment.
    if (!ledger.isOpen) return Object.create(Object.getPrototypeOf(entry.definition), copiesOf(entry.definition));
    this.open.set(entry, { ledger, processor, contents: contentsOf(entry.definition) });
    const { owner } = ledger;
    if (owner !== undefined && owner !== entry.owner) this.borrowed.set(owner, (this.borrowed.get(owner) ?? new Set<Entry>()).add(entry));
    return entry.definition;
  }

  /** Records the edits so far, so that what is worked out next is current. The definition stays on loan. */
  peek(entry: Entry): void {
    const loan = this.open.size === 0 ? undefined : this.open.get(entry);
    if (loan) this.open.set(entry, this.settle(entry) ? { ...loan, contents: contentsOf(entry.definition) } : loan);
  }

  peekAll(): void {
    if (this.open.size > 0) for (const entry of this.entries) this.peek(entry);
  }

  /** Ends all loans. Throws if a definition has been left invalid, so that the fault is its editor's. */
  checkEdits(): void {
    for (const entry of this.settleAll()) if (!entry.removed) validateDefinition(entry.name, entry.definition);
  }

  /** Ends all loans, and returns the entries that were edited. */
  settleAll(): Entry[] {
    return this.open.size === 0 ? [] : this.entries.filter((entry) => this.settle(entry));
  }

  settle(entry: Entry): boolean {
    const loan = this.open.get(entry);
    if (!loan) return false;
    this.open.delete(entry);
    const { ledger, processor, contents } = loan;
    const edits = editsSince(contents);
    if (edits.length === 0) return false;
    const fields = differingFields(asItWas(entry.definition, contents) as Fields, { ...entry.definition });
    const onThawed = (write: typeof applyEdits) => (): void => {
      if (!Object.isExtensible(entry.definition)) entry.definition = succeed(entry.definition);
      write(edits);
    };
    const [apply, revert] = [onThawed(applyEdits), onThawed(revertEdits)];
    const operation: Operation = { action: 'changed', owner: ledger.owner, processor, fields, apply, revert };
    // They are made once more through the ledger, which may refuse them.
    revert();
    this.owners.changeIn(ledger, () => this.registry.perform(entry, operation));
    return true;
  }

  forget(spent: ReadonlySet<Entry>): void {
    for (const entries of this.borrowed.values()) for (const entry of spent) entries.delete(entry);
  }

  /** Puts the definitions that an owner was handed out of its reach, since its code may still be running. */
  recall(owner: string): void {
    for (const entry of this.borrowed.get(owner) ?? []) {
      const loan = this.open.get(entry);
      this.settle(entry);
      this.registry.revise(entry, () => (entry.definition = succeed(entry.definition)));
      if (loan && loan.ledger.owner !== owner) this.lend(entry, loan.ledger);
    }
    this.borrowed.delete(owner);
  }
}

function copiesOf(definition: BeanDefinition): PropertyDescriptorMap {
  return Object.getOwnPropertyDescriptors(asItWas(definition, contentsOf(definition)));
}
