import { BeanDefinitionStoreError } from '../base/errors/errors';
import { formatPosition } from '../base/errors/problem';
import type { Container, OwnerRecord } from '../context/container';
import { ambiguousName } from '../lookup/lookup-problems';
import { Aliases } from './aliases';
import type { BeanDefinition, BeanRole } from './bean-definition';
import { validateName } from './definitions';
import { byOrder, Entry } from './entry';
import { Journal } from './journal';

const ROLES: readonly BeanRole[] = ['application', 'support', 'infrastructure'];
const roleRank = ({ role = 'application' }: BeanDefinition): number => ROLES.indexOf(role);
const MANUAL_RANK = 1 << 24;

/** The entries by name. `asker` is always the owner on whose behalf a name is read or a change is made. */
export class Registry {
  readonly entries = new Map<string, Entry>();
  readonly aliases = new Aliases();
  readonly journal = new Journal(this);
  /** Entries that were removed or evicted, for explaining why a bean is missing. */
  readonly departed = new Set<Entry>();
  allowOverriding = true;
  private serial = 0;
  /** The entries in order, and those that have come since. It is never changed, so a walk is safe from what it sets off. */
  private ordered: readonly Entry[] | undefined;
  private newcomers: Entry[] = [];
  private shortNames: Map<string, string[]> | undefined;

  constructor(private readonly container: Container) {}

  /** The full name that `asker` gives to a new bean or alias. */
  qualify(name: string, asker: string | undefined): string {
    return asker === undefined || this.ownerIn(name) ? name : `${asker}:${name}`;
  }

  private ownerIn(name: string): OwnerRecord | undefined {
    const { owners } = this.container;
    const colon = owners.size === 0 ? -1 : name.indexOf(':');
    return colon > 0 ? owners.get(name.slice(0, colon)) : undefined;
  }

  private exact(name: string): Entry | undefined {
    return this.entries.get(name) ?? this.entries.get(this.aliases.canonical(name));
  }

  private named(name: string, asker: string | undefined): Entry | undefined {
    const found = this.exact(name);
    const isFullName = found?.owner !== undefined && found.name === name;
    return asker === undefined || isFullName ? found : (this.exact(`${asker}:${name}`) ?? found);
  }

  /** What a name may mean: the asker's own bean, else the bean of exactly that name, else every owner's bean of that short name. */
  matching(name: string, asker: string | undefined): Entry[] {
    const found = this.named(name, asker);
    if (found) return [found];
    if (this.container.owners.size === 0) return [];
    if (!this.shortNames) {
      this.shortNames = new Map();
      for (const each of [...this.entries.keys(), ...this.aliases.names]) this.noteShortName(each);
    }
    return [...new Set(this.shortNames.get(name)?.flatMap((each) => this.exact(each) ?? []))];
  }

  find(name: string, asker: string | undefined): Entry | undefined {
    const found = this.named(name, asker);
    if (found) return found;
    const entries = this.matching(name, asker);
    if (entries.length > 1) throw ambiguousName(name, entries);
    return entries[0];
  }

  private noteShortName(name: string): void {
    const owner = this.shortNames && this.ownerIn(name);
    if (!this.shortNames || owner === undefined) return;
    const short = name.slice(owner.id.length + 1);
    const names = this.shortNames.get(short);
    if (names) names.push(name);
    else this.shortNames.set(short, [name]);
  }

  register(name: string, definition: BeanDefinition, asker: string | undefined, processor = this.journal.processor): Entry {
    const fullName = this.qualify(name, asker);
    const owner = this.ownerIn(fullName);
    if (owner?.lazy) definition.lazyInit ??= true;
    const existing = this.entries.get(fullName);
    if (existing && !existing.manual) return this.replace(existing, definition, asker, processor);
    if (existing) this.remove(existing, asker);
    return this.add(fullName, owner, definition, asker, processor, false);
  }

  /** Registers the definition unless another has the name, and then gives that one's entry. */
  registerIfNew(name: string, definition: BeanDefinition, asker: string | undefined, processor: string | null): Entry {
    const named = this.ownerIn(name);
    const owner = named ?? (asker === undefined ? undefined : this.container.owners.get(asker));
    const fullName = named || asker === undefined ? name : `${asker}:${name}`;
    const existing = this.entries.get(fullName);
    if (owner?.lazy) definition.lazyInit ??= true;
    if (!existing) return this.add(fullName, owner, definition, asker, processor, false);
    return existing.manual ? this.register(name, definition, asker, processor) : existing;
  }

