import type { PluginHistory, PluginReport, Result } from '../../main/workbench/protocol';
import { Store } from '../client/store';
import { host, transport } from './host';
import { useRequest } from './use-request';
import { useStore } from './use-store';

/** Rises after each install and rollback. The host's events come before those are over, and not at all for one that must wait. */
export const historyRevision = new Store(0);

/** Inputs for a request whose answer an install or a rollback may change. */
export const useHistoryInputs = (): readonly unknown[] => [useStore(historyRevision), useStore(host.lastRefresh)];

/** A spare copy has none: the history goes by the id. */
export function useHistory({ id, version, spare }: PluginReport): PluginHistory | undefined {
  const ask = async (): Promise<Result<PluginHistory | undefined>> =>
    (spare ? { ok: true, value: undefined } : transport.request('history', id));
  const result = useRequest(ask, [id, version, spare, ...useHistoryInputs()]);
  return result?.ok ? result.value : undefined;
}
