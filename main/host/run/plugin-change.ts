import { isWithin, now, problemOf, RestartNeeded, type LiveChange, type OwnerSpec } from '../../../container/hosting';
import { nextTurn } from '../base/timers';
import type { HostParts } from '../host-parts';
import type { Warning } from '../reporting/notices';
import { StartCancelled } from '../supervision/plugin-supervisor';
import { EndlessLoopError } from '../supervision/stretch-times';
import { tellOfChange } from './change-news';
import { fillRoster, findPlugins, type Listing } from './find-plugins';
import type { HostedContext, Restart } from './hosted-context';
import { loadOwners, planFromSources } from './read-sources';
import { Roster } from './roster';
import { describeLoop } from './supervising';

export interface ChangeRequest {
  /** Where files have changed. The plugins there are read again, and so are those of `ids`. */
  readonly paths?: readonly string[];
  readonly ids?: readonly string[];
  /** Work to do while those plugins do not run, after which they are looked for again. It must not throw. */
  readonly whileStopped?: () => Promise<void>;
}

/** How often one change may give a plugin fresh modules for what has happened in the container. */
const MOST_RENEWALS = 3;

/** The ids that stand for another copy now, or for one that has been turned on or off. */
function differingIds(before: Listing, after: Listing): string[] {
  const differs = (id: string): boolean => {
    const [old, now] = [before.chosen.get(id), after.chosen.get(id)];
    return old?.copy !== now?.copy || old?.refusal?.problem.code !== now?.refusal?.problem.code;
  };
  return [...[...before.chosen.keys()].filter((id) => !after.chosen.has(id)), ...[...after.chosen.keys()].filter(differs)];
}

/** Made apart from the change, which its closures would keep alive, and with it every roster before. */
function quietRoster(warnings: Warning[]): Roster {
  return new Roster({ warn: (plugin, problem) => warnings.push({ plugin, problem }), refusal() {} });
}

/** One live change. The plugins that differ are unloaded with their importers and loaded afresh, until all is as a start would leave it. */
export class PluginChange {
  private readonly began = now();
  private readonly before: Roster;
  private readonly unloaded = new Set<string>();
  private readonly renewals = new Map<string, number>();
  /** Loaded, and not yet given to the container. */
  private readonly arrivals = new Map<string, OwnerSpec>();
  private warnings: Warning[] = [];
  private whileStopped: ChangeRequest['whileStopped'];
  private readonly differing = new Set<string>();

  constructor(private readonly parts: HostParts, private readonly hosted: HostedContext, private readonly request: ChangeRequest) {
    this.before = hosted.roster;
    this.whileStopped = request.whileStopped;
  }

  /** Where it cannot be done in place, it closes the context, and gives the reason to start another. */
  async apply(): Promise<Restart | undefined> {
    const { parts, hosted } = this;
    const stale = await this.list();
    try {
      const live = hosted.internals.beginChange();
      hosted.supervisor.isChanging = true;
      hosted.emit({ type: 'context.refreshing', changed: [...hosted.source.withImporters(stale)].sort() });
      await this.reconcile(live, stale);
      // What the plugins have set off without awaiting it still counts as their start.
      await nextTurn();
      hosted.supervisor.started();
      const { before, unloaded, warnings, began } = this;
      const [differing, renewed] = [[...this.differing], new Set(this.renewals.keys())];
      tellOfChange(parts, hosted, { before, differing, unloaded, renewed, warnings, discarded: live.discarded, began });
      return undefined;
    } catch (thrown) {
      return this.giveUp(thrown);
    }
  }

  /** Gives the ids that differ from the listing before. */
  private async list(): Promise<string[]> {
    const { hosted, request: { paths = [], ids = [] } } = this;
    const { listing } = hosted;
    const copies = [...listing.chosen.values(), ...listing.others].map(({ copy }) => copy);
    const unchanged = copies.filter(({ id, path }) => !ids.includes(id) && !paths.some((each) => isWithin(path, each)));
    hosted.listing = await findPlugins(this.parts, new Map(unchanged.map((copy) => [copy.path, copy])));
    const differing = differingIds(listing, hosted.listing);
    for (const id of differing) this.differing.add(id);
    return differing;
  }

  /** Gives the plugins that have to be unloaded besides, after it. */
  private async doStoppedWork(): Promise<string[]> {
    const { whileStopped } = this;
    if (!whileStopped) return [];
    this.whileStopped = undefined;
    await whileStopped();
    if (this.hosted.isCancelled) throw new StartCancelled();
    return this.list();
  }

  private async reconcile(live: LiveChange, first: readonly string[]): Promise<void> {
    const { hosted } = this;
    for (let stale = first, isSettled = false; ;) {
      await this.unload(live, stale);
      stale = await this.doStoppedWork();
      if (stale.length === 0) stale = await this.plan();
      if (stale.length > 0) {
        isSettled = false;
        continue;
      }
      if (isSettled) return;
      const { roster, owners } = hosted;
      const verdicts = [...roster.verdicts.values()];
      const arrivals = [...this.arrivals.values()];
      this.arrivals.clear();
      for (const spec of arrivals) owners.set(spec.id, spec);
      const wanted = await live.settle(arrivals, roster.order);
      if (!live.isInterrupted) await hosted.settleFailures();
      stale = this.renewable([...wanted, ...hosted.hopeful]);
      hosted.hopeful.clear();
      isSettled = stale.length === 0;
      // A new failure may block a plugin that had failed by itself, which the next plan shows.
      if (isSettled && [...roster.verdicts.values()].every((each) => verdicts.includes(each))) return;
    }
  }

