import { ContainerError } from '../../base/errors/errors';
import type { Problem } from '../../base/errors/problem';
import { FIX_THE_THROW } from '../../base/errors/thrown';
import type { Steps } from '../../base/steps';
import type { Entry } from '../../definitions/entry';
import { readAnnotatedMembers } from '../../lookup/injected-members';
import { classRank, sortByRank } from '../../lookup/ordering';
import type { TypeIndex } from '../../lookup/type-index';
import {
  Bean, ComponentScan, Import, ImportResource, PropertySource, type ComponentScanOptions, type PropertySourceOptions,
} from '../../metadata/annotations/configuration';
import { annotationTypeOf, type AnnotationUse, type MergedAnnotation } from '../../metadata/annotations/model';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import { ClassMetadata } from '../../metadata/class-metadata';
import type { Class } from '../../metadata/types';
import type { Containment } from '../../owners/containment';
import type { Questions } from '../../owners/questions';
import type { Runner } from '../../owners/runner';
import { defaultBeanName } from '../scanning/annotated-definitions';
import type { BeanNameGenerator, ScopeMetadataResolver } from '../scanning/interfaces';
import type { ReadingParts } from '../scanning/reading-parts';
import { ClassPathBeanDefinitionScanner } from '../scanning/scanner';
import { noteSkipped, objectionTo } from './conditions';
import { ConfigurationClass, hasAnythingToParse, isConfigurationCandidate, pathFrom } from './configuration-class';
import { makeHelper } from './helpers';
import type { DeferredImportSelector } from './interfaces';

interface DeferredImport {
  readonly selector: DeferredImportSelector;
  readonly type: ClassMetadata;
  readonly importer: ConfigurationClass;
}

/** What one owner has parsed. Two plugins that import one class each get a bean of their own. */
interface Seen {
  readonly classes: Map<ClassMetadata, ConfigurationClass>;
  readonly superclasses: Map<ClassMetadata, ConfigurationClass>;
}

const MOST_NESTED_IMPORTS = 200;

/** Imports that annotations carry come before those that are written on the class, as in Spring. */
function importsOf(uses: readonly AnnotationUse[], merged: readonly MergedAnnotation[]): unknown[] {
  const importType = annotationTypeOf(Import);
  const carried = uses.flatMap((use) => (use.type === importType ? [] : importsOf(use.type.metaAnnotations, merged)));
  return [
    ...carried,
    ...uses.flatMap((use) => (use.type === importType ? (merged.find((each) => each.use === use)?.raw.value ?? []) : [])),
  ];
}

export function directiveFailed(config: Pick<ConfigurationClass, 'type'>): () => Problem {
  const { className, position } = config.type;
  return () => ({
    code: 'invalid-configuration',
    summary: `Reading the configuration ${className} threw`,
    position,
    fix: FIX_THE_THROW,
  });
}

export interface ConfigurationParts extends ReadingParts {
  readonly runner: Runner;
  readonly containment: Containment;
  readonly questions: Questions;
  readonly typeIndex: TypeIndex;
}

/** The class of an entry that is worth parsing, whether or not it has been. */
export function typeToParse({ registry }: ConfigurationParts, entry: Entry): ClassMetadata | undefined {
  const { definition } = entry;
  if (entry.manual || entry.removed || definition.factoryMethod || definition.abstract || entry.isPlumbing) return undefined;
  const type = registry.sourceOf(definition);
  if (!(type instanceof ClassMetadata)) return undefined;
  // A fault in its members must show now. Later they are read for all owners at once, with no one to blame.
  readAnnotatedMembers(type);
  return hasAnythingToParse(type) && isConfigurationCandidate(type) ? type : undefined;
}

/** Follows member classes, property sources, scans and imports from configuration classes. Only scans register anything yet. */
export class ConfigurationParser {
  /** In the order in which their definitions are to be read: an import before its importer. */
  readonly parsed = new Set<ConfigurationClass>();
  /** The class that imported each class last, for `ImportAware`. */
  readonly importers = new Map<string | undefined, Map<ClassMetadata, ClassMetadata>>();
  readonly visited = new Set<Entry>();
  private readonly seen = new Map<string | undefined, Seen>();
  private readonly deferred: DeferredImport[] = [];

