import type { Steps } from '../base/steps';
import { dependentsFirst } from '../creation/dependencies';
import { hasBegun } from '../creation/destruction';
import { byOrder, type Entry } from '../definitions/entry';
import { Callback } from '../metadata/callbacks';
import { Ledger } from '../owners/ledger';
import type { Owner, OwnerSpec } from '../owners/owners';
import { RestartNeeded, type RemadeBean } from '../owners/supervisor';
import type { Askers } from './askers';
import { OTHER_PROCESSORS } from './bean-watch';
import { ContextClosedEvent } from './context-events';
import { Farewells } from './farewells';
import type { ContextParts } from './parts';
import type { Reconciler } from './reconcile';
import type { Refresher } from './refresh';

const PROCESSOR = Callback.BeanPostProcessor | Callback.BeanFactoryPostProcessor;

/** It may put right what made another owner fail, though no answer that the other got has moved. */
const isOwnProcessor = ({ removed, registeredBy, type }: Entry): boolean =>
  !removed && registeredBy === null && ((type?.callbacks ?? 0) & PROCESSOR) !== 0;

/**
 * One change to the owners of a running context: `dismiss` some, and `settle` with those that arrive, as often as need be. Between
 * the calls the context is whole, and in use. If one rejects, the context can only be closed.
 */
export class LiveChange {
  private readonly parts: ContextParts;
  private readonly farewells: Farewells;
  private readonly transformers: number;
  /** The arrivals that no whole pass has met yet. */
  private readonly unjudged = new Set<string>();
  private readonly hidden = new Set<Entry>();
  /** As `BeanLedger.begun`. Set from a dismissal until the next pass. */
  private dismissedAt: number | undefined;

  constructor(private readonly refresher: Refresher, private readonly reconciler: Reconciler, private readonly askers: Askers) {
    const parts = (this.parts = refresher.parts);
    if (refresher.lifecycle !== parts.lifecycle) throw new RestartNeeded('the application has a lifecycleProcessor of its own');
    this.farewells = new Farewells(parts, new ContextClosedEvent(refresher.contextOf(undefined)));
    this.transformers = parts.transformers.changes;
    parts.events.noteAllHeardOfRefresh();
    reconciler.retries.reset();
    parts.owners.countsVersions = true;
  }

  /** The beans that have been discarded so far, those of the dismissed owners too. */
  get discarded(): RemadeBean[] {
    return this.farewells.discarded;
  }

  /** The last `settle` has stopped early, for the owners that it gave. */
  get isInterrupted(): boolean {
    return this.parts.pass.isOutdated;
  }

  /** Ends their beans, and those that were given them, and takes back all that they did. One that has failed is only forgotten. */
  async dismiss(ids: Iterable<string>): Promise<void> {
    const leaving = [...ids].flatMap((id) => this.parts.owners.get(id) ?? []).sort((a, b) => b.rank - a.rank);
    if (leaving.length > 0) await this.run(this.takeOut(leaving));
  }

  /**
   * Takes the arrivals in, with all owners in that order, and makes what is missing. Gives the owners that have to be dismissed and
   * come back with fresh modules before the context is as a fresh start would leave it.
   */
  async settle(arrivals: readonly OwnerSpec[], order: readonly string[]): Promise<string[]> {
    const { owners, pass } = this.parts;
    const { doubtful, retries } = this.reconciler;
    for (const { id } of arrivals) this.unjudged.add(id);
    if (arrivals.length > 0 || pass.isOutdated || !owners.areInOrder(order)) await this.run(this.takeIn(arrivals, order));
    if (pass.isOutdated) return doubtful.findStaleOwners();
    const mayHelp = [...this.unjudged].some((id) => owners.get(id)?.entries.some(isOwnProcessor));
    const hopeful = mayHelp ? retries.ids.filter((id) => !this.unjudged.has(id)) : [];
    this.unjudged.clear();
    return [...doubtful.findStaleOwners(), ...hopeful];
  }

  private async run(steps: Steps): Promise<void> {
    const { runner, containment, transformers, destruction } = this.parts;
    containment.isOn = true;
    destruction.onDiscarding = (entries, reason) => (runner.isBystanding ? undefined : this.farewells.prepare(entries, reason));
    try {
      await runner.runChange(steps);
    } catch (thrown) {
      // So that every bean hears of the close that follows.
      if (runner.withDefinitions) this.reconciler.restoreDefinitions();
      throw thrown;
    } finally {
      containment.isOn = false;
      destruction.onDiscarding = runner.withDefinitions = undefined;
    }
    if (transformers.changes !== this.transformers) throw new RestartNeeded('a source transformer has come or gone');
  }

