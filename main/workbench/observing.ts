import { inspect } from 'node:util';
import type { PluginHost } from '../host/plugin-host';
import { VERSION } from '../host/base/version';
import { eventForWindow, type Handlers } from './connection';
import type { Snapshot } from './protocol';

function showLosslessly(_: string, value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  if (value instanceof Set) return [...value];
  if (value instanceof Map) return [...value.keys()].every((key) => typeof key === 'string') ? Object.fromEntries(value) : [...value];
  return value instanceof Error ? String(value) : value;
}

function resultAsText(result: unknown): string | undefined {
  if (result === undefined || typeof result === 'string') return result;
  if (typeof result === 'number' || typeof result === 'bigint') return String(result);
  try {
    return JSON.stringify(result, showLosslessly, 2) ?? inspect(result);
  } catch {
    // JSON has no way to write a cycle.
    return inspect(result);
  }
}

/** What any window may ask for, an app maker's own included: nothing here changes which plugins run. */
export function observingHandlers(host: PluginHost, shell: Snapshot['shell']): Handlers {
  return {
    connect: () => ({
      report: host.report(),
      events: host.events().map(eventForWindow),
      version: VERSION,
      platform: process.platform,
      shell,
    }),
    report: () => host.report(),
    runCommand: async (id) => resultAsText(await host.runCommand(id)),
  };
}
