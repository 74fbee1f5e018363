import type { Entry } from './entry';
import { isEqualByValue, snapshotOf, type Fields } from './snapshot';

interface State {
  readonly definition: Fields;
  readonly given: unknown;
}

const stateOf = (entry: Entry): State | undefined =>
  (entry.removed ? undefined : { definition: snapshotOf(entry.definition), given: entry.given });

/** A span in which definitions are taken back and made again. Only what differs at its end counts as changed. */
export class Revision {
  /** Entries whose registration has been taken back. One that is registered again under the same name keeps its bean. */
  readonly withdrawn = new Map<string, Entry>();
  private readonly before = new Map<Entry, State | undefined>();

  /** Call it before the entry changes. */
  touch(entry: Entry): void {
    if (!this.before.has(entry)) this.before.set(entry, stateOf(entry));
  }

  differences(): { entry: Entry; type: 'definition.registered' | 'definition.changed' | 'definition.removed' }[] {
    return [...this.before].flatMap(([entry, before]) => {
      const now = stateOf(entry);
      const isSame = before && now ? before.given === now.given && isEqualByValue(before.definition, now.definition) : before === now;
      return isSame ? [] : { entry, type: !now ? 'definition.removed' : before ? 'definition.changed' : 'definition.registered' };
    });
  }
}
