import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { HostEvent } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { SearchField, Select } from '../../components/filters';
import { Detail, Empty, Facts, NoMatch, Screen } from '../../components/layout';
import { ProblemView } from '../../components/problem-view';
import { Table, type Column } from '../../components/table';
import { host } from '../../state/host';
import { hrefOf, navigate, useParam } from '../../state/route';
import { useStore } from '../../state/use-store';
import { formatClock, formatMs, formatNumber, formatValue, shownOf } from '../../text/format';
import { search } from '../../text/search';
import { ChangeDetail } from './change-detail';
import { describeEvent, pluginOf, toneOfEvent } from './describe-event';

const FILTERS: Record<string, { title: string; keeps(event: HostEvent): boolean }> = {
  '': { title: 'Everything', keeps: () => true },
  lifecycle: { title: 'Life cycle', keeps: ({ type }) => type !== 'log' && type !== 'broadcast' },
  changes: { title: 'Changes', keeps: ({ type }) => type === 'context.refreshed' || type === 'views.changed' },
  logs: { title: 'Logs', keeps: ({ type }) => type === 'log' },
  broadcasts: { title: 'Broadcasts', keeps: ({ type }) => type === 'broadcast' },
  problems: { title: 'Problems', keeps: (event) => toneOfEvent(event) !== undefined },
};
const CHARACTERS_IN_A_ROW = 300;

const typeOf = (event: HostEvent): string => (event.type === 'log' ? `log.${event.level}` : event.type);

const COLUMNS: readonly Column<HostEvent>[] = [
  { title: 'No.', class: 'number event-seq', cell: (event) => event.seq },
  { title: 'Time', class: 'event-time', cell: (event) => formatClock(event.time) },
  {
    title: 'Event',
    class: 'event-type',
    cell: (event) => <code class={`toned tone-${toneOfEvent(event) ?? 'plain'}`}>{typeOf(event)}</code>,
  },
  { title: 'Plugin', class: 'event-plugin', cell: pluginOf },
  { title: 'Details', class: 'event-details', cell: (event) => describeEvent(event).slice(0, CHARACTERS_IN_A_ROW) },
];

function EventDetail({ event, onClose }: { event: HostEvent; onClose(): void }): VNode {
  const plugin = pluginOf(event);
  const text = event.type === 'broadcast' ? `${event.name} ${formatValue(event.payload)}` : describeEvent(event);
  return (
    <Detail title={typeOf(event)} onClose={onClose}>
      <Facts
        facts={{
          Number: event.seq,
          Time: `${new Date(event.time).toLocaleDateString()} ${formatClock(event.time)}`,
          Plugin: plugin && <a href={hrefOf('plugins', { id: plugin })}>{plugin}</a>,
          Took: event.type === 'context.refreshed' && event.ms !== undefined && formatMs(event.ms),
          Path: 'path' in event && <code>{event.path}</code>,
        }}
      />
      {'problem' in event ? (
        <ProblemView problem={event.problem} tone={toneOfEvent(event) ?? 'muted'} />
      ) : event.type === 'context.refreshed' && event.changed ? (
        <ChangeDetail event={event} />
      ) : (
        text && <pre class="text-block">{text}</pre>
      )}
    </Detail>
  );
}

export function EventsScreen(): VNode {
  const live = useStore(host.events);
  const [query, setQuery] = useParam('q');
  const [filter, setFilter] = useParam('show');
  const [frozen, setFrozen] = useState<readonly HostEvent[]>();
  const [selected, setSelected] = useState<HostEvent>();
  // A link names the event to show. The address then forgets it, so that the same link works again.
  const [linked, setLinked] = useParam('id');
  useLayoutEffect(() => {
    if (!linked) return;
    setFrozen(undefined);
    setSelected(live.find(({ seq }) => String(seq) === linked));
    setLinked('');
  }, [linked]);
  const all = frozen ?? live;
  const shown = useMemo(() => {
    const { keeps } = Object.hasOwn(FILTERS, filter) ? FILTERS[filter] : FILTERS[''];
    return search(all.filter(keeps), query, (event) => `${typeOf(event)} ${pluginOf(event)} ${describeEvent(event)}`);
  }, [all, query, filter]);
  const waiting = (live.at(-1)?.seq ?? 0) - (all.at(-1)?.seq ?? 0);

  const tools = (
    <>
      <SearchField label="Filter events" value={query} onChange={setQuery} />
      <Select
        label="Show"
        value={filter}
        choices={Object.entries(FILTERS).map(([key, { title }]) => [key, title])}
        onChange={setFilter}
      />
      <Button
        label={frozen ? 'Resume' : 'Pause'}
        icon={frozen ? 'play' : 'pause'}
        onClick={() => setFrozen(frozen ? undefined : live)}
      />
    </>
  );
  const note = `${shownOf(shown.length, all.length)}${frozen ? ` · paused, ${formatNumber(waiting)} new` : ''}`;
  return (
    <Screen title="Events" note={note} tools={tools}>
      {all.length === 0 && (
        <Empty icon="events" title="No events yet" hint="Each step of the start, and all that plugins log, appears here." />
      )}
      {all.length > 0 && shown.length === 0 && <NoMatch things="events" onClear={() => navigate('events')} />}
      {shown.length > 0 && (
        <div class="split">
          <Table<HostEvent>
            label="Events"
            columns={COLUMNS}
            items={shown}
            keyOf={({ seq }) => seq}
            selected={selected}
            onSelect={setSelected}
            follow
          />
          {selected && <EventDetail key={selected.seq} event={selected} onClose={() => setSelected(undefined)} />}
        </div>
      )}
    </Screen>
  );
}
