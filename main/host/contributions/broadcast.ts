import { ContainerError, type ClassMetadata } from '../../../container';
import { describeThrown } from '../../../container/hosting';
import { Broadcast } from '../plugin-api/annotations';

function canCross(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

function pathToFault(value: unknown, path: string, above: readonly unknown[]): string {
  if (typeof value !== 'object' || value === null) return path;
  const fault = Object.entries(value).find(([, item]) => !above.includes(item) && item !== value && !canCross(item));
  return fault ? pathToFault(fault[1], Array.isArray(value) ? `${path}[${fault[0]}]` : `${path}.${fault[0]}`, [...above, value]) : path;
}

/** What windows get of an application event: nothing, unless its class has `@Broadcast()`. */
export function broadcastOf(event: object, type: ClassMetadata): { name: string; payload: unknown } | undefined {
  const options = type.getAnnotationAttributes(Broadcast);
  if (!options) return undefined;
  const name = options.name ?? type.className;
  try {
    return { name, payload: structuredClone({ ...event }) };
  } catch (cause) {
    throw new ContainerError({
      code: 'invalid-broadcast',
      summary: `${pathToFault({ ...event }, name, [event])} cannot be sent to windows: ${describeThrown(cause)}`,
      position: type.position,
      fix: 'keep only data in the fields of a @Broadcast() event.',
    }, { cause });
  }
}
