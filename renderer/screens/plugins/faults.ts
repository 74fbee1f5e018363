import type { HostReport, WarningReport } from '../../../main/workbench/protocol';

/** By `PluginReport.path`, the first thing known to be wrong with a copy whose state does not show it. */
export function hiddenFaults({ warnings, plugins }: HostReport): Map<string, WarningReport> {
  const running = new Map(plugins.filter(({ state }) => state === 'active').map(({ id, path }) => [id as string | null, path]));
  const faults = new Map<string, WarningReport>();
  for (const warning of warnings) {
    const path = warning.bean === undefined ? warning.copy : running.get(warning.plugin);
    if (path !== undefined && !faults.has(path)) faults.set(path, warning);
  }
  return faults;
}

/** The beans that have not been made, and whose wiring shows that they cannot be. */
export const faultyBeans = ({ warnings }: HostReport): Set<string> => new Set(warnings.flatMap(({ bean }) => bean ?? []));
