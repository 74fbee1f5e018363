import { Pending } from '../../base/steps';
import type { Creation } from '../../creation/creation';
import { hiddenMethods } from '../../creation/instantiation';
import type { ProcessorChain } from '../../creation/processor-chain';
import type { Resolver } from '../../creation/resolver';
import { FactoryItself, type Entry } from '../../definitions/entry';
import type { Registry } from '../../definitions/registry';
import type { BeanTypes } from '../../lookup/bean-type';
import { InjectionPoint } from '../../lookup/injection-point';
import { Configuration } from '../../metadata/annotations/components';
import { Bean } from '../../metadata/annotations/configuration';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import type { ClassMetadata, MethodMetadata } from '../../metadata/class-metadata';
import { isBuiltIn } from '../../metadata/types';
import type { Owners } from '../../owners/owners';
import type { Runner } from '../../owners/runner';
import { override } from '../processors/injection';
import { namesOf } from './definition-reader';
import type { ImportAware } from './interfaces';
import type { ConfigurationParser } from './parser';

export interface ConfigurationInstancesParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly processors: ProcessorChain;
  readonly resolver: Resolver;
}

/** Sends calls of a `@Configuration`'s `@Bean` methods through the container, and tells an `ImportAware` who imported it. */
export class ConfigurationInstances {
  private parser: ConfigurationParser | undefined;

  constructor(private readonly parts: ConfigurationInstancesParts) {}

  /** It outlives each parser, so that parsing again gives no configuration bean another processor. */
  follow(parser: ConfigurationParser): void {
    if (!this.parser) this.parts.processors.add({ processor: this, ledger: this.parts.owners.root, entry: undefined });
    this.parser = parser;
  }

  appliesTo(type: ClassMetadata): boolean {
    return type.isAnnotated(Configuration) || (callbacksOf(type) & Callback.ImportAware) !== 0;
  }

  postProcessAfterInstantiation(bean: unknown): void {
    const { entry } = this.parts.runner.creation as Creation;
    const type = this.parts.beanTypes.ofValue(bean);
    if (!type.isAnnotated(Configuration) || !this.parser?.visited.has(entry)) return;
    for (const method of type.getAnnotatedMethods(Bean).filter(({ isStatic }) => !isStatic)) {
      const standIn = (...args: unknown[]): unknown => this.beanFor(method, entry.owner, args);
      hiddenMethods.set(standIn, (bean as Record<string, Function>)[method.name]);
      override(bean as object, method.name, standIn);
    }
  }

  postProcessBeforeInitialization(bean: unknown): void {
    const { entry, raw } = this.parts.runner.creation as Creation;
    const type = this.parts.beanTypes.ofValue(raw);
    const importers: ConfigurationParser['importers'] = this.parser?.importers ?? new Map();
    const importer = importers.get(entry.owner)?.get(type) ?? [...importers.values()].find((each) => each.has(type))?.get(type);
    if (importer && callbacksOf(type) & Callback.ImportAware) (bean as ImportAware).setImportMetadata(importer);
  }

  private beanFor(method: MethodMetadata, owner: string | undefined, args: unknown[]): unknown {
    const { resolver, runner, registry, beanTypes } = this.parts;
    const name = registry.names.qualify(namesOf(method)[0], owner);
    const entry = registry.names.find(name, owner);
    if (entry && beanTypes.of(entry).isFactoryBean) return this.factoryFor(entry);
    const steps = resolver.request(
      InjectionPoint.byName(name).with({ isDependency: true }),
      { owner },
      args.some((each) => each !== undefined) ? args : undefined,
    );
    if (isBuiltIn(method.returnType, 'Promise')) return runner.runAsync(steps);
    if (method.returnType.kind !== 'unknown') return resolver.atOnce(InjectionPoint.byName(name), steps);
    const result = runner.run(steps);
    return result instanceof Pending ? result.outcome.then(({ value }) => value) : result;
  }

  /** The method returns the factory, whose `getObject` gives the container's product instead of a new one. */
  private factoryFor(entry: Entry): object {
    const { resolver } = this.parts;
    const asker = { owner: entry.owner };
    const factory = resolver.now(InjectionPoint.byName(new FactoryItself(entry).name), asker) as object;
    return new Proxy(factory, {
      get(target, key) {
        if (key === 'getObject') return () => resolver.now(InjectionPoint.byName(entry.name), asker);
        const value: unknown = Reflect.get(target, key);
        return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value;
      },
    });
  }
}
