import { Configuration } from '../../metadata/annotations/components';
import { Bean } from '../../metadata/annotations/configuration';
import type { Container } from '../../context/container';
import type { Creation } from '../../creation/creation';
import { InjectionPoint } from '../../lookup/injection-point';
import { hiddenMethods } from '../../creation/instantiation';
import { classRank, sortByRank, UNRANKED, type Rank } from '../../lookup/ordering';
import { Pending, type Steps } from '../../owners/runner';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import type { ClassMetadata, MethodMetadata } from '../../metadata/class-metadata';
import { isBuiltIn } from '../../metadata/types';
import { override } from '../processors/injection';
import { FactoryItself, type Entry } from '../../definitions/entry';
import type { ConfigurationClass } from './configuration-class';
import { ConfigurationReader, namesOf } from './definition-reader';
import type { ImportAware } from './interfaces';
import { ConfigurationParser, directiveFailed } from './parser';

/** Gives `@Configuration`, `@Bean`, `@Import`, `@ComponentScan`, `@PropertySource` and `@ImportResource` their meaning. */
export class ConfigurationProcessor {
  private readonly parser: ConfigurationParser;
  private readonly reader: ConfigurationReader;
  private readonly read = new Set<ConfigurationClass>();

  constructor(private readonly container: Container) {
    this.parser = new ConfigurationParser(container);
    this.reader = new ConfigurationReader(container);
    container.processors.add(new ConfigurationInstances(container, this.parser), undefined);
  }

  /** Goes round again for the configuration classes that registrars and resources bring. */
  *postProcessBeanDefinitionRegistry(): Steps {
    const { parser, container } = this;
    const { isolation, runner } = container;
    for (let candidates = this.candidates(); candidates.length > 0; candidates = this.candidates()) {
      for (const { entry, type } of candidates) {
        yield* isolation.attempt(entry.owner, directiveFailed({ type }), () => parser.parseEntry(entry, type));
        if (runner.isDueForPause) yield runner.pause();
      }
      yield* parser.parseDeferred();
      for (const config of [...parser.parsed].filter((each) => !this.read.has(each))) {
        this.read.add(config);
        yield* isolation.attempt(config.owner, directiveFailed(config), () => this.reader.read(config));
        if (config.entry) parser.visited.add(config.entry);
        if (runner.isDueForPause) yield runner.pause();
      }
    }
  }

  private candidates(): { entry: Entry; type: ClassMetadata }[] {
    const found: { entry: Entry; type: ClassMetadata; rank: Rank }[] = [];
    const { isolation, registry } = this.container;
    const consider = (entry: Entry): void => {
      const type = this.parser.typeToParse(entry);
      if (type) found.push({ entry, type, rank: type.isAnnotated(Configuration) ? classRank(type) : UNRANKED });
    };
    for (const entry of registry.inOrder()) isolation.consult(entry, 'Reading the class', consider);
    return sortByRank(found, ({ rank }) => rank);
  }
}

/** Sends calls of a `@Configuration`'s `@Bean` methods through the container, and tells an `ImportAware` who imported it. */
class ConfigurationInstances {
  constructor(private readonly container: Container, private readonly parser: ConfigurationParser) {}

  appliesTo(type: ClassMetadata): boolean {
    return type.isAnnotated(Configuration) || (callbacksOf(type) & Callback.ImportAware) !== 0;
  }

  postProcessAfterInstantiation(bean: unknown): void {
    const { entry } = this.container.runner.creation as Creation;
    const type = this.container.beanTypes.ofValue(bean);
    if (!type.isAnnotated(Configuration) || !this.parser.visited.has(entry)) return;
    for (const method of type.getAnnotatedMethods(Bean).filter(({ isStatic }) => !isStatic)) {
      const standIn = (...args: unknown[]): unknown => this.beanFor(method, entry.owner, args);
      hiddenMethods.set(standIn, (bean as Record<string, Function>)[method.name]);
      override(bean as object, method.name, standIn);
    }
  }

  postProcessBeforeInitialization(bean: unknown): void {
    const { entry, raw } = this.container.runner.creation as Creation;
    const type = this.container.beanTypes.ofValue(raw);
    const { importers } = this.parser;
    const importer = importers.get(entry.owner)?.get(type) ?? [...importers.values()].find((each) => each.has(type))?.get(type);
    if (importer && callbacksOf(type) & Callback.ImportAware) (bean as ImportAware).setImportMetadata(importer);
  }

  private beanFor(method: MethodMetadata, owner: string | undefined, args: unknown[]): unknown {
    const { resolver, runner, registry, beanTypes } = this.container;
    const name = registry.qualify(namesOf(method)[0], owner);
    const entry = registry.find(name, owner);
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
    const { resolver } = this.container;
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
