import { BeanDefinitionStoreError } from '../base/errors/errors';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Class } from '../metadata/types';
import type { BeanDefinition, BeanDefinitionRegistry, BeanOrigin } from '../definitions/bean-definition';
import { copyDefinition, validateDefinition, validateName } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { BeanFactory } from './bean-factory';
import type { BeanPostProcessor, Scope } from './interfaces';
import { missingName } from '../lookup/lookup-problems';
import { validProcessor } from './processor-chain';

function refusal(code: string, summary: string, fix: string): BeanDefinitionStoreError {
  return new BeanDefinitionStoreError({ code, summary, fix });
}

/**
 * The bean factory as post-processors see it: lookups, the registry, and its set-up. What a plugin does through it is undone if it
 * fails.
 */
export class ConfigurableListableBeanFactory extends BeanFactory implements BeanDefinitionRegistry {
  /** Replacing a definition keeps its place in the order. */
  registerBeanDefinition(name: string, definition: BeanDefinition): void {
    const { registry, isolation } = this.container;
    validateName(name);
    validateDefinition(name, definition);
    if (isolation.isEvicted(this.asker.owner)) return;
    // Its author may keep it and go on editing.
    registry.journal.lend(registry.register(name, definition, this.asker.owner), this.asker.owner);
  }

  /** Also destroys the bean, if it has been made. */
  removeBeanDefinition(name: string): void {
    if (!this.container.isolation.isEvicted(this.asker.owner)) this.container.registry.remove(this.defined(name), this.asker.owner);
  }

  /** The definition itself: a change to its fields counts. */
  getBeanDefinition(name: string): BeanDefinition {
    return this.container.registry.journal.lend(this.defined(name), this.asker.owner);
  }

  /** A copy of the definition, merged with its parents. */
  getMergedBeanDefinition(name: string): BeanDefinition {
    const entry = this.defined(name);
    this.container.registry.journal.peek(entry);
    return copyDefinition(this.container.beanTypes.of(entry).definition);
  }

  /** Looks at this context alone, and not at aliases or registered objects. */
  containsBeanDefinition(name: string): boolean {
    return this.container.registry.matching(name, this.asker.owner).some((entry) => this.isListed(entry) && isOwnName(entry, name));
  }

  /** In registration order. */
  getBeanDefinitionNames(): string[] {
    return this.container.registry.inOrder().filter((entry) => this.isListed(entry)).map(({ name }) => name);
  }

  getBeanDefinitionCount(): number {
    return this.getBeanDefinitionNames().length;
  }

  /** Whether registering that name would meet a definition, an object or an alias. */
  isBeanNameInUse(name: string): boolean {
    const { registry } = this.container;
    return registry.entries.has(registry.qualify(name, this.asker.owner)) || this.isAlias(name);
  }

  /** The declared type of what `getBean(name)` gives (`&name` for a factory itself), without loading or creating anything. */
  getBeanMetadata(name: string): ClassMetadata | undefined {
    const target = this.target(name);
    const { beanTypes, registry } = target.entry.container;
    registry.journal.peek(target.entry);
    if (target === target.entry) return beanTypes.givenBy(target.entry);
    const type = beanTypes.tryOf(target.entry);
    return type?.actual ?? type?.declared;
  }

  /** The metadata of any class, such as that of the object that a bean post-processor is handed. */
  getClassMetadata(type: Class): ClassMetadata {
    return this.container.types.of(type);
  }

  /** Whose bean it is, where it is declared, and what has been done to its definition. */
  getBeanOrigin(name: string): BeanOrigin {
    const { entry } = this.target(name);
    const { owner, position, registeredBy } = entry;
    return { name: entry.name, owner, position, registeredBy, history: entry.container.registry.journal.historyOf(entry) };
  }

  registerAlias(name: string, alias: string): void {
    const { registry } = this.container;
    const { owner } = this.asker;
    validateName(alias);
    const fullAlias = registry.qualify(alias, owner);
    const isOwnAlias = owner === undefined || this.isAlias(name);
    const target = (isOwnAlias ? undefined : registry.find(name, owner)?.name) ?? registry.qualify(name, owner);
    const taken = registry.aliases.targetOf(fullAlias);
    if (
      (fullAlias !== target && registry.entries.has(fullAlias)) ||
      (taken !== undefined && taken !== target && !registry.allowOverriding)
    ) {
      throw refusal('invalid-alias', `"${fullAlias}" cannot be an alias of "${target}": the name is taken.`, 'choose another alias.');
    }
    registry.setAlias(fullAlias, target, owner);
  }

