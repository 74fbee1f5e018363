import type { VNode } from 'preact';
import type { HostReport } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { SearchField } from '../../components/filters';
import { Screen } from '../../components/layout';
import { chooseFileToInstall, installTyped } from '../../install/install';
import { checkForUpdates, updateCheck, useOutdated } from '../../install/updates';
import { openPluginsFolder } from '../../state/actions';
import { hrefOf, useParam } from '../../state/route';
import { useStore } from '../../state/use-store';
import { shownOf } from '../../text/format';
import { isRemoteSource } from '../../text/versions';
import { BrowseTab } from './browse-tab';
import { InstalledTab, matching } from './installed-tab';
import { UpdatesTab } from './updates-tab';

const TABS = [
  { id: '', title: 'Installed', Component: InstalledTab },
  { id: 'browse', title: 'Browse', Component: BrowseTab },
  { id: 'updates', title: 'Updates', Component: UpdatesTab },
];

export function PluginsScreen({ report }: { report: HostReport }): VNode {
  const [tabId] = useParam('tab');
  const [query, setQuery] = useParam('q');
  const tab = TABS.find(({ id }) => id === tabId) ?? TABS[0];
  const updates = useOutdated(report).filter(({ wanted }) => wanted).length;
  const checking = useStore(updateCheck) === 'checking';
  const installIfNamed = (): unknown => isRemoteSource(query.trim()) && installTyped(query.trim());

  const tools = (
    <>
      {tab.id === '' && <SearchField label="Search plugins" value={query} onChange={setQuery} />}
      {tab.id === 'browse' && <SearchField label="Search the registry" value={query} onChange={setQuery} onEnter={installIfNamed} />}
      <Button label="Open plugins folder" icon="folder" onClick={openPluginsFolder} />
      <Button label="Install…" icon="install" look="primary" onClick={chooseFileToInstall} />
    </>
  );
  const note = tab.id === '' ? shownOf(matching(report.plugins, query).length, report.plugins.length) : undefined;
  return (
    <Screen title="Plugins" note={note} tools={tools}>
      <div class="tab-bar">
        {TABS.map(({ id, title }) => (
          <a key={id} class="tab" href={hrefOf('plugins', { tab: id })} aria-current={id === tab.id || undefined}>
            {title} {id === 'updates' && updates > 0 && <span class="tag">{updates}</span>}
          </a>
        ))}
        <Button label="Check for updates" icon="retry" look="quiet" waiting={checking} onClick={checkForUpdates} />
      </div>
      <tab.Component report={report} />
    </Screen>
  );
}
