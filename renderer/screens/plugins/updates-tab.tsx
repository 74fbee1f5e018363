import type { VNode } from 'preact';
import type { HostReport, Outdated } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { Empty } from '../../components/layout';
import { Trouble } from '../../components/trouble';
import { checkForUpdates, updateCheck, updatePlugins, useOutdated } from '../../install/updates';
import { hrefOf } from '../../state/route';
import { useStore } from '../../state/use-store';
import { capitalize, count } from '../../text/format';
import { describeOrigin, outOfReach } from '../../text/versions';

function UpdateRow({ plugin }: { plugin: Outdated & { displayName: string } }): VNode {
  const { id, displayName, current, wanted, origin, problem } = plugin;
  const note = outOfReach(plugin);
  return (
    <li>
      <div>
        <a href={hrefOf('plugins', { id })}>
          <strong>{displayName}</strong>
        </a>
        <p class="entry-note">{describeOrigin(origin)}</p>
        {note && <p class="toned tone-warn">{note}</p>}
        {problem && (
          <p class="toned tone-bad">
            Not checked: {problem.summary} {problem.fix && <span class="muted">{capitalize(problem.fix)}</span>}
          </p>
        )}
      </div>
      <span class="muted">{wanted ? `${current} → ${wanted}` : current}</span>
      {wanted && <Button label="Update…" onClick={() => updatePlugins([plugin])} />}
    </li>
  );
}

export function UpdatesTab({ report }: { report: HostReport }): VNode {
  const check = useStore(updateCheck);
  const outdated = useOutdated(report);
  if (!check) {
    return (
      <Empty icon="retry" title="Not checked yet" hint="beanhost looks for newer versions of your plugins only when you ask.">
        <Button label="Check now" look="primary" onClick={checkForUpdates} />
      </Empty>
    );
  }
  if (check === 'checking') {
    return (
      <div class="tab-page">
        <progress class="progress-line" aria-label="Checking" />
        <Empty icon="retry" title="Checking for updates…" hint="This may take a moment." />
      </div>
    );
  }
  if (!check.ok) return <Trouble title="Could not check for updates" error={check.error} onRetry={checkForUpdates} />;
  if (outdated.length === 0) {
    return <Empty icon="success" title="No updates" hint="Each plugin that came from a registry or an address is at its newest version." />;
  }
  const available = outdated.filter(({ wanted }) => wanted);
  const unchecked = outdated.filter(({ problem }) => problem).length;
  const news = [available.length > 0 && count(available.length, 'update'), unchecked > 0 && `${count(unchecked, 'plugin')} not checked`];
  return (
    <div class="sheet">
      <div class="sheet-head">
        <h2>{news.filter(Boolean).join(', ') || 'No updates for this beanhost'}</h2>
        {available.length > 1 && <Button label="Update all…" icon="install" look="primary" onClick={() => updatePlugins(available)} />}
      </div>
      <ul class="card rows" aria-label="Updates">
        {[...available, ...outdated.filter(({ wanted }) => !wanted)].map((plugin) => (
          <UpdateRow key={plugin.id} plugin={plugin} />
        ))}
      </ul>
    </div>
  );
}
