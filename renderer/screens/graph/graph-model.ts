// Which plugins and beans the graph shows, and how they are linked. Where they go is left to the layout.
import type { BeanReport, HostReport, PluginReport } from '../../../main/workbench/protocol';
import { search } from '../../text/search';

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
  readonly matched: boolean;
}

export interface PluginNode {
  readonly id: string;
  /** Undefined for a plugin that is needed and not installed. */
  readonly plugin: PluginReport | undefined;
  readonly matched: boolean;
  readonly beanCount: number;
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

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Plugins are linked by what they declare or import, and by beans that are injected across them. */
function linkPlugins(plugins: ReadonlyMap<string, PluginReport>, beans: readonly BeanReport[]): Link[] {
  const owners = new Map(beans.map(({ name, plugin }) => [name, plugin]));
  const links = new Map<string, Link>();
  const add = (from: string | null, to: string | null | undefined): void => {
    if (!from || !to || from === to || !plugins.has(from)) return;
    const stopped = (id: string): boolean => plugins.get(id)?.state !== 'active' && plugins.get(id)?.state !== 'starting';
    links.set(`${from} ${to}`, { from, to, failing: stopped(from) && plugins.get(from)!.state !== 'disabled' && stopped(to) });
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
): Pick<PluginNode, 'beans' | 'links'> {
  if (beans.length === 0) {
    const path = (plugin.problem?.path ?? []).slice(-MOST_BEANS);
    const steps = path.map(({ name, note }, index) => ({ id: `${plugin.id} step ${index}`, name, note, matched: false }));
    return { beans: steps, links: steps.slice(1).map((step, index) => ({ from: steps[index].id, to: step.id, failing: true })) };
  }
  const shown = [...beans].sort((a, b) => Number(matched.has(b)) - Number(matched.has(a))).slice(0, MOST_BEANS);
  const names = new Set(shown.map(({ name }) => name));
  return {
    beans: shown.map((bean) => ({ id: bean.name, name: bean.name, bean, matched: matched.has(bean) })),
    links: shown.flatMap(({ name, dependencies }) =>
      [...new Set(dependencies)].filter((to) => names.has(to) && to !== name).map((to) => ({ from: name, to, failing: false })),
    ),
  };
}

/** With a query, the plugins that match and their neighbours. With none, all, and failures first if not all fit. */
export function buildGraph(report: HostReport, query: string, isOpen: (plugin: PluginReport) => boolean): GraphModel {
  const plugins = new Map(report.plugins.filter(({ state }) => state !== 'shadowed').map((plugin) => [plugin.id, plugin]));
  const beansOf = new Map<string, BeanReport[]>();
  for (const bean of report.beans) if (bean.plugin !== null) append(beansOf, bean.plugin, bean);
  const links = linkPlugins(plugins, report.beans);
  const ids = [...new Set([...plugins.keys(), ...links.map(({ to }) => to)])];

  const searching = query.trim() !== '';
  const matchedBeans = new Set(searching ? search(report.beans, query, ({ name }) => name) : []);
  const matches = searching
    ? new Set([
        ...search(ids, query, (id) => `${id} ${plugins.get(id)?.displayName ?? ''}`),
        ...[...matchedBeans].flatMap(({ plugin }) => plugin ?? []),
      ])
    : undefined;
  const broken = ids.filter((id) => ['failed', 'blocked'].includes(plugins.get(id)?.state ?? ''));
  const shown = matches
    ? withNeighbours([...matches], links)
    : new Set([...new Set([...withNeighbours(broken, links), ...ids])].slice(0, MOST_PLUGINS));

  const nodes = [...shown].map((id): PluginNode => {
    const [plugin, beans] = [plugins.get(id), beansOf.get(id) ?? []];
    const contents = plugin && isOpen(plugin) ? contentsOf(plugin, beans, matchedBeans) : { beans: [], links: [] };
    const canOpen = beans.length > 0 || Boolean(plugin?.problem?.path?.length);
    return { id, plugin, matched: matches?.has(id) ?? false, beanCount: beans.length, canOpen, ...contents };
  });
  return { plugins: nodes, links: links.filter(({ from, to }) => shown.has(from) && shown.has(to)), total: ids.length };
}
