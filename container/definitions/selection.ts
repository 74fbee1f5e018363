import type { Owner, Owners } from '../owners/owners';
import type { Entry } from './entry';
import type { Names } from './names';

/** What `pick` finds among all the entries. For a live change it looks only at those of the owners that have been touched since. */
export class Selection<T> {
  private readonly known = new WeakMap<Owner | Owners, { readonly version: number; readonly found: readonly T[] }>();

  constructor(private readonly owners: Owners, private readonly names: Names, private readonly pick: (entry: Entry) => T | undefined) {}

  get all(): T[] {
    const { owners } = this;
    if (!owners.countsVersions) return this.among(this.names.inOrder());
    const all = this.of(undefined).slice();
    for (const owner of owners.all) for (const each of this.of(owner)) all.push(each);
    return all;
  }

  private of(owner: Owner | undefined): readonly T[] {
    const { owners } = this;
    const version = owner?.version ?? owners.applicationVersion;
    const known = this.known.get(owner ?? owners);
    if (known?.version === version) return known.found;
    const found = this.among(this.names.of(owner));
    this.known.set(owner ?? owners, { version, found });
    return found;
  }

  private among(entries: readonly Entry[]): T[] {
    const found: T[] = [];
    for (const entry of entries) {
      const picked = this.pick(entry);
      if (picked !== undefined) found.push(picked);
    }
    return found;
  }
}