  constructor(private readonly parts: ConfigurationParts) {}

  *parseEntry(entry: Entry, type: ClassMetadata): Steps {
    this.visited.add(entry);
    yield* this.parse(new ConfigurationClass(type, entry.owner, entry), []);
  }

  *parseDeferred(): Steps {
    while (this.deferred.length > 0) {
      for (const { selector, importer } of sortByRank(this.deferred.splice(0), ({ type }) => classRank(type))) {
        const work = (): Steps => this.import(importer, importer.type, selector.selectImports(importer.type), [importer]);
        yield* this.parts.containment.attempt(this.parts.owners.shareOf(importer.owner), directiveFailed(importer), work);
      }
    }
  }

  private seenBy(owner: string | undefined): Seen {
    let seen = this.seen.get(owner);
    if (!seen) this.seen.set(owner, (seen = { classes: new Map(), superclasses: new Map() }));
    return seen;
  }

  private *parse(config: ConfigurationClass, outer: readonly ConfigurationClass[]): Steps {
    const { parts } = this;
    const { type, owner } = config;
    const objection = objectionTo(parts, owner, type, 'parse-configuration');
    if (objection) return config.entry ? undefined : noteSkipped(parts, owner, defaultBeanName(type), type, objection);

    const { classes, superclasses } = this.seenBy(owner);
    const before = classes.get(type);
    if (before && config.isImported) {
      if (before.isImported) for (const importer of config.importedBy) before.importedBy.add(importer);
      return;
    }
    if (before) {
      // A class that is a bean in its own right takes the place of its import.
      this.parsed.delete(before);
      for (const [superclass, holder] of superclasses) if (holder === before) superclasses.delete(superclass);
    }
    for (let source: ClassMetadata | undefined = type; source;) {
      yield* this.parseSource(config, source, [...outer, config]);
      source = source.superclass?.declaration;
      if (source && superclasses.has(source)) break;
      if (source) superclasses.set(source, config);
    }
    classes.set(type, config);
    this.parsed.add(config);
  }

  /** `source` is the configuration's class, or one that it extends. */
  private *parseSource(config: ConfigurationClass, source: ClassMetadata, stack: readonly ConfigurationClass[]): Steps {
    const { parts } = this;
    const { owner } = config;
    for (const member of source.memberClasses.filter((each) => each !== config.type && isConfigurationCandidate(each))) {
      if (!stack.some(({ type }) => type === member)) yield* this.importClass(config, member, stack);
    }
    for (const annotation of source.findAll(PropertySource)) {
      const { value, ...options } = annotation.raw as PropertySourceOptions & { value?: string | string[] };
      for (const path of [value ?? []].flat()) {
        if (options.ignoreResourceNotFound && parts.views.environmentOf(owner).resolvePlaceholders(path).includes('${')) continue;
        at(annotation, () => parts.views.environmentOf(owner).addPropertyFile(pathFrom(parts, owner, source, path), options));
      }
    }
    const scans = source.findAll(ComponentScan);
    if (scans.length > 0 && !objectionTo(parts, owner, source, 'register-bean')) {
      for (const scan of scans) yield* this.scan(config, source, scan);
    }
    if (source.isAnnotated(Import)) {
      yield* this.import(config, source, [...new Set(importsOf(source.annotations, source.findAll(Import)))], stack);
    }
    for (const annotation of source.findAll(ImportResource)) config.resources.push({ annotation, declaringClass: source });
    if (source.hasAnnotatedMembers) config.beanMethods.push(...source.methods.filter((method) => method.isAnnotated(Bean)));
  }

