import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { ConflictingBeanDefinitionError, ContainerError } from '../../base/errors/errors';
import { formatPosition } from '../../base/errors/problem';
import type { BeanFactory } from '../../creation/bean-factory';
import type { BeanDefinition, BeanDefinitionRegistry } from '../../definitions/bean-definition';
import { ScannedDefinition, validateName } from '../../definitions/definitions';
import type { Entry } from '../../definitions/entry';
import { Lookup } from '../../metadata/annotations/members';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { noteSkipped } from '../configuration/conditions';
import { firstObjectionTo } from '../configuration/configuration-class';
import { makeHelper } from '../configuration/helpers';
import { applyAnnotations, defaultBeanName, isComponent } from './annotated-definitions';
import type { BeanNameGenerator, ScanFilter, ScopeMetadataResolver, TypeFilter } from './interfaces';
import type { ReadingParts } from './reading-parts';

/** How a scan picks classes, and what it makes of them. */
export interface ScannerOptions {
  /** Whether `@Component`, whatever carries it, `@Named` and `@ManagedBean` count. The default is true. */
  useDefaultFilters?: boolean;
  includeFilters?: readonly (ScanFilter | TypeFilter)[];
  /** One of these overrides any include filter. */
  excludeFilters?: readonly (ScanFilter | TypeFilter)[];
  /** Replaces the rule that a candidate is concrete, or abstract with `@Lookup`. */
  isCandidate?(metadata: ClassMetadata): boolean;
  /** A glob for the files to read, relative to each path. */
  resourcePattern?: string;
  lazyInit?: boolean;
  nameGenerator?: BeanNameGenerator;
  scopeResolver?: ScopeMetadataResolver;
  /** The default for `proxy` in `@Scope`. */
  scopedProxy?: boolean;
}

type Test = (type: ClassMetadata) => boolean;

/** The parts and the owner behind a registry that a user holds. */
export function viewOf(registry: BeanDefinitionRegistry): { parts: ReadingParts; owner: string | undefined } {
  const { parts, asker } = registry as unknown as Partial<BeanFactory>;
  if (parts && asker) return { parts, owner: asker.owner };
  throw new ContainerError({
    code: 'invalid-configuration',
    summary: 'This is not a registry of a context.',
    fix: 'pass the context, or the registry that a processor is given.',
  });
}

export function applyScope(definition: BeanDefinition, resolver: ScopeMetadataResolver | undefined): void {
  if (!resolver) return;
  const { scope, proxy } = resolver.resolveScopeMetadata(definition);
  Object.assign(definition, { scope, scopedProxy: proxy });
}

/** Finds components in source files without running them. A plugin's scanner sees that plugin's files alone. */
export class ClassPathBeanDefinitionScanner {
  private readonly parts: ReadingParts;
  private readonly owner: string | undefined;
  private readonly includes: Test[];
  private readonly excludes: Test[];

  constructor(private readonly registry: BeanDefinitionRegistry, private readonly options: ScannerOptions = {}) {
    ({ parts: this.parts, owner: this.owner } = viewOf(registry));
    this.includes = (options.includeFilters ?? []).map((filter) => this.testFor(filter));
    this.excludes = (options.excludeFilters ?? []).map((filter) => this.testFor(filter));
    if (options.useDefaultFilters ?? true) this.includes.unshift(isComponent);
  }

  /** Registers the components under these folders or files, and gives how many were new. */
  scan(...paths: string[]): number {
    return paths.reduce((count, path) => count + this.registerAll(this.classesIn(path)).length, 0);
  }

  /** Imports what `scan` will need. Only ES modules that Node or a test runner loads need it; elsewhere it does nothing. */
  async prepare(...paths: string[]): Promise<void> {
    for (const path of paths) await this.preparation(path);
  }

  /** Definitions for the classes that pass the filters and their conditions. Nothing is registered. */
  findCandidateComponents(path: string): BeanDefinition[] {
    return this.candidatesAmong(this.classesIn(path));
  }

  /** The name that this scanner would give. */
  generateBeanName(definition: BeanDefinition): string {
    const { nameGenerator } = this.options;
    return nameGenerator
      ? nameGenerator.generateBeanName(definition, this.registry)
      : defaultBeanName(this.parts.registry.sourceOf(definition) as ClassMetadata);
  }

  /** @internal */
  preparation(path: string): Promise<void> | undefined {
    return this.parts.classes.path.prepare(this.locate(path), this.options.resourcePattern);
  }

  /** @internal */
  classesIn(path: string): readonly ClassMetadata[] {
    const preparation = this.preparation(path);
    if (!preparation) return this.parts.classes.path.findClasses(this.locate(path), this.options.resourcePattern);
    preparation.catch(() => {});
    throw new ContainerError({
      code: 'scan-not-prepared',
      summary: `The modules in ${path} have to be imported before they are scanned.`,
      fix: 'await scanner.prepare(path) first.',
    });
  }

