import type { HostReport, WarningReport } from '../../../main/workbench/protocol';

/** By `PluginReport.path`, the first thing known to be wrong with a copy whose state does not show it. */
export function hiddenFaults({ warnings }: HostReport): Map<string, WarningReport> {
  const faults = new Map<string, WarningReport>();
  for (const warning of warnings) {
    const path = warning.copy;
    if (path !== undefined && !faults.has(path)) faults.set(path, warning);
  }
  return faults;
}