  private expectChange(): void {
    if (!this.reconciler.askers) (this.reconciler.askers = this.askers).begin();
    this.reconciler.expectChange();
  }

  private *takeOut(leaving: readonly Owner[]): Steps {
    const { owners, background, destruction, scans, views } = this.parts;
    const ids = new Set<string | undefined>(leaving.map(({ id }) => id));
    this.expectChange();
    const processed = this.beansProcessedBy(ids);
    const own = leaving.flatMap(({ entries }) => entries.filter(({ removed }) => !removed));
    const latestFirst = (a: Entry, b: Entry): number => byOrder(b, a);
    const doomed = dependentsFirst([...processed, ...own.sort(latestFirst)]);
    yield* this.farewells.prepare(doomed, (entry) => (processed.has(entry) ? OTHER_PROCESSORS : undefined), ids) ?? [];
    // One at a time, so that a destroy method can still use the beans, and meets the processors, that come after it.
    for (const entry of doomed.filter(hasBegun)) {
      destruction.discard([entry], undefined, !ids.has(entry.owner));
      yield* background.finish();
    }
    yield* this.reconciler.dismiss(leaving);
    for (const owner of leaving) {
      owners.forget(owner);
      scans.forget(owner.id);
      views.forget(owner.id);
      this.refresher.contexts.delete(owner.id);
    }
    this.hideDeparted();
    this.dismissedAt ??= Ledger.written;
  }

  private beansProcessedBy(ids: ReadonlySet<string | undefined>): Set<Entry> {
    const { registry, processors } = this.parts;
    const slots = processors.slots.filter(({ ledger }) => ids.has(ledger.owner));
    if (slots.length === 0) return new Set();
    return new Set(registry.names.inOrder().filter(({ processedBy }) => slots.some((slot) => processedBy?.has(slot))).reverse());
  }

  private *takeIn(arrivals: readonly OwnerSpec[], order: readonly string[]): Steps {
    const { owners, registry, typeIndex, scans, singletons, pass } = this.parts;
    this.expectChange();
    this.discardMadeMeanwhile();
    if (owners.arrange(arrivals, order)) {
      registry.rerank();
      typeIndex.reorder();
      this.askers.noteNewOrder();
    }
    for (const spec of arrivals) {
      scans.addForOwner(spec);
      this.reconciler.noteChangeOf(spec.id);
    }
    scans.rearrange();
    singletons.since = this.farewells.since;
    pass.isOutdated = true;
    yield* this.refresher.reconcile();
    this.hideDeparted();
    if (pass.isOutdated) return;
    this.forgetDeparted();
    this.farewells.since = Ledger.written;
    this.reconciler.askers = undefined;
    this.askers.end();
  }

  /** A bystander may have had a bean made from a definition that was as neither the old plugins nor the new ones would have it. */
  private discardMadeMeanwhile(): void {
    const { registry, destruction } = this.parts;
    const since = this.dismissedAt ?? Infinity;
    this.dismissedAt = undefined;
    destruction.discard(registry.revision?.touched.filter(({ ledger }) => ledger && ledger.begun > since) ?? []);
  }

  /** An entry that a fresh start would never have had must not explain why a bean is missing. */
  private hideDeparted(): void {
    const { owners, registry: { departed } } = this.parts;
    for (const entry of departed.values()) {
      if (entry.isRegistered || owners.hasFailed(entry.owner) || owners.hasFailed(entry.registrar)) continue;
      departed.delete(entry.name);
      this.hidden.add(entry);
    }
  }

  /** They would keep old code alive. */
  private forgetDeparted(): void {
    const { owners, registry, typeIndex } = this.parts;
    const spent = new Set([...this.hidden].filter(({ isRegistered }) => !isRegistered));
    this.hidden.clear();
    registry.forget(spent);
    for (const entry of spent) this.askers.forget(entry);
    for (const { entries } of new Set([...spent].flatMap(({ owner }) => owners.get(owner) ?? []))) {
      entries.splice(0, entries.length, ...entries.filter((entry) => !spent.has(entry)));
    }
    typeIndex.forget(spent);
  }
}