  private *scan({ owner }: ConfigurationClass, source: ClassMetadata, annotation: MergedAnnotation): Steps {
    const { parts } = this;
    const options = annotation.raw as ComponentScanOptions;
    const { nameGenerator, scopeResolver } = options;
    const scanner = at(annotation, () => new ClassPathBeanDefinitionScanner(parts.views.factoryOf(owner), {
      ...options,
      excludeFilters: [...(options.excludeFilters ?? []), { match: (type) => type === source }],
      nameGenerator: nameGenerator && makeHelper<BeanNameGenerator>(parts, owner, nameGenerator, 'generateBeanName'),
      scopeResolver: scopeResolver && makeHelper<ScopeMetadataResolver>(parts, owner, scopeResolver, 'resolveScopeMetadata'),
    }));
    const entries: Entry[] = [];
    for (const basePath of options.basePaths?.length ? [options.basePaths].flat() : ['.']) {
      const path = at(annotation, () => pathFrom(parts, owner, source, basePath));
      const preparation = at(annotation, () => scanner.preparation(path));
      if (preparation) yield preparation;
      for (const entry of at(annotation, () => scanner.registerAll(scanner.classesIn(path), null))) entries.push(entry);
    }
    for (const entry of entries) {
      const type = typeToParse(parts, entry);
      if (type && !this.visited.has(entry)) yield this.parseEntry(entry, type);
    }
  }

  private *import(config: ConfigurationClass, source: ClassMetadata, imports: unknown, stack: readonly ConfigurationClass[]): Steps {
    const { parts } = this;
    const { owner } = config;
    const refuse = (summary: string, fix: string): ContainerError =>
      new ContainerError({ code: 'invalid-import', summary, position: source.getAnnotationPosition(Import), fix });
    if (!Array.isArray(imports)) {
      throw refuse(`A selector of ${source.className} did not return an array.`, 'return the classes to import, or [].');
    }
    if (stack.length > MOST_NESTED_IMPORTS) {
      throw refuse(`Imports are nested more than ${MOST_NESTED_IMPORTS} deep.`, 'make sure that no selector selects itself.');
    }

    for (const given of imports) {
      if (typeof given !== 'function' && !(given instanceof ClassMetadata)) {
        throw refuse(
          `${source.className} imports ${String(given)}, which is not a class.`,
          'import classes. One is undefined while files that import each other are still loading.',
        );
      }
      const type = parts.classes.of(given as Class | ClassMetadata);
      const callbacks = callbacksOf(type);
      if (callbacks & Callback.ImportSelector) {
        const selector = makeHelper<DeferredImportSelector>(parts, owner, type, 'selectImports');
        if (callbacks & Callback.DeferredImportSelector || selector.deferred) this.deferred.push({ selector, type, importer: config });
        else yield* this.import(config, source, selector.selectImports(source), [...stack, config]);
      } else if (callbacks & Callback.ImportBeanDefinitionRegistrar) {
        config.registrars.push({ registrar: makeHelper(parts, owner, type, 'registerBeanDefinitions'), importer: source });
      } else if (stack.some((each) => each.type === type)) {
        const circle = [...new Set(stack)].map((each) => each.type.className);
        throw refuse(`Configuration classes import each other: ${[...circle, type.className].join(' -> ')}.`, 'remove one of the imports.');
      } else {
        this.importers.set(owner, (this.importers.get(owner) ?? new Map<ClassMetadata, ClassMetadata>()).set(type, source));
        yield* this.importClass(config, type, stack);
      }
    }
  }

  private *importClass(importer: ConfigurationClass, type: ClassMetadata, stack: readonly ConfigurationClass[]): Steps {
    const { registry, typeIndex, questions } = this.parts;
    const isBeanAlready = (entry: Entry): boolean => registry.sourceOf(entry.definition) === type
      && (entry.owner === importer.owner ? !(hasAnythingToParse(type) && isConfigurationCandidate(type)) : entry.registeredBy === null);
    if (questions.ask(() => typeIndex.lookup(type).some(isBeanAlready))) return;
    const config = new ConfigurationClass(type, importer.owner, undefined);
    config.importedBy.add(importer);
    yield this.parse(config, stack);
  }
}

/** Gives an error that has no place of its own that of the annotation. */
export function at<T>({ position }: MergedAnnotation, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof ContainerError && !error.problem.position && position ? error.amend({ position }) : error;
  }
}
