import { useEffect, useState } from 'preact/hooks';
import type { PluginHistory, PluginReport } from '../../main/workbench/protocol';
import { Store } from '../client/store';
import { host, transport } from './host';
import { useStore } from './use-store';

// The host reads the plugins folder for each answer, so a held arrow key must not ask for every row that it passes.
const SETTLE_MS = 60;

/** Rises after each install and rollback. The host's events come before those are over, and not at all for one that must wait. */
export const historyRevision = new Store(0);

/** Inputs for a request whose answer an install or a rollback may change. */
export const useHistoryInputs = (): readonly unknown[] => [useStore(historyRevision), useStore(host.lastRefresh)];

/** A spare copy has none: the history goes by the id. */
export function useHistory({ id, version, spare }: PluginReport): PluginHistory | undefined {
  const [history, setHistory] = useState<PluginHistory>();
  useEffect(() => {
    if (spare) return undefined;
    let wanted = true;
    const timer = setTimeout(async () => {
      const result = await transport.request('history', id);
      if (wanted) setHistory(result.ok ? result.value : undefined);
    }, SETTLE_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [id, version, spare, ...useHistoryInputs()]);
  return spare ? undefined : history;
}
