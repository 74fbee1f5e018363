import type { VNode } from 'preact';
import type { PluginHistory, PluginReport, Result, RollbackResult } from '../../../main/workbench/protocol';
import { Store } from '../../client/store';
import { Button } from '../../components/button';
import { Dialog } from '../../components/dialog';
import { Cautions, Notice } from '../../components/notice';
import { ErrorView } from '../../components/problem-view';
import { RestartOffer } from '../../components/restart-offer';
import { RESTART_REASON } from '../../install/outcome';
import { historyRevision } from '../../state/history';
import { transport } from '../../state/host';
import { useStore } from '../../state/use-store';
import { formatDate } from '../../text/format';
import { OpenSetAside } from './plugin-history';

interface Rollback {
  readonly plugin: PluginReport;
  readonly previous: NonNullable<PluginHistory['previous']>;
  readonly outcome?: Result<RollbackResult> | 'working';
}

/** Kept outside the plugin's details, which go when the rollback replaces that copy. */
export const rollingBack = new Store<Rollback | undefined>(undefined);

const close = (): void => rollingBack.set(undefined);

async function rollBack(rollback: Rollback): Promise<void> {
  rollingBack.set({ ...rollback, outcome: 'working' });
  rollingBack.set({ ...rollback, outcome: await transport.request('rollback', rollback.plugin.id, rollback.previous.time) });
  historyRevision.set(historyRevision.value + 1);
}

function Question({ rollback }: { rollback: Rollback }): VNode {
  const { plugin: { displayName, version }, previous } = rollback;
  const working = rollback.outcome === 'working';
  const yes = working ? 'Rolling back…' : 'Roll back';
  const title = `Roll ${displayName} back to ${previous.version}?`;
  return (
    <Dialog label={title} onClose={() => working || close()}>
      <h2>{title}</h2>
      <p>
        <strong>Its data goes back too,</strong> to how it was when version {previous.version} was replaced, on{' '}
        {formatDate(previous.time, 'short')}.
      </p>
      <p>The newer data, of version {version}, is kept aside in a folder. The plugin will no longer see it.</p>
      <Cautions cautions={previous.cautions} />
      <div class="actions">
        {!working && <Button key="cancel" label="Cancel" autofocus onClick={close} />}
        <Button key="yes" label={yes} look="danger" waiting={working} onClick={() => rollBack(rollback)} />
      </div>
    </Dialog>
  );
}

function Done({ result: { id, replaces, newerData, restart } }: { result: RollbackResult }): VNode {
  if (restart) {
    return (
      <Notice icon="clock" action={<RestartOffer />}>
        {RESTART_REASON} Its details will then say where the newer data is.
      </Notice>
    );
  }
  if (!newerData) return <p>The newer version had no data to keep.</p>;
  return (
    <>
      <p>The data of {replaces ? `version ${replaces}` : 'the newer version'} is kept in this folder:</p>
      <pre class="text-block">{newerData}</pre>
      <div>
        <OpenSetAside id={id} path={newerData} />
      </div>
    </>
  );
}

function titleOf(name: string, outcome: Result<RollbackResult>): string {
  if (!outcome.ok) return `Could not roll ${name} back`;
  const { version, restart } = outcome.value;
  return restart ? `${name} goes back to ${version} at the next start` : `${name} is back at ${version}`;
}

export function RollbackDialog(): VNode | null {
  const rollback = useStore(rollingBack);
  if (!rollback) return null;
  const { plugin, outcome } = rollback;
  if (typeof outcome !== 'object') return <Question rollback={rollback} />;
  const title = titleOf(plugin.displayName, outcome);
  return (
    <Dialog label={title} onClose={close}>
      <h2>{title}</h2>
      {outcome.ok ? <Done result={outcome.value} /> : <ErrorView error={outcome.error} />}
      <div class="actions">
        <Button label="Close" autofocus onClick={close} />
      </div>
    </Dialog>
  );
}
