import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { HostReport, PluginReport, Problem } from '../../../main/workbench/protocol';
import { NoMatch } from '../../components/layout';
import { Position } from '../../components/source';
import { isBroken, StateBadge } from '../../components/state-badge';
import { VirtualList } from '../../components/virtual-list';
import { useOutdated } from '../../install/updates';
import { useParam } from '../../state/route';
import { count } from '../../text/format';
import { search } from '../../text/search';
import { addressOf } from './address';
import { hiddenFaults } from './faults';
import { FirstRun } from './first-run';
import { PluginDetail } from './plugin-detail';

const heightFor = (fault: Problem | undefined): number => (fault ? (fault.position ? 94 : 74) : 56);

/** What needs attention comes first, then the user's own, then the bundled. */
const rankOf = ({ state, bundled }: PluginReport, fault: Problem | undefined): number =>
  ({ failed: 0, blocked: 1 })[state as string] ?? (fault ? 2 : bundled ? 4 : 3);
const byName = new Intl.Collator(undefined, { numeric: true });

export function matching(plugins: readonly PluginReport[], query: string): readonly PluginReport[] {
  return search(plugins, query, (p) => `${p.id} ${p.displayName} ${p.state} ${p.description ?? ''}`);
}

interface RowProps {
  plugin: PluginReport;
  fault: Problem | undefined;
  beans: number;
  hasUpdate: boolean;
}

function PluginRow({ plugin, fault, beans, hasUpdate }: RowProps): VNode {
  const { id, displayName, version, description, state, problem, bundled } = plugin;
  return (
    <div class="entry">
      <div class="entry-head">
        <strong class="clip">{displayName}</strong>
        <span class="entry-note clip">
          {[id !== displayName && id, version, bundled && 'bundled', plugin.spare && 'spare copy'].filter(Boolean).join(' · ')}
        </span>
        {hasUpdate && <span class="tag">update</span>}
        <StateBadge state={state} />
      </div>
      {fault ? (
        <>
          <div class={`entry-problem tone-${state === 'failed' ? 'bad' : 'warn'}`}>{fault.summary}</div>
          {fault.position && (
            <div class="entry-note clip">
              <Position position={fault.position} />
            </div>
          )}
        </>
      ) : (
        <div class="clip muted">{problem?.summary ?? description ?? (state === 'active' && count(beans, 'bean'))}</div>
      )}
    </div>
  );
}

export function InstalledTab({ report }: { report: HostReport }): VNode {
  const [query, setQuery] = useParam('q');
  const [address, setAddress] = useParam('id');
  const outdated = useOutdated(report);
  const faultOf = useMemo(() => {
    const hidden = hiddenFaults(report);
    return (plugin: PluginReport): Problem | undefined => (isBroken(plugin) ? plugin.problem : hidden.get(plugin.path));
  }, [report]);
  const sorted = useMemo(
    () => report.plugins.toSorted((a, b) => rankOf(a, faultOf(a)) - rankOf(b, faultOf(b)) || byName.compare(a.displayName, b.displayName)),
    [report.plugins, faultOf],
  );
  const shown = useMemo(() => matching(sorted, query), [sorted, query]);
  const beanCounts = useMemo(() => {
    const counts = new Map<string | null, number>();
    for (const { plugin } of report.beans) counts.set(plugin, (counts.get(plugin) ?? 0) + 1);
    return counts;
  }, [report.beans]);
  const running = report.status === 'running';
  const firstRun = running && sorted.every((plugin) => plugin.bundled && !faultOf(plugin));
  const selected = shown.find((plugin) => addressOf(plugin) === address) ?? (firstRun && !query ? undefined : shown[0]);

  // Once shown, a plugin stays selected, even if disabling it moves it down the list.
  useEffect(() => {
    if (running && selected && !address) setAddress(addressOf(selected));
  }, [running, selected, address]);

  return (
    <div class="split split-narrow-list">
      {shown.length > 0 && (
        <VirtualList
          label="Plugins"
          items={shown}
          keyOf={({ path }) => path}
          heightOf={(plugin) => heightFor(faultOf(plugin))}
          renderRow={(plugin) => (
            <PluginRow
              plugin={plugin}
              fault={faultOf(plugin)}
              beans={beanCounts.get(plugin.id) ?? 0}
              hasUpdate={!plugin.spare && outdated.some(({ id, wanted }) => id === plugin.id && wanted)}
            />
          )}
          selected={selected}
          onSelect={(plugin) => setAddress(addressOf(plugin))}
        />
      )}
      {selected && (
        <PluginDetail
          key={selected.path}
          plugin={selected}
          report={report}
          onClose={firstRun ? () => setAddress('') : undefined}
        />
      )}
      {!selected && query && <NoMatch things="plugins" onClear={() => setQuery('')} />}
      {!selected && !query && firstRun && <FirstRun folder={report.pluginFolders[0]} />}
    </div>
  );
}