  removeAlias(alias: string): void {
    const { registry } = this.container;
    if (!this.isAlias(alias)) throw refusal('invalid-alias', `"${alias}" is not an alias.`, 'ask isAlias first.');
    registry.setAlias(registry.qualify(alias, this.asker.owner), undefined, this.asker.owner);
  }

  isAlias(name: string): boolean {
    const { registry } = this.container;
    return registry.aliases.targetOf(registry.qualify(name, this.asker.owner)) !== undefined;
  }

  /** Makes a finished object a bean. It gets no callbacks. */
  registerSingleton(name: string, object: unknown): void {
    const { registry } = this.container;
    validateName(name);
    const existing = registry.entries.get(registry.qualify(name, this.asker.owner));
    if (object === undefined) throw refusal('invalid-definition', `The object for "${name}" is undefined.`, 'pass the object to register.');
    if (existing?.instance !== undefined) {
      throw refusal('overriding-refused', `There is already an object named "${existing.name}".`, 'choose another name.');
    }
    this.container.adopt(existing ?? registry.registerObject(name, this.asker.owner), object);
    if (existing) this.container.isolation.affects(this.asker.owner, existing);
  }

  /** Whether the singleton of that name exists by now. */
  containsSingleton(name: string): boolean {
    return this.container.registry.matching(name, this.asker.owner).some(({ instance }) => instance !== undefined);
  }

  registerScope(name: string, scope: Scope): void {
    if (name === 'singleton' || name === 'prototype') {
      throw refusal('invalid-scope', `The scope "${name}" cannot be replaced.`, 'choose another name.');
    }
    this.setUndoably(this.container.scopes, name, scope);
  }

  /** Makes a value injectable by that class without making it a bean. */
  registerResolvableDependency<T>(type: Class<T>, value: T): void {
    const { owner } = this.asker;
    this.setUndoably(this.container.resolver.resolvables, this.container.types.of(type), () => {
      const { creation } = this.container.runner;
      if (creation) this.container.isolation.affects(owner, creation.entry);
      return value;
    });
  }

  /** A definition's `autowire` leaves alone the members that this type declares. The Aware interfaces are always left alone. */
  ignoreDependencyInterface(type: Class | ClassMetadata): void {
    this.container.autowiring.ignoredInterfaces.add(this.container.types.of(type));
  }

  /** A definition's `autowire` leaves alone the members of this type. */
  ignoreDependencyType(type: Class | ClassMetadata): void {
    this.container.autowiring.ignoredTypes.add(this.container.types.of(type));
  }

  /** It runs before all the processors that are found among the beans. */
  addBeanPostProcessor(processor: BeanPostProcessor): void {
    this.container.processors.add(validProcessor(processor), this.asker.owner);
  }

  /** Says that the definitions are final, as refresh does before it makes the singletons. Later edits may go unseen. */
  freezeConfiguration(): void {
    this.container.registry.journal.settleAll();
    this.container.isFrozen = true;
  }

  isConfigurationFrozen(): boolean {
    return this.container.isFrozen;
  }

  private setUndoably<K, V>(map: Map<K, V>, key: K, value: V): void {
    const before = map.get(key);
    map.set(key, value);
    this.container.forgetLookups();
    this.container.isolation.onEviction(this.asker.owner, () => {
      if (map.get(key) !== value) return;
      if (before === undefined) map.delete(key);
      else map.set(key, before);
    });
  }

  private isListed(entry: Entry): boolean {
    return !entry.manual && (this.asker.owner === undefined || !entry.isPlumbing);
  }

  private defined(name: string): Entry {
    const entry = this.container.registry.find(name, this.asker.owner);
    if (entry && this.isListed(entry)) return entry;
    throw missingName(this.container, name, this.asker);
  }
}

function isOwnName(entry: Entry, name: string): boolean {
  return entry.name === name || entry.shortName === name;
}
