import type { InstallPreview, PluginReport, PluginState } from '../../main/workbench/protocol';
import type { Toast } from '../state/toasts';

const SHORTFALLS: Partial<Record<PluginState, string>> = {
  failed: 'could not start',
  blocked: 'is blocked',
  disabled: 'is disabled',
  shadowed: 'is not used',
};

/** An install is good news only if the new copy runs. */
export function describeInstall({ displayName, replaces }: InstallPreview, copy: PluginReport | undefined): Toast {
  const isNew = replaces === undefined;
  const shortfall = copy ? SHORTFALLS[copy.state] : 'is not listed';
  if (!shortfall) return { tone: 'good', title: `${isNew ? 'Installed' : 'Updated'} ${displayName}` };
  return {
    tone: copy?.state === 'failed' ? 'bad' : 'warn',
    title: `${displayName} was ${isNew ? 'added' : 'replaced'}, but ${shortfall}`,
    detail: copy?.problem?.summary,
  };
}
