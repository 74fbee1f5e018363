// Which plugins and beans the graph shows, and how they are linked. Where they go is left to the layout.
import type { BeanReport, HostReport, PluginReport } from '../../../main/workbench/protocol';
import { isBroken } from '../../components/state-badge';
import { search } from '../../text/search';
import { faultyBeans } from '../plugins/faults';

/** More than these make a picture that no one can read. The search reaches the rest. */
export const MOST_PLUGINS = 100;
const MOST_BEANS = 60;

export interface Link {
  readonly from: string;
  readonly to: string;
  /** It lies on the path of a failure. */
  readonly failing: boolean;
}

/** A bean, or a step on the dependency path of a failed plugin, whose beans are gone. */
export interface BeanNode {
  readonly id: string;
  readonly name: string;
  readonly bean?: BeanReport;
  readonly note?: string;
  /** Its wiring shows that it cannot be made. */
  readonly faulty?: boolean;
  readonly matched: boolean;
}

export interface PluginNode {
  readonly id: string;
  readonly plugin: PluginReport;
  readonly matched: boolean;
  readonly beanCount: number;
  readonly faultyCount: number;
  readonly canOpen: boolean;
  /** Empty unless it is open. */
  readonly beans: readonly BeanNode[];
  readonly links: readonly Link[];
}

export interface GraphModel {
  readonly plugins: readonly PluginNode[];
  readonly links: readonly Link[];
  /** How many plugins there are to show, of which `plugins` may be only some. */
  readonly total: number;
}

/** Plugins are linked by what they declare or import, and by beans that are injected across them. */
function linkPlugins(plugins: ReadonlyMap<string, PluginReport>, beans: readonly BeanReport[]): Link[] {
  const owners = new Map(beans.map(({ name, plugin }) => [name, plugin]));
  const links = new Map<string, Link>();
  const add = (from: string | null, to: string | null | undefined): void => {
    const [needing, needed] = [plugins.get(from ?? ''), plugins.get(to ?? '')];
    if (!needing || !needed || needing === needed) return;
    const failing = isBroken(needing) && (isBroken(needed) || needed.state === 'disabled');
    links.set(`${from} ${to}`, { from: needing.id, to: needed.id, failing });
  };
  for (const { id, dependencies } of plugins.values()) for (const needed of dependencies) add(id, needed);
  for (const { plugin, dependencies } of beans) for (const needed of dependencies) add(plugin, owners.get(needed));
  return [...links.values()];
}

/** `first`, then their neighbours, up to the limit. */
function withNeighbours(first: readonly string[], links: readonly Link[]): Set<string> {
  const centre = new Set(first.slice(0, MOST_PLUGINS));
  const needed = links.filter(({ from }) => centre.has(from)).map(({ to }) => to);
  const needing = links.filter(({ to }) => centre.has(to)).map(({ from }) => from);
  return new Set([...new Set([...centre, ...needed, ...needing])].slice(0, MOST_PLUGINS));
}

function contentsOf(
  plugin: PluginReport,
  beans: readonly BeanReport[],
  matched: ReadonlySet<BeanReport>,
  faulty: ReadonlySet<string>,
): Pick<PluginNode, 'beans' | 'links'> {
  if (beans.length === 0) {
    const path = (plugin.problem?.path ?? []).slice(-MOST_BEANS);
    const steps = path.map(({ name, note }, index) => ({ id: `${plugin.id} step ${index}`, name, note, matched: false }));
    return { beans: steps, links: steps.slice(1).map((step, index) => ({ from: steps[index].id, to: step.id, failing: true })) };
  }
  const weightOf = (bean: BeanReport): number => (matched.has(bean) ? 2 : Number(faulty.has(bean.name)));
  const shown = [...beans].sort((a, b) => weightOf(b) - weightOf(a)).slice(0, MOST_BEANS);
  const names = new Set(shown.map(({ name }) => name));
  return {
    beans: shown.map((bean) => ({ id: bean.name, name: bean.name, bean, matched: matched.has(bean), faulty: faulty.has(bean.name) })),
    links: shown.flatMap(({ name, dependencies }) =>
      [...new Set(dependencies)].filter((to) => names.has(to) && to !== name).map((to) => ({ from: name, to, failing: faulty.has(to) })),
    ),
  };
}

/** Failures with their neighbours, then the other plugins, each with those that it needs, up to the limit. */
function overview(plugins: readonly PluginReport[], links: readonly Link[], hasFault: (plugin: PluginReport) => boolean): Set<string> {
  const broken = plugins.filter((plugin) => isBroken(plugin) || hasFault(plugin)).map(({ id }) => id);
  const ids = new Set([...withNeighbours(broken, links), ...plugins.flatMap(({ id, dependencies }) => [id, ...dependencies])]);
  return new Set([...ids].slice(0, MOST_PLUGINS));
}

/** With a query, the plugins that match it, by name or by a bean's, and their neighbours. */
export function buildGraph(report: HostReport, query: string, isOpen: (plugin: PluginReport) => boolean): GraphModel {
  const all = report.plugins.filter(({ spare }) => !spare);
  const plugins = new Map(all.map((plugin) => [plugin.id, plugin]));
  const beansOf = new Map(all.map(({ id }): [string | null, BeanReport[]] => [id, []]));
  for (const bean of report.beans) beansOf.get(bean.plugin)?.push(bean);
  const links = linkPlugins(plugins, report.beans);

  const faulty = faultyBeans(report);
  const faultyIn = ({ id }: PluginReport): number => beansOf.get(id)!.filter(({ name }) => faulty.has(name)).length;

  const searching = query.trim() !== '';
  const matchedBeans = new Set(searching ? search(report.beans, query, ({ name }) => name) : []);
  const named = searching ? search(all, query, ({ id, displayName }) => `${id} ${displayName}`) : [];
  const matches = new Set([...named.map(({ id }) => id), ...[...matchedBeans].flatMap(({ plugin }) => plugin ?? [])]);
  const shown = searching ? withNeighbours([...matches], links) : overview(all, links, (plugin) => faultyIn(plugin) > 0);

  const nodeOf = (plugin: PluginReport): PluginNode => {
    const beans = beansOf.get(plugin.id)!;
    const contents = isOpen(plugin) ? contentsOf(plugin, beans, matchedBeans, faulty) : { beans: [], links: [] };
    const canOpen = beans.length > 0 || Boolean(plugin.problem?.path?.length);
    const counts = { beanCount: beans.length, faultyCount: faultyIn(plugin) };
    return { id: plugin.id, plugin, matched: matches.has(plugin.id), ...counts, canOpen, ...contents };
  };
  return {
    plugins: [...shown].flatMap((id) => plugins.get(id) ?? []).map(nodeOf),
    links: links.filter(({ from, to }) => shown.has(from) && shown.has(to)),
    total: all.length,
  };
}
