import { NoUniqueBeanDefinitionError } from '../base/errors/errors';
import type { Owner, Owners } from '../owners/owners';
import { Aliases } from './aliases';
import { byOrder, type Entry } from './entry';

const MOST_LISTED = 12;

/** The entries that are registered now, by name and in order. `asker` is the owner on whose behalf a name is read. */
export class Names {
  readonly entries = new Map<string, Entry>();
  readonly aliases: Aliases;
  /** The entries in order, and those that have come since. It is never changed, so a walk is safe from what it sets off. */
  private ordered: readonly Entry[] | undefined;
  private newcomers: Entry[] = [];
  private readonly newInApplication: Entry[] = [];
  private ofApplication: { readonly version: number; readonly entries: readonly Entry[] } | undefined;
  private shortNames: Map<string, Set<string>> | undefined;

  constructor(private readonly owners: Owners, onAliasChange: () => void) {
    this.aliases = new Aliases(owners, (alias) => {
      this.noteShortName(alias);
      onAliasChange();
    });
  }

  /** The full name that `asker` gives to a new bean or alias. */
  qualify(name: string, asker: string | undefined): string {
    return asker === undefined || this.ownerIn(name) ? name : `${asker}:${name}`;
  }

  ownerIn(name: string): Owner | undefined {
    const colon = typeof name === 'string' ? name.indexOf(':') : -1;
    return colon > 0 ? this.owners.get(name.slice(0, colon)) : undefined;
  }

  /** What a name may mean: the asker's own bean, else the bean of exactly that name, else every owner's bean of that short name. */
  matching(name: string, asker: string | undefined): Entry[] {
    const found = this.named(name, asker);
    if (found) return [found];
    if (!this.shortNames) {
      this.shortNames = new Map();
      for (const each of [...this.entries.keys(), ...this.aliases.names]) this.noteShortName(each);
    }
    return [...new Set([...(this.shortNames.get(name) ?? [])].flatMap((each) => this.exact(each) ?? []))].sort(byOrder);
  }

  find(name: string, asker: string | undefined): Entry | undefined {
    const found = this.named(name, asker);
    if (found) return found;
    const entries = this.matching(name, asker);
    if (entries.length > 1) throw ambiguousName(name, entries);
    return entries[0];
  }

  /** All entries, by owner in start order and then as registered. */
  inOrder(): readonly Entry[] {
    if (this.ordered && this.newcomers.length === 0) return this.ordered;
    const entries = this.ordered ? this.ordered.concat(this.newcomers) : [...this.entries.values()];
    const unchecked = this.ordered?.length || 1;
    this.newcomers = [];
    for (let at = unchecked; at < entries.length; at++) {
      if (byOrder(entries[at - 1], entries[at]) > 0) return (this.ordered = entries.sort(byOrder));
    }
    return (this.ordered = entries);
  }

  /** One owner's entries, or the application's, in order. */
  of(owner: Owner | undefined): readonly Entry[] {
    if (owner) return owner.entries.filter(({ removed }) => !removed).sort(byOrder);
    const { countsVersions, applicationVersion: version } = this.owners;
    if (!countsVersions) return this.inOrder().filter((each) => each.owner === undefined);
    this.ofApplication ??= { version, entries: this.inOrder().filter((each) => each.owner === undefined) };
    if (this.ofApplication.version !== version) {
      const entries = new Set([...this.ofApplication.entries, ...this.newInApplication.splice(0)]);
      this.ofApplication = { version, entries: [...entries].filter(({ removed }) => !removed).sort(byOrder) };
    }
    return this.ofApplication.entries;
  }

  add(entry: Entry): void {
    this.entries.set(entry.name, entry);
    if (this.ordered) this.newcomers.push(entry);
    if (this.ofApplication && entry.owner === undefined) this.newInApplication.push(entry);
    if (this.shortNames) this.noteShortName(entry.name);
  }

  delete(entry: Entry): void {
    this.entries.delete(entry.name);
    this.ordered = undefined;
    this.newcomers.length = 0;
    const short = entry.name.slice(entry.name.indexOf(':') + 1);
    const names = this.aliases.targetOf(entry.name) === undefined ? this.shortNames?.get(short) : undefined;
    if (names?.delete(entry.name) && names.size === 0) this.shortNames!.delete(short);
  }

  /** Entries have new ranks. */
  reorder(): void {
    this.ordered = undefined;
    this.newcomers.length = 0;
  }

  private exact(name: string): Entry | undefined {
    return this.entries.get(name) ?? this.entries.get(this.aliases.canonical(name));
  }

  private named(name: string, asker: string | undefined): Entry | undefined {
    const found = this.exact(name);
    const isFullName = found?.owner !== undefined && found.name === name;
    return asker === undefined || isFullName ? found : (this.exact(`${asker}:${name}`) ?? found);
  }

  private noteShortName(name: string): void {
    const owner = this.shortNames && this.ownerIn(name);
    if (!this.shortNames || !owner) return;
    const short = name.slice(owner.id.length + 1);
    this.shortNames.set(short, (this.shortNames.get(short) ?? new Set<string>()).add(name));
  }
}

function ambiguousName(name: string, entries: readonly Entry[]): NoUniqueBeanDefinitionError {
  const reason = 'it is not the only one of that name';
  return new NoUniqueBeanDefinitionError({
    code: 'ambiguous-bean',
    summary: `${entries.length} plugins have a bean named "${name}".`,
    passedOver: entries.slice(0, MOST_LISTED).map((entry) => ({ name: entry.name, position: entry.position, reason })),
    fix: `use the full name, such as "${entries[0].name}".`,
  });
}
