import type { VNode } from 'preact';
import type { InstallPreview } from '../../main/workbench/protocol';
import { Button } from '../components/button';
import { Dialog } from '../components/dialog';
import { Facts } from '../components/layout';
import { Cautions, Notice } from '../components/notice';
import { capitalize, count } from '../text/format';
import { describeLacks, describeOrigin } from '../text/versions';
import { cautionsOf, pluginsOf } from './plan';
import type { InstallStep } from './steps';

function OnePlugin({ preview: { id, version, description, replaces, origin } }: { preview: InstallPreview }): VNode {
  const replaced = replaces && `Version ${replaces}, whose data stays`;
  return (
    <>
      {description && <p class="muted clamp">{description}</p>}
      <Facts facts={{ Id: id, Version: version, Replaces: replaced, From: origin && describeOrigin(origin) }} />
    </>
  );
}

function PluginList({ title, previews }: { title: string; previews: readonly InstallPreview[] }): VNode {
  return (
    <ul class="card rows" aria-label={title} tabIndex={0}>
      {previews.map(({ id, displayName, version, replaces, origin }) => (
        <li key={`${id}@${version}`}>
          <div>
            <strong>{displayName}</strong>
            <p class="entry-note">{origin ? describeOrigin(origin) : id}</p>
          </div>
          <span class="muted">{replaces ? `${replaces} → ${version}` : `${version}, new`}</span>
        </li>
      ))}
    </ul>
  );
}

/** The one question before anything runs: every plugin, where it comes from, and what to know first. */
export function Confirmation({ step: { verb, staged, answer } }: { step: Extract<InstallStep, { kind: 'confirm' }> }): VNode {
  const [first] = staged;
  const plugins = pluginsOf(staged);
  const isBatch = staged.length > 1;
  const title = `${capitalize(verb)} ${isBatch ? count(plugins.length, 'plugin') : first.displayName}?`;
  const yes = first.lacks ? `Download and ${verb}` : capitalize(verb);
  const working = verb === 'update' ? 'Updating…' : 'Installing…';
  const cancel = (): void => answer?.('no');
  return (
    <Dialog label={title} onClose={cancel}>
      <h2>{title}</h2>
      {isBatch ? <PluginList title="Plugins to update" previews={plugins} /> : <OnePlugin preview={first} />}
      {!isBatch && plugins.length > 1 && (
        <>
          <p>It needs {plugins.length > 2 ? 'these plugins, which are' : 'this plugin, which is'} installed with it:</p>
          <PluginList title="Installed with it" previews={plugins.slice(1)} />
        </>
      )}
      {first.lacks && <Notice icon="install">It needs {describeLacks(first.lacks)}, which can be downloaded now.</Notice>}
      <Cautions cautions={cautionsOf(staged)} />
      <Notice icon="shield">
        <strong>A plugin runs with your rights.</strong> It can read, change and send anything that you can on this computer.
        Install it only if you trust its author.
      </Notice>
      <div class="actions">
        {answer && <Button key="cancel" label="Cancel" autofocus onClick={cancel} />}
        {answer && first.lacks && <Button key="without" label="Install without" onClick={() => answer('without')} />}
        <Button key="install" label={answer ? yes : working} look="primary" waiting={!answer} onClick={() => answer?.('yes')} />
      </div>
    </Dialog>
  );
}