  /** @internal `processor` is null where the scan is one that a user asked for. */
  registerAll(classes: readonly ClassMetadata[], processor = this.parts.registry.processor): Entry[] {
    const { parts: { registry }, owner } = this;
    const entries: Entry[] = [];
    for (const definition of this.candidatesAmong(classes)) {
      const name = this.options.nameGenerator ? this.generateBeanName(definition) : defaultBeanName(definition.metadata as ClassMetadata);
      validateName(name);
      const entry = registry.registerIfNew(name, definition, owner, processor);
      if (entry?.definition === definition) entries.push(entry);
      else if (entry) this.keep(entry, definition.metadata as ClassMetadata);
    }
    return entries;
  }

  /** As in Spring, a definition that was registered on purpose stays. Two scanned classes of one name are a mistake. */
  private keep(existing: Entry, type: ClassMetadata): void {
    const other = this.parts.registry.sourceOf(existing.definition);
    if (other === type || !(existing.definition instanceof ScannedDefinition)) return;
    const placeOf = ({ position }: Pick<Entry, 'position'>): string => (position ? ` (${formatPosition(position)})` : '');
    throw new ConflictingBeanDefinitionError({
      code: 'conflicting-names',
      summary:
        `Two classes would both be the bean "${existing.name}": ` +
        `${(other as ClassMetadata).className}${placeOf(existing)} and ${type.className}${placeOf(type)}.`,
      position: type.position,
      fix: "give one of them a name of its own, as in @Component('otherName').",
    });
  }

  private candidatesAmong(classes: readonly ClassMetadata[]): BeanDefinition[] {
    const { parts, owner, options } = this;
    const defaults = { lazyInit: options.lazyInit ?? parts.owners.isLazy(owner), scopedProxy: options.scopedProxy };
    const definitions: BeanDefinition[] = [];
    for (const type of classes) {
      if (passesAny(this.excludes, type) || !passesAny(this.includes, type)) continue;
      if (!(options.isCandidate ? options.isCandidate(type) : isConcrete(type))) continue;
      const objection = firstObjectionTo(parts, owner, type);
      if (objection) {
        noteSkipped(parts, owner, defaultBeanName(type), type, objection);
        continue;
      }
      const definition = new ScannedDefinition(type);
      applyAnnotations(definition, type, defaults);
      applyScope(definition, options.scopeResolver);
      definitions.push(definition);
    }
    return definitions;
  }

  private testFor(filter: ScanFilter | TypeFilter): Test {
    const { parts, owner } = this;
    if ('match' in filter) return (type) => filter.match(type);
    if ('annotation' in filter) return (type) => type.isAnnotated(filter.annotation);
    if ('assignableTo' in filter) return (type) => type.isSubtypeOf(parts.classes.of(filter.assignableTo));
    if ('custom' in filter) return this.testFor(makeHelper<TypeFilter>(parts, owner, filter.custom, 'match'));
    if (!('regex' in filter)) {
      throw new ContainerError({
        code: 'invalid-configuration',
        summary: 'A scan filter is of no known kind.',
        fix: 'give { annotation }, { assignableTo }, { regex } or { custom }.',
      });
    }
    const whole = new RegExp(`^(?:${filter.regex.source})$`, filter.regex.flags.replace(/[gy]/g, ''));
    return (type) => whole.test(type.className);
  }

  private locate(path: string): string {
    const { parts, owner } = this;
    const filled = parts.views.environmentOf(owner).resolveRequiredPlaceholders(path);
    const location = parts.views.resourceLoaderOf(owner).getResource(filled).path;
    const bound = parts.owners.get(owner)?.spec.location;
    if (bound === undefined || isInside(location, bound)) return location;
    // The folder of a plugin that is one file holds other plugins, so there it stands for the file.
    if (isInside(location, parts.views.resourceLoaderOf(owner).baseDirectory) && isInside(bound, location)) return bound;
    throw new ContainerError({
      code: 'scan-outside-plugin',
      summary: `${location} is outside the plugin "${owner}", and cannot be scanned.`,
      fix: 'give a path inside the plugin.',
    });
  }
}

/** `some` would make a closure for each class of a start. */
function passesAny(tests: readonly Test[], type: ClassMetadata): boolean {
  for (let at = 0; at < tests.length; at++) if (tests[at](type)) return true;
  return false;
}

function isConcrete(type: ClassMetadata): boolean {
  return !type.isAbstract || type.getAnnotatedMethods(Lookup).length > 0 || type.getAnnotatedFields(Lookup).length > 0;
}

function isInside(path: string, folder: string): boolean {
  const contains = (outer: string, inner: string): boolean => {
    const below = relative(outer, inner);
    return below.split(sep)[0] !== '..' && !isAbsolute(below);
  };
  return contains(folder, path) || (existsSync(path) && contains(realpathSync(folder), realpathSync(path)));
}
