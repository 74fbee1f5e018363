import type { BeanDefinition, DefinitionChange } from './bean-definition';
import { classOf, validateDefinition } from './definitions';
import { editable, editsSince, reapply, revert, showValue, snapshotOf, type Edit } from './edits';
import type { Entry } from './entry';
import type { Registry } from './registry';

interface Author {
  readonly owner: string | undefined;
  readonly processor: string | null;
}

type Action =
  | { readonly action: 'registered' | 'removed' }
  | { readonly action: 'replaced'; from: BeanDefinition; fromRegisteredBy: string | null; readonly to: BeanDefinition }
  | { readonly action: 'changed'; readonly edits: readonly Edit[] };

export type Operation = Action & Author & { readonly serial: number };

interface Loan extends Author {
  readonly definition: BeanDefinition;
  readonly snapshot: Record<string, unknown>;
}

/**
 * Records who did what to each definition, and undoes one party's work while keeping everyone else's.
 * Definitions are plain data, so direct edits are found by comparing each one that was lent out with a snapshot.
 */
export class Journal {
  /** The processor that is running. */
  processor: string | null = null;
  serial = 0;
  private readonly loans = new Map<Entry, Loan>();
  /** A processor may keep a definition from its registry phase and edit it in its factory phase. */
  private readonly kept = new Map<string, Set<Entry>>();
  private readonly touched = new Map<string | undefined, Entry[]>();

  constructor(private readonly registry: Registry) {}

  record(entry: Entry, owner: string | undefined, action: Action, processor = this.processor): void {
    (entry.operations ??= []).push({ ...action, owner, processor, serial: ++this.serial });
    const entries = this.touched.get(owner);
    if (entries) entries.push(entry);
    else this.touched.set(owner, [entry]);
  }

  lend(entry: Entry, owner: string | undefined): BeanDefinition {
    const { processor } = this;
    const loan = this.loans.get(entry);
    if (loan && loan.owner === owner && loan.processor === processor) return entry.definition;
    this.settle(entry);
    this.loans.set(entry, { owner, processor, definition: entry.definition, snapshot: snapshotOf(entry.definition) });
    if (processor !== null) this.kept.set(processor, (this.kept.get(processor) ?? new Set<Entry>()).add(entry));
    return entry.definition;
  }

  /** Takes note of edits so far, so that what is worked out next is current. The definition stays on loan. */
  peek(entry: Entry): void {
    const loan = this.loans.size === 0 ? undefined : this.loans.get(entry);
    if (loan) this.loans.set(entry, this.settle(entry) ? { ...loan, snapshot: snapshotOf(loan.definition) } : loan);
  }

  peekAll(): void {
    if (this.loans.size === 0) return;
    for (const entry of [...this.loans.keys()]) this.peek(entry);
  }

  beginProcessor(name: string, owner: string | undefined): void {
    this.settleAll();
    this.processor = name;
    for (const entry of this.kept.get(name) ?? []) this.lend(entry, owner);
  }

  /** Throws if the processor left a definition invalid, so that the fault is its own. */
  checkEdits(): void {
    for (const entry of this.settleAll()) if (!entry.removed) validateDefinition(entry.name, entry.definition);
  }

  /** Records the edits to every definition that is out on loan, and returns the entries that had any. */
  settleAll(): Entry[] {
    return this.loans.size === 0 ? [] : [...this.loans.keys()].filter((entry) => this.settle(entry));
  }

  settle(entry: Entry): boolean {
    const loan = this.loans.get(entry);
    if (!loan) return false;
    this.loans.delete(entry);
    const edits = editsSince(loan.snapshot, loan.definition);
    if (edits.length === 0) return false;
    this.record(entry, loan.owner, { action: 'changed', edits }, loan.processor);
    this.registry.changed(entry, 'definition.changed', loan.processor);
    return true;
  }

  /** Undoes what `owner` did after `since`, and returns the entries whose definitions are different for it. */
  undo(owner: string | undefined, since = 0): Entry[] {
    this.settleAll();
    const isUndone = (operation: Operation): boolean => operation.owner === owner && operation.serial > since;
    // Latest first, so that a name that was removed and registered anew is free for its first holder.
    const entries = [...new Set((this.touched.get(owner) ?? []).slice().reverse())].filter((entry) => entry.operations?.some(isUndone));
    const created = entries.filter((entry) => entry.operations?.some((each) => each.action === 'registered' && isUndone(each)));
    for (const entry of created) this.registry.drop(entry);
    const dropped = new Set(created);
    for (const entry of entries) if (!dropped.has(entry)) this.rewrite(entry, isUndone);
    return entries;
  }

  private rewrite(entry: Entry, isUndone: (operation: Operation) => boolean): void {
    const operations = entry.operations ?? [];
    const tail = operations.splice(operations.findIndex(isUndone));
    for (const operation of tail.slice().reverse()) {
      entry.definition = editable(entry.definition);
      if (operation.action === 'changed') for (const edit of operation.edits) revert(entry.definition, edit);
      if (operation.action === 'replaced') [entry.definition, entry.registeredBy] = [operation.from, operation.fromRegisteredBy];
    }
    for (const operation of tail.filter((each) => !isUndone(each))) {
      if (operation.action === 'changed') for (const edit of operation.edits) reapply(entry.definition, edit);
      if (operation.action === 'replaced') {
        [operation.from, operation.fromRegisteredBy] = [entry.definition, entry.registeredBy];
        [entry.definition, entry.registeredBy] = [operation.to, operation.processor];
      }
      operations.push(operation);
    }
    if (tail.some((each) => each.action === 'removed' && isUndone(each))) this.registry.restore(entry);
    else if (!entry.removed) this.registry.changed(entry, 'definition.changed', null);
  }

  /** The owner that is answerable for the present value of any of these fields. */
  authorOf(entry: Entry, ...fields: (keyof BeanDefinition)[]): string | undefined {
    const last = entry.operations?.findLast((each) =>
      (each.action === 'changed' ? each.edits.some(({ field }) => (fields as string[]).includes(field)) : each.action !== 'removed'));
    return last?.owner ?? entry.owner;
  }

  historyOf(entry: Entry): DefinitionChange[] {
    const operations = entry.operations ?? [];
    const history = operations.map((operation): DefinitionChange => {
      const { action, processor, owner } = operation;
      return { action, processor, owner, fields: fieldsOf(operation) };
    });
    if (operations[0]?.action === 'registered') return history;
    const replaced = operations.find((each) => each.action === 'replaced');
    return [
      { action: 'registered', processor: replaced ? replaced.fromRegisteredBy : entry.registeredBy, owner: entry.owner, fields: [] },
      ...history,
    ];
  }
}

function fieldsOf(operation: Operation): DefinitionChange['fields'] {
  if (operation.action === 'replaced') {
    return [{ field: 'beanClass', from: showValue(classOf(operation.from)), to: showValue(classOf(operation.to)) }];
  }
  if (operation.action !== 'changed') return [];
  return operation.edits.map(({ field, key, from, to }) => ({
    field: key === undefined ? field : `${field}.${key}`,
    from: showValue(from),
    to: showValue(to),
  }));
}
