import { BeanDefinitionStoreError } from '../base/errors/errors';
import type { BeanDefinition, BeanDefinitionRegistry, BeanOrigin } from '../definitions/bean-definition';
import { copyDefinition, validateDefinition, validateName } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { historyOf } from '../definitions/history';
import { isEqualByValue, snapshotOf } from '../definitions/snapshot';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Class } from '../metadata/types';
import { BeanFactory } from './bean-factory';
import type { BeanPostProcessor, BeanToken, Scope } from './interfaces';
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
    validateName(name);
    validateDefinition(name, definition);
    const entry = this.parts.registry.register(name, definition, this.asker.owner);
    // Its author may keep it and go on editing.
    if (entry?.definition === definition) this.lend(entry);
  }

  /** Also destroys the bean, if it has been made. */
  removeBeanDefinition(name: string): void {
    const { owners, questions, registry } = this.parts;
    if (!owners.hasLeft(this.asker.owner)) registry.remove(questions.ask(() => this.defined(name)), this.asker.owner);
  }

  /** The definition itself: a change to its fields counts. */
  getBeanDefinition(name: string): BeanDefinition {
    const { registry, questions } = this.parts;
    const entry = questions.ask(() => this.defined(name));
    registry.loans.peek(entry);
    registry.askForDefinition(entry);
    return this.lend(entry);
  }

  /** A copy of the definition, merged with its parents. */
  getMergedBeanDefinition(name: string): BeanDefinition {
    const { registry, questions, beanTypes } = this.parts;
    const entry = questions.ask(() => this.defined(name));
    registry.loans.peek(entry);
    if (questions.ledger) questions.ask(() => snapshotOf(beanTypes.of(entry).definition), isEqualByValue);
    return copyDefinition(beanTypes.of(entry).definition);
  }

  /** Looks at this context alone, and not at aliases or registered objects. */
  containsBeanDefinition(name: string): boolean {
    const { registry, questions } = this.parts;
    const isIt = (entry: Entry): boolean => this.isListed(entry) && isOwnName(entry, name);
    return questions.ask(() => registry.names.matching(name, this.asker.owner).some(isIt));
  }

  /** In registration order. */
  getBeanDefinitionNames(): string[] {
    const { registry, questions } = this.parts;
    return questions.ask(() => registry.names.inOrder().filter((entry) => this.isListed(entry)).map(({ name }) => name)).slice();
  }

  getBeanDefinitionCount(): number {
    return this.getBeanDefinitionNames().length;
  }

  /** Whether registering that name would meet a definition, an object or an alias. */
  isBeanNameInUse(name: string): boolean {
    const { registry: { names }, questions } = this.parts;
    return questions.ask(() => names.entries.has(names.qualify(name, this.asker.owner))) || this.isAlias(name);
  }

  /** The declared type of what `getBean(name)` gives (`&name` for a factory itself), without loading or creating anything. */
  getBeanMetadata(name: string): ClassMetadata | undefined {
    return this.metadataOf(name);
  }

  /** The metadata of any class, such as that of the object that a bean post-processor is handed. */
  getClassMetadata(type: Class): ClassMetadata {
    return this.parts.classes.of(type);
  }

  /** Whose bean it is, where it is declared, and what has been done to its definition. */
  getBeanOrigin(name: string): BeanOrigin {
    return this.parts.questions.ask<BeanOrigin>(() => {
      const { entry } = this.target(name);
      const { owner, position, registeredBy } = entry;
      return { name: entry.name, owner, position, registeredBy, history: historyOf(entry) };
    }, isEqualByValue);
  }

  registerAlias(name: string, alias: string): void {
    const { registry, questions } = this.parts;
    const { owner } = this.asker;
    validateName(alias);
    const fullAlias = registry.names.qualify(alias, owner);
    const isOwnAlias = owner === undefined || this.isAlias(name);
    const found = isOwnAlias ? undefined : questions.ask(() => registry.names.find(name, owner)?.name);
    const target = found ?? registry.names.qualify(name, owner);
    const taken = registry.names.aliases.targetOf(fullAlias);
    if (
      (fullAlias !== target && registry.names.entries.has(fullAlias)) ||
      (taken !== undefined && taken !== target && !registry.allowOverriding)
    ) {
      throw refusal('invalid-alias', `"${fullAlias}" cannot be an alias of "${target}": the name is taken.`, 'choose another alias.');
    }
    registry.names.aliases.set(fullAlias, target, owner);
  }

  removeAlias(alias: string): void {
    const { registry } = this.parts;
    if (!this.isAlias(alias)) throw refusal('invalid-alias', `"${alias}" is not an alias.`, 'ask isAlias first.');
    registry.names.aliases.set(registry.names.qualify(alias, this.asker.owner), undefined, this.asker.owner);
  }

  isAlias(name: string): boolean {
    const { registry: { names }, questions } = this.parts;
    return questions.ask(() => names.aliases.targetOf(names.qualify(name, this.asker.owner)) !== undefined);
  }

  /** Makes a finished object a bean. It gets no callbacks. */
  registerSingleton<T>(name: BeanToken<T>, object: T): void {
    const { registry } = this.parts;
    validateName(name);
    const existing = registry.names.entries.get(registry.names.qualify(name, this.asker.owner));
    if (object === undefined) throw refusal('invalid-definition', `The object for "${name}" is undefined.`, 'pass the object to register.');
    if (existing?.instance !== undefined) {
      throw refusal('overriding-refused', `There is already an object named "${existing.name}".`, 'choose another name.');
    }
    registry.registerObject(name, object, this.asker.owner);
  }

  /** Whether the singleton of that name exists by now. */
  containsSingleton(name: string): boolean {
    return this.parts.registry.names.matching(name, this.asker.owner).some(({ instance }) => instance !== undefined);
  }

  registerScope(name: string, scope: Scope): void {
    if (name === 'singleton' || name === 'prototype') {
      throw refusal('invalid-scope', `The scope "${name}" cannot be replaced.`, 'choose another name.');
    }
    this.parts.scopes.register(name, scope, this.asker.owner);
  }

  /** Makes a value injectable by that class without making it a bean. */
  registerResolvableDependency<T>(type: Class<T>, value: T): void {
    const [key, supplier] = [this.parts.classes.of(type), (): T => value];
    this.parts.choices.suppliers.edit(this.asker.owner, (suppliers) => new Map(suppliers).set(key, supplier));
  }

  /** A definition's `autowire` leaves alone the members that this type declares. The Aware interfaces are always left alone. */
  ignoreDependencyInterface(type: Class | ClassMetadata): void {
    this.parts.autowiring.ignoredInterfaces.edit(this.asker.owner, (types) => [...types, this.parts.classes.of(type)]);
  }

  /** A definition's `autowire` leaves alone the members of this type. */
  ignoreDependencyType(type: Class | ClassMetadata): void {
    this.parts.autowiring.ignoredTypes.edit(this.asker.owner, (types) => [...types, this.parts.classes.of(type)]);
  }

  /** It runs before all the processors that are found among the beans. */
  addBeanPostProcessor(processor: BeanPostProcessor): void {
    const { processors, owners } = this.parts;
    processors.add({ processor: validProcessor(processor), ledger: owners.ledgerOfCaller(this.asker.owner), entry: undefined });
  }

  /** Says that the definitions are final, as refresh does before it makes the singletons. Later edits may go unseen. */
  freezeConfiguration(): void {
    this.parts.registry.loans.settleAll();
    this.parts.status.frozen.edit(this.asker.owner, () => true, 'frozen');
  }

  isConfigurationFrozen(): boolean {
    return this.parts.status.frozen.value;
  }

  private lend(entry: Entry): BeanDefinition {
    return this.parts.registry.loans.lend(entry, this.parts.owners.ledgerOfCaller(this.asker.owner));
  }

  private isListed(entry: Entry): boolean {
    return !entry.manual && (this.asker.owner === undefined || !entry.isPlumbing);
  }

  private defined(name: string): Entry {
    const entry = this.parts.registry.names.find(name, this.asker.owner);
    if (entry && this.isListed(entry)) return entry;
    throw this.parts.absences.missingName(name, this.asker);
  }
}

function isOwnName(entry: Entry, name: string): boolean {
  return entry.name === name || entry.shortName === name;
}
