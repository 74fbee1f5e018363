import type { Entry } from './entry';
import { isEqualByValue, snapshotOf, type Fields } from './snapshot';

interface State {
  readonly definition: Fields;
  readonly given: unknown;
  /** The very objects that a bean was handed, and what they held. Taking an edit back may change those in place. */
  readonly values: Fields;
}

function stateOf({ removed, definition, given }: Entry): State | undefined {
  if (removed) return undefined;
  const { constructorArgs, propertyValues } = definition;
  const values = { constructorArgs: constructorArgs?.slice?.(), propertyValues: propertyValues && { ...propertyValues } };
  return { definition: snapshotOf(definition), given, values };
}

function isSame(before: State | undefined, now: State | undefined): boolean {
  if (!before || !now) return before === now;
  const areValuesIntact = Object.entries(before.values).every(([field, value]) => isEqualByValue(value, before.definition[field]));
  return before.given === now.given && areValuesIntact && isEqualByValue(before.definition, now.definition);
}

/** A span in which definitions are taken back and made again. Only what differs at its end counts as changed. */
export class Revision {
  /** Entries whose registration has been taken back. One that is registered again under the same name keeps its bean. */
  readonly withdrawn = new Map<string, Entry>();
  private readonly before = new Map<Entry, State | undefined>();

  get touched(): Entry[] {
    return [...this.before.keys()];
  }

  /** Call it before the entry changes. */
  touch(entry: Entry): void {
    if (!this.before.has(entry)) this.before.set(entry, stateOf(entry));
  }

  /** Gives what differs, and lets go of the entries: the beans that were made during it still point to it. */
  end(): { entry: Entry; type: 'definition.registered' | 'definition.changed' | 'definition.removed' }[] {
    const touched = [...this.before];
    this.before.clear();
    this.withdrawn.clear();
    return touched.flatMap(([entry, before]) => {
      const now = stateOf(entry);
      if (isSame(before, now)) return [];
      return { entry, type: !now ? 'definition.removed' : before ? 'definition.changed' : 'definition.registered' };
    });
  }
}
