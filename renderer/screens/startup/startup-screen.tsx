import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { HostReport, PluginReport, TimelineSpan } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { SearchField } from '../../components/filters';
import { Empty, NoMatch, Screen } from '../../components/layout';
import { Table, type Column } from '../../components/table';
import { restartPlugins } from '../../state/actions';
import { host, transport } from '../../state/host';
import { navigate, useParam } from '../../state/route';
import { useStore } from '../../state/use-store';
import { useRequest } from '../../state/use-request';
import { describeError, formatMs } from '../../text/format';
import { search } from '../../text/search';
import { BeanName } from '../beans/bean-detail';

const KINDS: Record<TimelineSpan['kind'], string> = {
  scan: 'Reading source',
  step: 'Refresh step',
  processor: 'Processor',
  bean: 'Bean',
};
const VERBS = { scan: 'Read', processor: 'Run', bean: 'Create' };

type Row = TimelineSpan & { readonly key: number };

function Bar({ kind, from, length }: { kind: string; from: number; length: number }): VNode {
  return <span class={`bar kind-${kind}`} style={{ left: `${from * 100}%`, width: `${length * 100}%` }} />;
}

function timelineColumns(totalMs: number): Column<Row>[] {
  const name = (span: Row): VNode => (
    <span class={`span-name kind-${span.kind}`}>
      {span.kind !== 'step' && <span class="span-verb">{VERBS[span.kind]} </span>}
      <BeanName name={span.name} plugin={span.plugin} />
    </span>
  );
  const bar = ({ kind, start, ms }: Row): VNode => (
    <span
      class="track"
      role="img"
      aria-label={`${KINDS[kind]}, from ${formatMs(start)}`}
      title={`${KINDS[kind]}, from ${formatMs(start)}`}
    >
      <Bar kind={kind} from={start / totalMs} length={ms / totalMs} />
    </span>
  );
  const axis = (
    <span class="axis">
      <span>0</span> <span>{formatMs(totalMs / 2)}</span> <span>{formatMs(totalMs)}</span>
    </span>
  );
  return [
    { title: 'Work', class: 'span-work', cell: name },
    { title: axis, class: 'span-track', cell: bar },
    { title: 'Time', class: 'number span-ms', cell: ({ ms }) => formatMs(ms) },
  ];
}

function costColumns(highestMs: number): Column<PluginReport>[] {
  const cost = ({ id, startMs }: PluginReport): VNode => (
    <span class="cost">
      <Bar kind="cost" from={0} length={startMs / highestMs} />
      {id}
    </span>
  );
  return [
    { title: 'Plugin', class: 'cost-plugin', cell: cost },
    { title: 'Cost', class: 'number span-ms', cell: ({ startMs }) => formatMs(startMs) },
  ];
}

function Timeline({ spans, report }: { spans: readonly TimelineSpan[]; report: HostReport }): VNode {
  const [query] = useParam('q');
  const [pluginId, setPluginId] = useParam('plugin');
  const [selected, setSelected] = useState<Row>();
  // Of two that begin together, the longer holds the shorter.
  const rows = useMemo(
    () => spans.map((span, key) => ({ ...span, key })).sort((a, b) => a.start - b.start || b.ms - a.ms),
    [spans],
  );
  const totalMs = useMemo(
    () => spans.reduce((end, { start, ms }) => Math.max(end, start + ms), report.startMs) || 1,
    [spans, report],
  );
  const shown = useMemo(
    () =>
      search(
        pluginId ? rows.filter(({ plugin }) => plugin === pluginId) : rows,
        query,
        ({ name, kind }) => `${name} ${KINDS[kind]}`,
      ),
    [rows, pluginId, query],
  );
  const costs = useMemo(
    () =>
      report.plugins.filter(({ state }) => state !== 'disabled' && state !== 'shadowed').sort((a, b) => b.startMs - a.startMs),
    [report],
  );
  return (
    <div class="split startup">
      {shown.length === 0 ? (
        <NoMatch things="steps" onClear={() => navigate('startup')} />
      ) : (
        <Table<Row>
          label="Timeline"
          columns={timelineColumns(totalMs)}
          items={shown}
          keyOf={({ key }) => key}
          selected={selected}
          onSelect={setSelected}
        />
      )}
      {costs.length > 0 && (
        <Table
          label="Cost of each plugin"
          columns={costColumns(costs[0].startMs || 1)}
          items={costs}
          keyOf={({ path }) => path}
          selected={costs.find(({ id }) => id === pluginId)}
          onSelect={({ id }) => setPluginId(id === pluginId ? '' : id)}
        />
      )}
    </div>
  );
}

export function StartupScreen({ report }: { report: HostReport }): VNode {
  const [query, setQuery] = useParam('q');
  const [pluginId, setPluginId] = useParam('plugin');
  const generation = useStore(host.generation);
  const timeline = useRequest(() => transport.request('timeline'), [generation, useStore(host.lastRefresh)]);
  const tools = (
    <>
      {pluginId && <Button label="Show all plugins" look="quiet" icon="close" onClick={() => setPluginId('')} />}
      <SearchField label="Search the timeline" value={query} onChange={setQuery} />
      <Button label="Restart plugins" icon="retry" onClick={restartPlugins} />
    </>
  );
  return (
    <Screen title="Start-up" note={generation > 0 ? formatMs(report.startMs) : undefined} tools={tools}>
      {generation === 0 && (
        <Empty icon="startup" title="Still starting" hint="The timeline appears when every plugin has had its turn." />
      )}
      {generation > 0 && timeline && !timeline.ok && (
        <Empty icon="error" title="No timeline" hint={describeError(timeline.error)} />
      )}
      {generation > 0 && timeline?.ok && <Timeline spans={timeline.value} report={report} />}
      <ul class="legend" aria-label="Legend">
        {Object.entries(KINDS).map(([kind, title]) => (
          <li key={kind} class={`kind-${kind}`}>
            {title}
          </li>
        ))}
      </ul>
    </Screen>
  );
}
