import type { VNode } from 'preact';
import type { PluginHistory, PluginReport } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { Section } from '../../components/layout';
import { Notice } from '../../components/notice';
import { RestartOffer } from '../../components/restart-offer';
import { installLacking } from '../../install/install';
import { RESTART_REASON } from '../../install/outcome';
import { attempt } from '../../state/actions';
import { transport } from '../../state/host';
import { formatDate } from '../../text/format';
import { describeLacks } from '../../text/versions';

export function VersionNotices({ plugin, history: { pending, lacks } }: { plugin: PluginReport; history: PluginHistory }): VNode {
  const download = (): Promise<void> => installLacking(plugin.id, plugin.displayName);
  return (
    <>
      {pending && (
        <Notice icon="clock" action={<RestartOffer />}>
          <strong>Version {pending} waits for a restart.</strong> {RESTART_REASON}
        </Notice>
      )}
      {lacks && (
        <Notice icon="install" action={<Button label="Download what it needs…" onClick={download} />}>
          It needs {describeLacks(lacks)}, which it does not have.
        </Notice>
      )}
    </>
  );
}

export function OpenSetAside({ id, path }: { id: string; path: string }): VNode {
  const open = (): Promise<unknown> => attempt('open the folder', transport.request('openSetAside', id, path));
  return <Button label="Open folder" icon="folder" onClick={open} />;
}

export function SetAside({ id, copies }: { id: string; copies: PluginHistory['setAside'] }): VNode | null {
  if (copies.length === 0) return null;
  return (
    <Section title="Data kept aside">
      <ul class="card rows">
        {copies.map(({ version, time, path }) => (
          <li key={path}>
            <div>
              <p>From version {version}</p>
              <p class="entry-note">{formatDate(time, 'short')}</p>
              <p class="position">{path}</p>
            </div>
            <OpenSetAside id={id} path={path} />
          </li>
        ))}
      </ul>
    </Section>
  );
}
