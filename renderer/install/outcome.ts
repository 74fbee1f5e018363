import type { Installed, InstallPreview, PluginState } from '../../main/workbench/protocol';
import type { Toast } from '../state/toasts';

export const RESTART_REASON = 'The version that runs has a native module loaded, and stays until then.';

const SHORTFALLS: Partial<Record<PluginState, string>> = {
  failed: 'could not start',
  blocked: 'is blocked',
  disabled: 'is disabled',
  shadowed: 'is not used',
};

/** An install is good news only if the new copy runs. */
export function describeInstall({ displayName, version, replaces }: InstallPreview, { copy, restart }: Installed): Toast {
  if (restart) return { tone: 'warn', title: `${displayName} ${version} waits for a restart`, detail: RESTART_REASON, restart: true };
  const isNew = replaces === undefined;
  const shortfall = copy ? SHORTFALLS[copy.state] : 'is not listed';
  if (!shortfall) return { tone: 'good', title: `${isNew ? 'Installed' : 'Updated'} ${displayName}` };
  return {
    tone: copy?.state === 'failed' ? 'bad' : 'warn',
    title: `${displayName} was ${isNew ? 'added' : 'replaced'}, but ${shortfall}`,
    detail: copy?.problem?.summary,
  };
}
