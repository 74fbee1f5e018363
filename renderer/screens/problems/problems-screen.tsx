import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { HostReport } from '../../../main/workbench/protocol';
import { SearchField } from '../../components/filters';
import { Detail, Empty, NoMatch, Screen } from '../../components/layout';
import { ProblemView } from '../../components/problem-view';
import { VirtualList } from '../../components/virtual-list';
import { hrefOf, useParam } from '../../state/route';
import { formatNumber, shownOf } from '../../text/format';
import { search } from '../../text/search';
import { listProblems, type ProblemEntry } from './list-problems';

const ROW_HEIGHT = 76;

function titleOf({ plugin, sharedWith }: ProblemEntry): string {
  return sharedWith.length > 0 ? `${plugin} and ${formatNumber(sharedWith.length)} more` : (plugin ?? 'beanhost');
}

function Kind({ entry: { kind, tone } }: { entry: ProblemEntry }): VNode {
  return <span class={`state tone-${tone}`}>{kind}</span>;
}

function ProblemRow({ entry }: { entry: ProblemEntry }): VNode {
  return (
    <div class="entry">
      <div class="entry-head">
        <strong class="clip">{titleOf(entry)}</strong>
        <span class="entry-note">{entry.times > 1 && `${formatNumber(entry.times)} times`}</span>
        <Kind entry={entry} />
      </div>
      <div class="entry-problem tone-muted">{entry.problem.summary}</div>
    </div>
  );
}

export function ProblemsScreen({ report }: { report: HostReport }): VNode {
  const [query, setQuery] = useParam('q');
  const [selectedKey, setSelectedKey] = useState('');
  const all = useMemo(() => listProblems(report), [report]);
  const shown = useMemo(() => search(all, query, ({ key, sharedWith }) => [key, ...sharedWith].join(' ')), [all, query]);
  const selected = shown.find(({ key }) => key === selectedKey) ?? shown.at(0);

  return (
    <Screen
      title="Problems"
      note={shownOf(shown.length, all.length)}
      tools={<SearchField label="Search problems" value={query} onChange={setQuery} />}
    >
      {all.length === 0 && (
        <Empty
          icon="success"
          title="No problems"
          hint="Plugins that cannot start, errors that come later and warnings are listed here."
        />
      )}
      {all.length > 0 && !selected && <NoMatch things="problems" onClear={() => setQuery('')} />}
      {selected && (
        <div class="split split-narrow-list">
          <VirtualList
            label="Problems"
            items={shown}
            keyOf={({ key }) => key}
            heightOf={() => ROW_HEIGHT}
            renderRow={(entry) => <ProblemRow entry={entry} />}
            selected={selected}
            onSelect={({ key }) => setSelectedKey(key)}
          />
          <Detail key={selected.key} title={titleOf(selected)} badge={<Kind entry={selected} />}>
            <ProblemView problem={selected.problem} tone={selected.tone} />
            {selected.sharedWith.length > 0 && <p class="muted">It also stops {selected.sharedWith.join(', ')}.</p>}
            {selected.address !== null && <a href={hrefOf('plugins', { id: selected.address })}>Show the plugin</a>}
          </Detail>
        </div>
      )}
    </Screen>
  );
}
