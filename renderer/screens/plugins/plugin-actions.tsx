import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PluginHistory, PluginReport } from '../../../main/workbench/protocol';
import { Button } from '../../components/button';
import { Dialog } from '../../components/dialog';
import { isBroken } from '../../components/state-badge';
import { updatePlugins } from '../../install/updates';
import { attempt } from '../../state/actions';
import { transport } from '../../state/host';
import { notify } from '../../state/toasts';
import { rollingBack } from './rollback-dialog';

function RemoveDialog({ plugin: { displayName, path, dependents }, onClose }: { plugin: PluginReport; onClose(): void }): VNode {
  const remove = async (): Promise<void> => {
    const { ok } = await attempt(`remove ${displayName}`, transport.request('remove', path));
    onClose();
    if (ok) notify({ tone: 'good', title: `Moved ${displayName} to the trash` });
  };
  return (
    <Dialog label={`Remove ${displayName}?`} onClose={onClose}>
      <h2>Remove {displayName}?</h2>
      <p>It goes to the trash. Its data and settings stay, and are there again if you put it back.</p>
      {dependents.length > 0 && <p class="clamp">It is needed by {dependents.join(', ')}.</p>}
      <div class="actions">
        <Button label="Cancel" autofocus onClick={onClose} />
        <Button label="Remove" look="danger" onClick={remove} />
      </div>
    </Dialog>
  );
}

interface ActionsProps {
  plugin: PluginReport;
  history: PluginHistory | undefined;
  /** The version to which it can be updated. */
  wanted: string | undefined;
}

export function PluginActions({ plugin, history, wanted }: ActionsProps): VNode {
  const { id, displayName, state, problem, bundled, spare } = plugin;
  const [removing, setRemoving] = useState(false);
  // Safe mode lists a plugin as disabled, though the user has not turned it off and still may.
  const turnedOff = state === 'disabled' && problem?.code !== 'safe-mode';
  const toggle = (): Promise<unknown> =>
    attempt(`${turnedOff ? 'enable' : 'disable'} ${displayName}`, transport.request('setEnabled', id, turnedOff));
  const previous = history?.pending ? undefined : history?.previous;
  return (
    <div class="actions">
      {wanted && <Button label={`Update to ${wanted}…`} icon="install" look="primary" onClick={() => updatePlugins([plugin])} />}
      {/* These two go by the id, and so would act on the other copy. */}
      {!spare && isBroken(plugin) && (
        <Button label="Retry" icon="retry" onClick={() => attempt(`retry ${displayName}`, transport.request('retry', id))} />
      )}
      {!spare && <Button label={turnedOff ? 'Enable' : 'Disable'} icon="power" onClick={toggle} />}
      {!bundled && <Button label="Remove…" icon="trash" onClick={() => setRemoving(true)} />}
      {/* Last, since it appears a moment after the others. */}
      {previous && (
        <Button label={`Roll back to ${previous.version}…`} icon="reset" onClick={() => rollingBack.set({ plugin, previous })} />
      )}
      {removing && <RemoveDialog plugin={plugin} onClose={() => setRemoving(false)} />}
    </div>
  );
}
