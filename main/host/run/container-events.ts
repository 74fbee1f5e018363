// What the container reports, in the host's words.
import type { Class } from '../../../container';
import type { ContainerEvent } from '../../../container/hosting';
import { broadcastOf } from '../contributions/broadcast';
import type { PluginSource } from '../plugins/read/plugin-source';
import type { HostEventData } from '../report';

export function asHostEvent(event: ContainerEvent): HostEventData | undefined {
  // The host tells of the context itself, since a start begins before the refresh and ends after it.
  if (!('owner' in event)) return event.type === 'refresh.step' ? event : undefined;
  const { owner, ...rest } = event;
  return { ...rest, plugin: owner ?? null };
}

/** For an application event that is marked `@Broadcast`. */
export function asBroadcast(event: object, owner: string | undefined, { types }: PluginSource): HostEventData | undefined {
  if (typeof event?.constructor !== 'function') return undefined;
  const type = types.of(event.constructor as Class);
  const broadcast = broadcastOf(event, type);
  return broadcast && { type: 'broadcast', plugin: owner ?? type.owner ?? null, ...broadcast };
}
