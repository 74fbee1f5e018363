import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { HostReport, PluginReport } from '../../../main/workbench/protocol';
import { SearchField } from '../../components/filters';
import { Empty, NoMatch, Screen } from '../../components/layout';
import { useParam } from '../../state/route';
import { count, formatNumber } from '../../text/format';
import { BeanDetail } from '../beans/bean-detail';
import { hiddenFaults } from '../plugins/faults';
import { buildGraph, MOST_PLUGINS } from './graph-model';

const TYPING_PAUSE_MS = 120;

/** The value, once it has stopped changing: a layout costs too much to make for each key. */
function useSettled(value: string): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

export function GraphScreen({ report }: { report: HostReport }): VNode {
  const [typed, setTyped] = useParam('q');
  const [toggledIds, setToggledIds] = useParam('toggled');
  const [beanName, setBeanName] = useParam('bean');
  const query = useSettled(typed);

  // The layout library is the largest part of the window's code, so it loads only here.
  const [picture, setPicture] = useState<typeof import('./graph-picture') | 'unavailable'>();
  useEffect(() => void import('./graph-picture').then(setPicture, () => setPicture('unavailable')), []);

  const toggled = toggledIds.split('\n').filter(Boolean);
  const toggle = (id: string): void =>
    setToggledIds((toggled.includes(id) ? toggled.filter((other) => other !== id) : [...toggled, id]).join('\n'));
  // A plugin with a fault starts open, to show where that is.
  const faults = useMemo(() => hiddenFaults(report), [report]);
  const isOpen = ({ id, path, state }: PluginReport): boolean => (state === 'failed' || faults.has(path)) !== toggled.includes(id);
  const model = useMemo(() => buildGraph(report, query, isOpen), [report, query, toggledIds]);
  const bean = report.beans.find(({ name }) => name === beanName);

  const shown = model.plugins.length;
  const note = shown === model.total ? count(shown, 'plugin') : `${formatNumber(shown)} of ${count(model.total, 'plugin')}`;
  return (
    <Screen title="Graph" note={note} tools={<SearchField label="Find a plugin or bean" value={typed} onChange={setTyped} />}>
      {model.total === 0 && (
        <Empty icon="graph" title="Nothing to draw" hint="Plugins appear here, with arrows to the plugins that they need." />
      )}
      {model.total > 0 && shown === 0 && <NoMatch things="plugins or beans" onClear={() => setTyped('')} />}
      {shown > 0 && picture === 'unavailable' && (
        <Empty icon="error" title="The graph could not be loaded" hint="Reload the window to try again." />
      )}
      {shown > 0 && typeof picture === 'object' && (
        <>
          <div class="split">
            <picture.GraphPicture
              model={model}
              query={query}
              selectedBean={beanName}
              onToggle={toggle}
              onSelectBean={setBeanName}
            />
            {bean && <BeanDetail key={bean.name} bean={bean} report={report} onClose={() => setBeanName('')} />}
          </div>
          <p class="legend">
            {shown === MOST_PLUGINS && model.total > shown
              ? `At most ${MOST_PLUGINS} plugins are drawn, failures first. Search to see any other with its neighbours.`
              : 'An arrow points to what is needed. Click a plugin to open it. Drag to move, and scroll to zoom.'}
          </p>
        </>
      )}
    </Screen>
  );
}
