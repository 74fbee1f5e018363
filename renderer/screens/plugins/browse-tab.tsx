import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { FoundPlugins, HostReport, Result } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { Empty } from '../../components/layout';
import { Trouble } from '../../components/trouble';
import { VirtualList } from '../../components/virtual-list';
import { installTyped } from '../../install/install';
import { useHistoryInputs } from '../../state/history';
import { transport } from '../../state/host';
import { useParam } from '../../state/route';
import { useRequest } from '../../state/use-request';
import { count } from '../../text/format';
import { isRemoteSource } from '../../text/versions';
import { FoundDetail, FoundRow, type Listing } from './found-plugin';
import { useSearch, type Search } from './use-search';

const ROW_HEIGHT = 56;

const sameAddress = (a: string, b: string): boolean => a.replace(/\/$/, '') === b.replace(/\/$/, '');

/** By id, whether the plugin came from that registry. A package's name is its plugin's id, but an id alone proves nothing. */
async function askOrigins(ids: readonly string[], registry: string): Promise<Result<Map<string, boolean>>> {
  const isFromThere = async (id: string): Promise<[string, boolean]> => {
    const history = await transport.request('history', id);
    const origin = history.ok ? history.value.origin : undefined;
    return [id, origin?.from === 'npm' && sameAddress(origin.registry ?? registry, registry)];
  };
  return { ok: true, value: new Map(await Promise.all(ids.map(isFromThere))) };
}

function Results({ found, report }: { found: FoundPlugins; report: HostReport }): VNode {
  const [name, setName] = useParam('id');
  const copies = useMemo(() => new Map(report.plugins.filter(({ spare }) => !spare).map((copy) => [copy.id, copy])), [report.plugins]);
  const ids = found.plugins.map((plugin) => plugin.name).filter((id) => copies.has(id));
  const origins = useRequest(() => askOrigins(ids, found.registry), [ids.join(), found.registry, ...useHistoryInputs()]);
  const listings = useMemo(
    () => found.plugins.map((plugin): Listing => {
      const isFromThere = origins?.ok ? origins.value.get(plugin.name) : undefined;
      const copy = isFromThere === undefined ? undefined : copies.get(plugin.name);
      return isFromThere ? { ...plugin, installed: copy } : { ...plugin, namesake: copy };
    }),
    [found, origins, copies],
  );
  const selected = listings.find((listing) => listing.name === name) ?? listings[0];
  return (
    <div class="split split-narrow-list">
      <VirtualList
        label="Plugins in the registry"
        items={listings}
        keyOf={(listing) => listing.name}
        heightOf={() => ROW_HEIGHT}
        renderRow={(listing) => <FoundRow listing={listing} />}
        selected={selected}
        onSelect={(listing) => setName(listing.name)}
      />
      <FoundDetail key={selected.name} listing={selected} registry={found.registry} />
    </div>
  );
}

function Answer({ search: { answer, searching, again }, report }: { search: Search; report: HostReport }): VNode {
  if (answer?.result.ok && answer.result.value.plugins.length > 0) return <Results found={answer.result.value} report={report} />;
  if (!answer || searching) return <Empty icon="search" title="Searching the registry…" hint="This may take a moment." />;
  if (!answer.result.ok) return <Trouble title="Could not search the registry" error={answer.result.error} onRetry={again} />;
  if (answer.text) return <Empty icon="search" title="No plugins match" hint="Try fewer words, or other ones." />;
  return <Empty icon="search" title="No plugins in this registry" hint="None of its packages has the keyword beanhost-plugin." />;
}

function NamedSource({ source }: { source: string }): VNode {
  return (
    <Empty icon="install" title={`Install ${source}`} hint="It is downloaded first. Nothing runs until you confirm.">
      <Button label="Download…" icon="install" look="primary" onClick={() => installTyped(source)} />
    </Empty>
  );
}

export function BrowseTab({ report }: { report: HostReport }): VNode {
  const text = useParam('q')[0].trim();
  const isSource = isRemoteSource(text);
  const search = useSearch(isSource ? undefined : text);
  useEffect(() => document.querySelector<HTMLElement>('main input[type=search]')?.focus(), []);

  if (isSource) return <NamedSource source={text} />;
  const found = search.answer?.result.ok ? search.answer.result.value : undefined;
  return (
    <div class="tab-page">
      {search.searching && <progress class="progress-line" aria-label="Searching" />}
      <Answer search={search} report={report} />
      <p class="legend">
        <span class="clip" role="status">
          {found && `${found.more ? 'The first ' : ''}${count(found.plugins.length, 'plugin')} at ${found.registry}`}
        </span>
        <span class="legend-hint">Or type npm:NAME, or the address of an archive</span>
      </p>
    </div>
  );
}
