import { hasFailed } from '../host/base/plugin-state';
import type { HostReport, PluginState } from '../host/report';

interface Edge {
  readonly from: string;
  readonly to: string;
}

/** Plugins and beans, each with edges to what it needs. */
export interface Graph {
  readonly plugins: readonly { id: string; version: string; state: PluginState }[];
  readonly beans: readonly { name: string; plugin: string | null; type: string; scope: string; registeredBy: string | null }[];
  readonly pluginEdges: readonly Edge[];
  readonly beanEdges: readonly Edge[];
}

export function graphOf(report: HostReport, { withBeans }: { withBeans: boolean }): Graph {
  // Where an id has several copies, the one that runs stands for it.
  const ranked = report.plugins
    .filter(({ state }) => state !== 'shadowed')
    .sort((a, b) => Number(a.state === 'active') - Number(b.state === 'active'));
  const byId = new Map(ranked.map((plugin) => [plugin.id, plugin]));
  const plugins = report.plugins.filter((plugin) => byId.get(plugin.id) === plugin);
  const beans = withBeans ? report.beans : [];
  const names = new Set(beans.map(({ name }) => name));
  return {
    plugins: plugins.map(({ id, version, state }) => ({ id, version, state })),
    beans: beans.map(({ name, plugin, type, scope, registeredBy }) => ({ name, plugin, type, scope, registeredBy })),
    pluginEdges: plugins.flatMap(({ id, dependencies }) => dependencies.filter((to) => byId.has(to)).map((to) => ({ from: id, to }))),
    beanEdges: beans.flatMap(({ name, dependencies }) => dependencies.filter((to) => names.has(to)).map((to) => ({ from: name, to }))),
  };
}

function beansByPlugin({ beans }: Graph): (plugin: string | null) => string[] {
  const groups = new Map<string | null, string[]>();
  for (const { name, plugin } of beans) if (!groups.get(plugin)?.push(name)) groups.set(plugin, [name]);
  return (plugin) => groups.get(plugin) ?? [];
}

const labelOf = ({ id, state }: Graph['plugins'][number]): string => (state === 'active' ? id : `${id} (${state})`);

function toDot(graph: Graph): string {
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replace(/\p{Cc}/gu, ' ')}"`;
  const node = (id: string): string => quote(`plugin ${id}`);
  const beansOf = beansByPlugin(graph);
  return [
    'digraph beanhost {',
    '  rankdir=LR;',
    '  node [shape=box, style=rounded];',
    ...graph.plugins.flatMap((plugin, index) => [
      `  subgraph cluster_${index} {`,
      `    ${node(plugin.id)} [label=${quote(labelOf(plugin))}, shape=folder, style=solid${hasFailed(plugin) ? ', color=red' : ''}];`,
      ...beansOf(plugin.id).map((name) => `    ${quote(name)};`),
      '  }',
    ]),
    ...beansOf(null).map((name) => `  ${quote(name)};`),
    ...graph.pluginEdges.map(({ from, to }) => `  ${node(from)} -> ${node(to)} [style=dashed];`),
    ...graph.beanEdges.map(({ from, to }) => `  ${quote(from)} -> ${quote(to)};`),
    '}',
  ].join('\n');
}

function toMermaid(graph: Graph): string {
  const quote = (text: string): string => `"${text.replace(/["#&<>`\p{Cc}]/gu, (character) => `#${character.charCodeAt(0)};`)}"`;
  const pluginIds = new Map(graph.plugins.map(({ id }, index) => [id, `p${index}`]));
  const beanIds = new Map(graph.beans.map(({ name }, index) => [name, `b${index}`]));
  const beansOf = beansByPlugin(graph);
  const nodesOf = (plugin: string | null): string[] => beansOf(plugin).map((name) => `${beanIds.get(name)}[${quote(name)}]`);
  return [
    'flowchart LR',
    ...graph.plugins.flatMap((plugin) => {
      const head = `${pluginIds.get(plugin.id)}[${quote(labelOf(plugin))}]`;
      const nodes = nodesOf(plugin.id);
      return nodes.length > 0 ? [`  subgraph ${head}`, ...nodes.map((each) => `    ${each}`), '  end'] : [`  ${head}`];
    }),
    ...nodesOf(null).map((each) => `  ${each}`),
    ...graph.pluginEdges.map(({ from, to }) => `  ${pluginIds.get(from)} -.-> ${pluginIds.get(to)}`),
    ...graph.beanEdges.map(({ from, to }) => `  ${beanIds.get(from)} --> ${beanIds.get(to)}`),
    ...graph.plugins.filter(hasFailed).map(({ id }) => `  style ${pluginIds.get(id)} stroke:red`),
  ].join('\n');
}

export const GRAPH_FORMATS: ReadonlyMap<string, (graph: Graph) => string> = new Map([
  ['dot', toDot],
  ['mermaid', toMermaid],
  ['json', (graph) => JSON.stringify(graph, undefined, 2)],
]);