  private async unload(live: LiveChange, stale: readonly string[]): Promise<void> {
    const { hosted } = this;
    const { roster, source, timeline } = hosted;
    const ids = source.withImporters(stale);
    const isFirst = this.unloaded.size === 0;
    // What failed for want of one of these, or clashed with it, is judged again.
    for (const [id, { blockedBy, problem }] of roster.verdicts) {
      const isLinked = blockedBy === undefined ? isFirst && problem.code === 'invalid-setting' && ids.size > 0 : ids.has(blockedBy);
      if (isLinked) for (const each of source.withImporters([id])) ids.add(each);
    }
    const forms = hosted.contributions.forms.filter(({ bean }) => !ids.has(bean.plugin ?? ''));
    hosted.leaving = ids;
    await live.dismiss(ids);
    await hosted.unload(ids);
    hosted.leaving = undefined;
    hosted.supervisor.beginArrivals();
    for (const id of ids) {
      this.unloaded.add(id);
      this.arrivals.delete(id);
      roster.verdicts.delete(id);
    }
    timeline.recount(ids);
    if (isFirst) hosted.applyStoredSettings(forms);
  }

  /** Makes the roster anew, and loads the plugins that are to arrive. Gives those that have to be unloaded first, if there are any. */
  private async plan(): Promise<string[]> {
    const { hosted } = this;
    const { source, contents, supervisor, owners, emit, roster: earlier } = hosted;
    const roster = quietRoster((this.warnings = []));
    fillRoster(roster, hosted.listing);
    await planFromSources({ source, contents, roster, supervisor, emit });
    for (const id of earlier.verdicts.size > 0 ? roster.order : []) {
      if (earlier.verdicts.has(id)) roster.convict(id, earlier.verdicts.get(id)!);
    }
    for (const entry of roster.plugins('starting')) {
      if (owners.has(entry.copy.id) && earlier.get(entry.copy.id)?.state === 'active') entry.state = 'active';
    }
    hosted.roster = roster;
    const stale = this.findStale();
    if (stale.length > 0) return stale;
    const due = roster.order.filter((id) => !owners.has(id) && !this.arrivals.has(id));
    for (const id of due) hosted.settings.noteArrival(id);
    const verdicts = roster.verdicts.size;
    for (const spec of await loadOwners(hosted, due)) this.arrivals.set(spec.id, spec);
    return roster.verdicts.size === verdicts ? [] : this.findStale();
  }

  /** The plugins that run and must not, and those that must run and whose modules have been ended. */
  private findStale(): string[] {
    const { roster, owners, supervisor, internals } = this.hosted;
    const planned = new Set(roster.order);
    const isRunning = (id: string): boolean => this.arrivals.has(id) || internals.ledgerOf(id)?.isOpen === true;
    const isSpent = (id: string): boolean => supervisor.plugin(id).ledger.isReleased || (owners.has(id) && !isRunning(id));
    return [
      ...[...owners.keys(), ...this.arrivals.keys()].filter((id) => !planned.has(id) || (!roster.takesPart(id) && isRunning(id))),
      ...roster.order.filter((id) => roster.takesPart(id) && isSpent(id)),
    ];
  }

  private renewable(ids: readonly string[]): string[] {
    return [...new Set(ids)].filter((id) => {
      const count = (this.renewals.get(id) ?? 0) + 1;
      this.renewals.set(id, count);
      if (count <= MOST_RENEWALS || !this.hosted.roster.takesPart(id)) return count <= MOST_RENEWALS;
      throw new RestartNeeded(`a bean of "${id}" was made again, and its modules may have kept what it started`);
    });
  }

  private async giveUp(thrown: unknown): Promise<Restart | undefined> {
    const { parts, hosted } = this;
    const loop = thrown instanceof EndlessLoopError ? thrown : undefined;
    // A stopped loop may have cut the delivery of an event short.
    if (loop) parts.events.deliver();
    const looped = loop?.culprit === undefined ? undefined : { id: loop.culprit, problem: describeLoop(hosted, loop) };
    // What old code does as it ends says nothing of the code that is there now.
    const culprit = hosted.leaving ? undefined : looped;
    if (looped && !culprit) parts.notices.error(looped.id, looped.problem);
    hosted.supervisor.started();
    await parts.calls.finish();
    await hosted.close(loop);
    await this.whileStopped?.();
    if (thrown instanceof StartCancelled) return undefined;
    if (thrown instanceof RestartNeeded) return { reason: thrown.reason };
    if (loop) return { reason: `an endless loop ${looped ? `in "${looped.id}" ` : ''}had to be stopped`, culprit };
    const { summary } = problemOf(thrown, { code: 'host-error', summary: 'It threw' });
    return { reason: `the change failed in place (${summary.replace(/\.$/, '')})` };
  }
}
