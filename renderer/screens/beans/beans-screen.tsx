import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { BeanReport, HostReport, SkippedBeanReport } from '../../../main/workbench/protocol';
import { SearchField, Select, type Choice } from '../../components/filters';
import { Empty, NoMatch, Screen } from '../../components/layout';
import { Table, type Column } from '../../components/table';
import { navigate, useParam } from '../../state/route';
import { shownOf } from '../../text/format';
import { search } from '../../text/search';
import { faultyBeans } from '../plugins/faults';
import { BeanDetail, BeanName, BeanState, isSkipped } from './bean-detail';

type Row = BeanReport | SkippedBeanReport;

const FILTERS: Record<string, { title: string; keeps(row: Row): boolean }> = {
  '': { title: 'All beans', keeps: () => true },
  processed: { title: 'Registered by a processor', keeps: (row) => !isSkipped(row) && row.registeredBy !== null },
  changed: {
    title: 'Changed by a processor',
    keeps: (row) => !isSkipped(row) && row.history.some(({ action }) => action !== 'registered'),
  },
  created: { title: 'Created', keeps: (row) => !isSkipped(row) && row.created },
  waiting: { title: 'Not created', keeps: (row) => !isSkipped(row) && !row.created },
  skipped: { title: 'Left out', keeps: isSkipped },
};

const originOf = (row: Row): string => (isSkipped(row) ? `Left out because ${row.reason}` : (row.registeredBy ?? 'scan'));

const columnsFor = (faulty: ReadonlySet<string>): readonly Column<Row>[] => [
  { title: 'Name', class: 'wide bean-name', cell: (row) => <BeanName name={row.name} plugin={row.plugin} /> },
  { title: 'Type', class: 'bean-type', cell: (row) => row.type },
  {
    title: 'Registered by',
    class: 'wide bean-origin',
    cell: (row) => (
      <span class={isSkipped(row) || row.registeredBy === null ? 'muted' : undefined} title={originOf(row)}>
        {originOf(row)}
      </span>
    ),
  },
  { title: 'Scope', class: 'bean-scope', cell: (row) => !isSkipped(row) && row.scope },
  { title: 'State', class: 'bean-state', cell: (row) => <BeanState bean={row} faulty={faulty.has(row.name)} /> },
];

/** Several classes that were left out may share a name, with each other or with the bean that stands in for them. */
const keyOf = (row: Row): string => (isSkipped(row) ? `${row.name} ${row.type} ${row.position?.line}` : row.name);

export function BeansScreen({ report }: { report: HostReport }): VNode {
  const [query, setQuery] = useParam('q');
  const [plugin, setPlugin] = useParam('plugin');
  const [filter, setFilter] = useParam('show');
  const [selectedKey, setSelectedKey] = useParam('id');

  // Each plugin's beans stay together, in the order of their registration.
  const all = useMemo(() => {
    const places = new Map(
      report.plugins.map(({ id, bundled }, index) => [id as string | null, bundled ? report.plugins.length + index : index]),
    );
    const placeOf = (row: Row): number => places.get(row.plugin) ?? Number.MAX_SAFE_INTEGER;
    return [...report.beans, ...report.skippedBeans].sort((a, b) => placeOf(a) - placeOf(b));
  }, [report]);
  const shown = useMemo(() => {
    const { keeps } = Object.hasOwn(FILTERS, filter) ? FILTERS[filter] : FILTERS[''];
    const kept = all.filter((row) => (!plugin || row.plugin === plugin) && keeps(row));
    return search(
      kept,
      query,
      (row) => `${row.name} ${row.type} ${originOf(row)} ${isSkipped(row) ? '' : `${row.scope} ${row.aliases}`}`,
    );
  }, [all, query, plugin, filter]);
  const columns = useMemo(() => columnsFor(faultyBeans(report)), [report]);
  const selected = useMemo(() => all.find((row) => keyOf(row) === selectedKey), [all, selectedKey]);
  const pluginSelect = useMemo(() => {
    const ids = [...new Set(all.flatMap((row) => row.plugin ?? []))].sort();
    return (
      <Select
        label="Plugin"
        value={plugin}
        choices={[['', 'All plugins'], ...ids.map((id): Choice => [id, id])]}
        onChange={setPlugin}
      />
    );
  }, [all, plugin]);

  const tools = (
    <>
      <SearchField label="Search beans" value={query} onChange={setQuery} />
      {pluginSelect}
      <Select
        label="Show"
        value={filter}
        choices={Object.entries(FILTERS).map(([key, { title }]) => [key, title])}
        onChange={setFilter}
      />
    </>
  );
  return (
    <Screen title="Beans" note={shownOf(shown.length, all.length)} tools={tools}>
      {all.length === 0 && (
        <Empty
          icon="beans"
          title="No beans yet"
          hint="Each class that a plugin marks with @Component or @Service is listed here."
        />
      )}
      {all.length > 0 && shown.length === 0 && <NoMatch things="beans" onClear={() => navigate('beans')} />}
      {shown.length > 0 && (
        <div class="split">
          <Table
            label="Beans"
            columns={columns}
            items={shown}
            keyOf={keyOf}
            selected={selected}
            onSelect={(row) => setSelectedKey(keyOf(row))}
          />
          {selected && <BeanDetail key={selectedKey} bean={selected} report={report} onClose={() => setSelectedKey('')} />}
        </div>
      )}
    </Screen>
  );
}
