import type { HostEvent, HostReport } from '../../main/workbench/protocol';

/** Whether an event tells of something that `report` does not show yet. */
export function makesStale(event: HostEvent, report: HostReport): boolean {
  if (event.seq <= report.seq) return false;
  switch (event.type) {
    case 'log':
    case 'broadcast':
    case 'refresh.step':
    case 'plugin.scanned':
    case 'views.changed':
      return false;
    case 'bean.created':
      // A prototype is made again and again, and looks the same each time.
      return report.beans.some((bean) => bean.name === event.bean && bean.scope === 'singleton' && !bean.created);
    default:
      return true;
  }
}

/** A report taken during a start or a change lacks what plugins contribute. Keeping the last known lets pages and forms stay open. */
export function withContributionsOf(previous: HostReport | undefined, report: HostReport): HostReport {
  if (!previous) return report;
  return { ...report, commands: previous.commands, views: previous.views, settings: previous.settings };
}
