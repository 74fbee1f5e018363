import type { Steps } from '../base/steps';
import type { Reason } from '../creation/destruction';
import type { Entry } from '../definitions/entry';
import { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import type { RemadeBean } from '../owners/supervisor';
import { BeanLedger } from '../owners/work-ledgers';
import type { ContextClosedEvent } from './context-events';
import type { Events } from './events';
import type { PhasedLifecycleProcessor } from './lifecycle';

export interface FarewellsParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly events: Events;
  readonly lifecycle: PhasedLifecycleProcessor;
}

/**
 * To a bean that a live change discards, the context closes: its calls get time to end, it hears `ContextClosedEvent`, and it is
 * stopped in its phase. A plugin that saves its work then loses none.
 */
export class Farewells {
  /** Beans whose ledgers were begun after this have not yet run in a settled context. */
  since = Ledger.written;
  private readonly bidden = new WeakSet<Ledger>();
  private readonly reasons = new Map<string, RemadeBean>();

  constructor(private readonly parts: FarewellsParts, private readonly event: ContextClosedEvent) {}

  /** The beans that were discarded, with those of the owners that have left. */
  get discarded(): RemadeBean[] {
    return [...this.reasons.values()];
  }

  /** `entries` are in the order of their ends. The listeners of `leaving` that belong to no bean are told too. */
  prepare(entries: readonly Entry[], reason: Reason | undefined, leaving: ReadonlySet<string | undefined> = new Set()): Steps | undefined {
    const { owners, events, lifecycle } = this.parts;
    const due = entries.filter(({ ledger }) => !ledger || (ledger.begun <= this.since && !this.bidden.has(ledger)));
    if (due.length === 0 && leaving.size === 0) return undefined;
    const ending = new Set(due);
    this.noteReasons(due, new Set(entries), reason);
    for (const { ledger } of due) if (ledger) this.bidden.add(ledger);
    const calls = events.lastCalls(this.event, ({ entry, ledger }) => {
      const author = entry ?? ledger.find((each) => each instanceof BeanLedger)?.entry;
      return author ? ending.has(author) && !owners.hasLeft(author.owner) : leaving.has(ledger.owner);
    });
    const ledgers = new Set<Ledger | undefined>(due.map(({ ledger }) => ledger));
    const isEnding = (ledger: Ledger): boolean => leaving.has(ledger.owner) || !!ledger.find((each) => ledgers.has(each));
    return this.bid(due.map(({ name }) => name), isEnding, [...calls, ...lifecycle.stopperFor(due)]);
  }

  private *bid(names: readonly string[], isEnding: (ledger: Ledger) => boolean, work: readonly Steps[]): Steps {
    const calls = this.parts.runner.supervisor?.finishCalls(names, isEnding);
    if (calls) yield calls;
    for (const steps of work) yield* steps;
  }

  private noteReasons(due: readonly Entry[], all: ReadonlySet<Entry>, reason: Reason | undefined): void {
    for (const entry of due) {
      const { name, owner, instance, given, isPlumbing, isInner, dependencies } = entry;
      if (instance === undefined || given !== undefined || isPlumbing || isInner || this.reasons.has(name)) continue;
      const lost = dependencies?.find((each) => all.has(each));
      const why = reason?.(entry) ?? (lost && `it had been given "${lost.name}"`);
      this.reasons.set(name, { bean: name, owner, reason: why });
    }
  }
}
