// Ends a live change, and tells the log, the window and the plugins what it has done.
import { now, problemOf, type RemadeBean } from '../../../container/hosting';
import type { HostParts } from '../host-parts';
import { PluginsChanged } from '../plugin-api/plugins-changed';
import type { RemadeReport } from '../report';
import type { Notices, Warning } from '../reporting/notices';
import type { HostedContext } from './hosted-context';
import type { Roster, RosterEntry } from './roster';

const MOST_LOGGED = 20;
const FRESH_MODULES = 'another bean of its plugin was, which had started something through a helper or a library';

export interface Outcome {
  readonly before: Roster;
  /** The plugins that the change was about. */
  readonly differing: readonly string[];
  /** With those that have lost their modules on their account. */
  readonly unloaded: ReadonlySet<string>;
  /** Of those, the ones that lost them for what happened in the container. */
  readonly renewed: ReadonlySet<string>;
  /** Those of the new roster. */
  readonly warnings: readonly Warning[];
  readonly discarded: readonly RemadeBean[];
  readonly began: number;
}

const isRefused = (entry: RosterEntry): entry is RosterEntry & { state: 'failed' | 'blocked' } =>
  entry.state === 'failed' || entry.state === 'blocked';

/** A plugin that is out for the same reason as before is not told of again, unless it has been tried again. */
function announceRefusals(notices: Notices, roster: Roster, { before, unloaded }: Outcome): void {
  const earlier = new Map(before.entries.filter(isRefused).map(({ copy, problem }) => [copy, problem?.message]));
  for (const { copy, state, problem } of roster.entries.filter(isRefused)) {
    if (unloaded.has(copy.id) || earlier.get(copy) !== problem!.message) notices.refusal(copy.id, state, problem!);
  }
}

function otherBeans({ discarded, renewed, differing }: Outcome, touched: ReadonlySet<string>): RemadeReport[] {
  return discarded.flatMap(({ bean, owner: plugin = null, reason }): RemadeReport[] => {
    if (plugin === null || !touched.has(plugin)) return [{ bean, plugin, reason: reason ?? 'its definition has changed' }];
    return renewed.has(plugin) && !differing.includes(plugin) ? [{ bean, plugin, reason: reason ?? FRESH_MODULES }] : [];
  });
}

function summaryOf(changed: readonly string[], remade: readonly RemadeReport[], ms: number): string {
  const lines = remade.slice(0, MOST_LOGGED).map(({ bean, reason }) => `"${bean}" was made again, because ${reason}.`);
  if (remade.length > MOST_LOGGED) lines.push(`So were ${remade.length - MOST_LOGGED} more.`);
  return [`Changed ${changed.join(', ') || 'no plugin'} in ${Math.round(ms)} ms.`, ...lines].join('\n');
}

function publish(parts: HostParts, { roster, context }: HostedContext, before: Roster, changed: readonly string[]): void {
  const went = (was: boolean, is: boolean): string[] => changed.filter((id) => before.takesPart(id) === was && roster.takesPart(id) === is);
  try {
    context.publishEvent(new PluginsChanged(went(false, true), went(true, true), went(true, false)));
  } catch (thrown) {
    parts.notices.warn(null, problemOf(thrown, { code: 'listener-failed', summary: 'A listener to PluginsChanged threw' }));
  }
}

export function tellOfChange(parts: HostParts, hosted: HostedContext, outcome: Outcome): void {
  const { notices } = parts;
  const { roster, emit } = hosted;
  const { before, differing, unloaded } = outcome;
  const moved = roster.plugins().filter(({ copy: { id }, state }) => state === 'starting' || state !== before.get(id)?.state);
  const touched = new Set([...unloaded, ...moved.map(({ copy }) => copy.id)]);
  const changed = [...touched].sort();
  notices.restate('roster', outcome.warnings);
  announceRefusals(notices, roster, outcome);
  hosted.activate(new Set(changed.flatMap((id) => [id, ...before.dependenciesOf(id), ...roster.dependenciesOf(id)])));
  publish(parts, hosted, before, changed);

  const remade = otherBeans(outcome, touched);
  const ms = now() - outcome.began;
  notices.record(summaryOf(changed, remade, ms));
  emit({ type: 'context.refreshed', changed, remade, ms });
  const withViews = new Set(hosted.contributions.views.map(({ plugin }) => plugin));
  for (const plugin of differing) if (withViews.has(plugin)) emit({ type: 'views.changed', plugin, stylesOnly: false });
  hosted.writeCacheSoon();
}
