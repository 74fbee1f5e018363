import { byOrder, type Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import { callbackInterfaces } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { collectSupertypes } from '../metadata/generics';
import { NONE } from '../metadata/types';
import type { Owners } from '../owners/owners';
import type { BeanType, BeanTypes } from './bean-type';
import { NAMELESS, namesIn } from './nameless-types';

export interface TypeIndexParts {
  readonly owners: Owners;
  readonly classes: Classes;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  /** A lookup by type may now have another answer. */
  onExtended(): void;
}

/** Finds entries by any class or interface above them. Changes are queued, and filed at the next lookup. */
export class TypeIndex {
  /** `FactoryBean`s that have to be asked what they make before a lookup by type can be complete. */
  readonly unprobed = new Set<Entry>();
  /** Entries whose type only an instance can tell. */
  readonly untyped = new Set<Entry>();
  /** Entries that came, or turned out to have more types, after other beans may have asked for those. */
  readonly latecomers = new Set<Entry>();
  /** While it is set, it collects the types under which anything has happened. */
  touched: Set<ClassMetadata> | undefined = undefined;
  /** Most types have one bean, which needs no list. */
  private readonly filed = new Map<ClassMetadata, Entry | Entry[]>();
  private readonly untidy = new Set<ClassMetadata>();
  private queue: Entry[] = [];
  /** Entries whose type follows from another entry: its children and its `@Bean` methods. Under undefined, those that lack theirs. */
  private readonly followers = new Map<Entry | undefined, Set<Entry>>();
  private revision = 0;

  constructor(private readonly parts: TypeIndexParts) {}

  get keys(): Iterable<ClassMetadata> {
    return this.filed.keys();
  }

  get hasUnprobed(): boolean {
    this.update();
    return this.unprobed.size > 0;
  }

  /** The entries that are, or make, a `type`, in order. Do not keep or change the list. */
  lookup(type: ClassMetadata): readonly Entry[] {
    this.update();
    const found = this.filed.get(type);
    if (!Array.isArray(found)) return found && !this.untidy.has(type) ? [found] : this.tidy(type, found ? [found] : NONE);
    return this.untidy.has(type) ? this.tidy(type, found) : found;
  }

  /** The entry, where exactly one is filed under `type`. */
  only(type: ClassMetadata): Entry | undefined {
    this.update();
    const found = this.filed.get(type);
    return Array.isArray(found) || (this.untidy.size > 0 && this.untidy.has(type)) ? undefined : found;
  }

  /** The entry was added, removed or changed. */
  refile(entry: Entry): void {
    const { type } = entry;
    const { owners, registry } = this.parts;
    if (owners.countsVersions) this.touch(entry);
    if (owners.areDefinitionsFinal && !registry.revision) this.noteLatecomer(entry);
    if (type) {
      for (const key of this.keysOf(type)) if (this.filed.has(key)) this.untidy.add(key);
      this.unprobed.delete(entry);
      this.untyped.delete(entry);
      // One that has left keeps its type, to tell which lookups it would have answered.
      if (!entry.removed) entry.type = undefined;
    }
    if (entry.removed) return;
    this.queue.push(entry);
    if (this.followers.size === 0) return;
    for (const leader of [entry, undefined]) {
      const followers = this.followers.get(leader);
      this.followers.delete(leader);
      for (const follower of followers ?? NONE) this.refile(follower);
    }
  }

  /** More has become known about the entry's type. */
  extend(entry: Entry): void {
    this.untyped.delete(entry);
    this.noteLatecomer(entry);
    if (this.parts.owners.countsVersions) this.touch(entry);
    if (entry.type && !entry.removed) this.file(entry, entry.type);
    if (entry.type?.products?.length === 0 && !entry.removed) this.unprobed.add(entry);
    this.parts.onExtended();
  }

  /** Notes that what was worked out from the entry, or from its instance, may no longer hold. */
  touch(entry: Entry): void {
    this.parts.owners.touch(entry.owner);
    if (this.touched && entry.type) for (const key of this.keysOf(entry.type)) this.touched.add(key);
  }

  private noteLatecomer(entry: Entry): void {
    if (this.parts.owners.policy.keepsLedgers && !entry.isInner && !entry.removed) this.latecomers.add(entry);
  }

  follow(entry: Entry, leader: Entry | undefined): void {
    if (!entry.removed) this.followers.set(leader, (this.followers.get(leader) ?? new Set<Entry>()).add(entry));
  }

  /** Entries have new ranks. */
  reorder(): void {
    for (const [key, found] of this.filed) if (Array.isArray(found)) this.untidy.add(key);
  }

  /** Lets go of entries that have left for good, which the lists that nobody reads would keep. */
  forget(entries: Iterable<Entry>): void {
    for (const entry of entries) {
      this.latecomers.delete(entry);
      this.followers.delete(entry);
      this.followers.get(undefined)?.delete(entry);
    }
    // Not only their own types: an entry that stays may have had a departed owner's type for a while.
    for (const key of this.untidy) this.lookup(key);
  }

  /** Forgets all that was worked out, because classes now have other metadata. */
  reset(): void {
    this.revision = this.parts.classes.reader.revision;
    this.filed.clear();
    this.untidy.clear();
    this.unprobed.clear();
    this.untyped.clear();
    this.queue = [...this.parts.registry.names.entries.values()];
    for (const entry of this.queue) entry.type = undefined;
  }

  update(): void {
    if (this.revision !== this.parts.classes.reader.revision) this.reset();
    if (this.queue.length === 0) return;
    const { queue } = this;
    this.queue = [];
    queue.forEach(this.admit, this);
  }

  private admit(entry: Entry): void {
    const type = entry.removed ? undefined : this.parts.beanTypes.tryOf(entry);
    if (!type || type.definition.abstract) return;
    this.file(entry, type);
    if (!type.declared && !type.actual) this.untyped.add(entry);
    if (type.isFactoryBean && this.needsProbe(type)) this.unprobed.add(entry);
  }

  /** Spring asks every factory class. One that is lazy, or a plugin's, is taken at its declared word instead, and sleeps on. */
  private needsProbe({ definition, products, factory }: BeanType): boolean {
    if (definition.objectType) return false;
    return !products?.length || (!definition.lazyInit && !factory && !this.parts.owners.policy.believesFactories);
  }

  keysOf({ declared, actual, wrapper, products, callbacks, namelessType }: BeanType): ClassMetadata[] {
    const keys = callbacks ? callbackInterfaces(callbacks) : [];
    if (declared) collectSupertypes(declared, keys);
    if (actual) collectSupertypes(actual, keys);
    if (wrapper) collectSupertypes(wrapper, keys);
    if (namelessType) {
      keys.push(NAMELESS);
      for (const { declaration } of namesIn(namelessType)) collectSupertypes(declaration, keys);
    }
    for (const product of products ?? NONE) {
      const key = this.parts.beanTypes.keyOf(product);
      if (key) collectSupertypes(key, keys);
    }
    return keys;
  }

  private file(entry: Entry, type: BeanType): void {
    const { declared } = type;
    const hasOneKey = declared && !(type.callbacks || type.actual || type.wrapper || declared.superclass || declared.interfaces.length);
    if (hasOneKey && !type.factory?.returnType.spelling) this.fileUnder(declared, entry);
    else for (const key of this.keysOf(type)) this.fileUnder(key, entry);
  }

  private fileUnder(key: ClassMetadata, entry: Entry): void {
    const found = this.filed.get(key);
    this.touched?.add(key);
    if (!found) return void this.filed.set(key, entry);
    const last = Array.isArray(found) ? found[found.length - 1] : found;
    if (last === entry) return;
    if (byOrder(last, entry) > 0) this.untidy.add(key);
    if (Array.isArray(found)) found.push(entry);
    else this.filed.set(key, [found, entry]);
  }

  /** Lists are put right only when someone reads them, so a change costs nothing for the lists that no one does. */
  private tidy(key: ClassMetadata, entries: readonly Entry[]): readonly Entry[] {
    if (!this.untidy.delete(key)) return entries;
    const belongs = ({ removed, type }: Entry): boolean =>
      !removed && !!type && !type.definition.abstract && this.keysOf(type).includes(key);
    const kept = [...new Set(entries)].filter(belongs).sort(byOrder);
    if (kept.length === 0) this.filed.delete(key);
    else this.filed.set(key, kept.length === 1 ? kept[0] : kept);
    return kept;
  }
}