  registerObject(name: string, asker: string | undefined, definition: BeanDefinition = {}): Entry {
    const fullName = this.qualify(name, asker);
    return this.add(fullName, this.ownerIn(fullName), definition, asker, this.journal.processor, true);
  }

  private add(
    name: string, record: OwnerRecord | undefined, definition: BeanDefinition,
    asker: string | undefined, processor: string | null, manual: boolean,
  ): Entry {
    validateName(name);
    const { container } = this;
    const owner = record?.id;
    // Owners' beans come after the application's, and registered objects after all definitions.
    const rank = (manual ? MANUAL_RANK : 0) + (record?.rank ?? 0);
    const entry = new Entry(container, name, owner, definition, rank, this.serial++, processor);
    entry.manual = manual;
    if (record?.evicted) {
      entry.removed = true;
      return entry;
    }
    record?.entries.push(entry);
    if (asker !== owner || processor !== null) this.journal.record(entry, asker, { action: 'registered' }, processor);
    if (this.aliases.targetOf(name) !== undefined) this.setAlias(name, undefined, asker);
    this.entries.set(name, entry);
    this.newcomers.push(entry);
    if (this.shortNames) this.noteShortName(name);
    this.changed(entry, 'definition.registered', processor);
    return entry;
  }

  private replace(entry: Entry, definition: BeanDefinition, asker: string | undefined, processor: string | null): Entry {
    const { name, definition: before, position } = entry;
    const earlier = position ? ` (${formatPosition(position)})` : '';
    const place = definition.position ?? this.container.beanTypes.sourceOf(definition)?.position;
    if (!this.allowOverriding) throw overridingRefused(entry, place);
    if (roleRank(before) < roleRank(definition)) {
      this.container.warn(entry.owner, {
        code: 'bean-overridden',
        summary: `The ${before.role ?? 'application'} bean "${name}"${earlier} is overridden by one whose role is ${definition.role}.`,
        position: place,
        fix: 'give one of them another name.',
      });
    }
    this.journal.settle(entry);
    this.journal.record(
      entry,
      asker,
      { action: 'replaced', from: before, fromRegisteredBy: entry.registeredBy, to: definition },
      processor,
    );
    this.container.destruction.discard([entry]);
    entry.definition = definition;
    entry.registeredBy = processor;
    this.changed(entry, 'definition.registered', processor);
    return entry;
  }

  remove(entry: Entry, asker: string | undefined): void {
    this.journal.settle(entry);
    this.journal.record(entry, asker, { action: 'removed' });
    this.drop(entry);
    this.container.destruction.discard([entry]);
  }

  /** Takes an entry out with no record, as undoing and eviction do. */
  drop(entry: Entry): void {
    if (entry.removed) return;
    entry.removed = true;
    this.entries.delete(entry.name);
    this.departed.add(entry);
    this.ordered = undefined;
    this.changed(entry, 'definition.removed', this.journal.processor);
  }

  restore(entry: Entry): void {
    if (this.entries.has(entry.name) || this.container.isolation.isEvicted(entry.owner)) return;
    entry.removed = false;
    this.entries.set(entry.name, entry);
    this.departed.delete(entry);
    this.ordered = undefined;
    this.noteShortName(entry.name);
    this.changed(entry, 'definition.registered', entry.registeredBy);
  }

  setAlias(alias: string, name: string | undefined, asker: string | undefined): void {
    const before = this.aliases.targetOf(alias);
    this.aliases.set(alias, name);
    this.noteShortName(alias);
    this.container.forgetLookups();
    this.container.isolation.onEviction(asker, () => {
      if (this.aliases.targetOf(alias) === name) this.aliases.set(alias, before);
    });
  }

  changed(entry: Entry, type: 'definition.registered' | 'definition.changed' | 'definition.removed', processor: string | null): void {
    const { container } = this;
    container.typeIndex.refile(entry);
    container.forgetLookups();
    if (container.observer && !entry.isPlumbing) container.observer({ type, bean: entry.name, owner: entry.owner, processor });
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
}

export function overridingRefused({ name, position }: Entry, place: Entry['position']): BeanDefinitionStoreError {
  return new BeanDefinitionStoreError({
    code: 'overriding-refused',
    summary: `There is already a bean named "${name}"${position ? ` (${formatPosition(position)})` : ''}, and overriding is turned off.`,
    position: place,
    fix: 'give one of them another name, or call setAllowBeanDefinitionOverriding(true).',
  });
}
