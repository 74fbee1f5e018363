import type { HostEvent } from '../../../main/workbench/protocol';
import { formatMs } from '../../text/format';
import { describeChange, listOf } from './describe-change';

export function pluginOf(event: HostEvent): string {
  return ('plugin' in event && event.plugin) || '';
}

export function toneOfEvent(event: HostEvent): 'bad' | 'warn' | undefined {
  const level = event.type === 'log' ? event.level : event.type;
  if (level === 'error' || level === 'plugin.failed' || level === 'plugin.error') return 'bad';
  return level === 'warn' || level === 'warning' || level === 'plugin.blocked' ? 'warn' : undefined;
}

/** What an event says besides its type and its plugin. */
export function describeEvent(event: HostEvent): string {
  switch (event.type) {
    case 'context.refreshing':
      if (event.restart !== undefined) return `Restarting all plugins, because ${event.restart}.`;
      return event.changed ? `Changing ${listOf(event.changed)}` : '';
    case 'context.refreshed':
      return describeChange(event);
    case 'views.changed':
      return event.stylesOnly ? 'Its pages load their style sheets again' : 'Its pages load again';
    case 'refresh.step':
      return `${event.step} in ${formatMs(event.ms)}`;
    case 'processor.invoked':
      return `${event.bean} (${event.phase}) in ${formatMs(event.ms)}`;
    case 'definition.registered':
    case 'definition.changed':
    case 'definition.removed':
      return event.processor === null ? event.bean : `${event.bean} by ${event.processor}`;
    case 'bean.created':
      return `${event.bean} in ${formatMs(event.ms)}`;
    case 'bean.destroyed':
      return event.bean;
    case 'plugin.discovered':
      return event.path.split(/[\\/]/).pop()!;
    case 'plugin.scanned':
      return `${event.done} of ${event.total}, in ${formatMs(event.ms)}`;
    case 'plugin.active':
      return `Started in ${formatMs(event.ms)}`;
    case 'log':
      return event.message;
    case 'settings.changed':
      return `${event.key} of ${event.id}`;
    case 'broadcast':
      return event.name;
    default:
      return 'problem' in event ? event.problem.summary : '';
  }
}
