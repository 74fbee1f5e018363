import { ContainerError } from '../../base/errors/errors';
import type { BeanDefinition } from '../../definitions/bean-definition';
import { BeanMethodDefinition, INFERRED, MetadataDefinition, ScannedDefinition } from '../../definitions/definitions';
import type { Entry } from '../../definitions/entry';
import { overridingRefused } from '../../definitions/overriding';
import { isPattern, ResourceLoader } from '../../environment/resource-loader';
import { Lazy } from '../../metadata/annotations/components';
import { Bean } from '../../metadata/annotations/configuration';
import type { MethodMetadata } from '../../metadata/class-metadata';
import { awaited, type Class } from '../../metadata/types';
import { applyAnnotations, defaultBeanName, explicitName } from '../scanning/annotated-definitions';
import type { ReadingParts } from '../scanning/reading-parts';
import { XmlBeanDefinitionReader } from '../xml/xml-reader';
import { yieldsName } from './bean-conditions';
import { conditionContext, noteSkipped, objectionTo, type Objection } from './conditions';
import { pathFrom, type ConfigurationClass } from './configuration-class';
import { makeHelper } from './helpers';
import type { BeanDefinitionReader } from './interfaces';
import { at } from './parser';

/** The bean's name, and then its aliases. */
export function namesOf(method: MethodMetadata): string[] {
  const names = [method.raw(Bean)?.name ?? []].flat();
  return names.length > 0 ? names : [method.name];
}

/** Turns parsed configuration classes into definitions. */
export class ConfigurationReader {
  private readonly objections = new Map<ConfigurationClass, Objection | undefined>();
  /** The configuration bean that each `@Bean` definition came from. */
  private readonly holders = new WeakMap<BeanDefinition, Entry>();

  constructor(private readonly parts: ReadingParts) {}

  read(config: ConfigurationClass): void {
    const { parts } = this;
    const { owner, type } = config;
    const objection = this.objectionTo(config);
    if (objection) {
      noteSkipped(parts, owner, config.entry?.name ?? defaultBeanName(type), type, objection);
      for (const method of config.beanMethods) noteSkipped(parts, owner, namesOf(method)[0], method, objection);
      if (config.entry && !config.entry.removed) parts.registry.remove(config.entry, owner, null);
      return;
    }
    const entry = (config.entry ??= this.registerImported(config));
    if (!entry) return;
    const skipped = new Set<string>();
    for (const method of config.beanMethods) this.readBeanMethod(config, entry, method, skipped);
    this.readResources(config);
    for (const { registrar, importer } of config.registrars) {
      registrar.registerBeanDefinitions(importer, parts.views.factoryOf(owner));
      parts.registry.loans.checkEdits();
    }
  }

  /** An import is left out once all that import it are. */
  private objectionTo(config: ConfigurationClass): Objection | undefined {
    if (!this.objections.has(config)) {
      this.objections.set(config, undefined);
      const importers = [...config.importedBy].map((importer) => this.objectionTo(importer));
      const inherited = importers.every(Boolean) ? importers[0] : undefined;
      this.objections.set(config, inherited ?? objectionTo(this.parts, config.owner, config.type, 'register-bean'));
    }
    return this.objections.get(config);
  }

  /** As in Spring, it is named by its class and not as a component, so that it cannot clash with one of its own `@Bean` methods. */
  private registerImported({ type, owner }: ConfigurationClass): Entry | undefined {
    const { parts } = this;
    const { registry } = parts;
    const definition = new MetadataDefinition(type);
    applyAnnotations(definition, type, { lazyInit: parts.owners.isLazy(owner) });
    const base = type.className || 'anonymous';
    let name = explicitName(type);
    for (let count = 1; !name; count++) {
      const candidate = count === 1 ? base : `${base}#${count}`;
      if (!registry.existing(registry.names.qualify(candidate, owner))) name = candidate;
    }
    return registry.register(name, definition, owner);
  }

  private readBeanMethod({ owner, type }: ConfigurationClass, holder: Entry, method: MethodMetadata, skipped: Set<string>): void {
    const { parts } = this;
    const { registry } = parts;
    const [name, ...aliases] = namesOf(method);
    const objection = objectionTo(parts, owner, method, 'register-bean');
    if (objection) {
      // The method that it overrides must not come in through the back door.
      skipped.add(method.name);
      return noteSkipped(parts, owner, name, method, objection);
    }
    if (skipped.has(method.name)) return;
    for (const alias of aliases) parts.views.factoryOf(owner).registerAlias(registry.names.qualify(name, owner), alias);
    const existing = registry.existing(registry.names.qualify(name, owner));
    if (existing && existing !== holder && yieldsName(parts, owner, method, existing)) return;
    if (existing && !existing.manual && this.isKept(existing, holder, method)) return;

    const { initMethod, destroyMethod = INFERRED, autowireCandidate, defaultCandidate } = method.raw(Bean) ?? {};
    const definition: BeanDefinition = new BeanMethodDefinition(method.isStatic ? type : undefined, method);
    Object.assign(definition, {
      factoryMethod: method.name,
      factoryBeanName: method.isStatic ? undefined : holder.name,
      initMethod,
      destroyMethod,
      autowireCandidate,
    });
    if (defaultCandidate !== undefined) definition.defaultCandidate = defaultCandidate;
    applyAnnotations(definition, method, { lazyInit: type.raw(Lazy)?.value ?? parts.owners.isLazy(owner) });
    this.holders.set(definition, holder);
    registry.register(name, definition, owner);
  }

  /** Whether a definition of the same name stays in place of the method's. */
  private isKept(existing: Entry, holder: Entry, method: MethodMetadata): boolean {
    const { definition } = existing;
    if (existing === holder) {
      throw new ContainerError({
        code: 'conflicting-names',
        summary: `The @Bean method ${method.name}() has the name of its own class's bean, "${holder.name}".`,
        position: method.position,
        fix: "rename the method, or write @Bean({ name: 'otherName' }).",
      });
    }
    if (definition instanceof BeanMethodDefinition) return this.holders.get(definition) === holder;
    const made = awaited(method.returnType);
    // A method that makes the very class that was scanned refines that bean, which is no overriding.
    const refines = definition instanceof ScannedDefinition && made.kind === 'named' && made.declaration === definition.metadata;
    if (refines && !this.parts.registry.allowOverriding) this.parts.registry.remove(existing, holder.owner, null);
    if (definition instanceof ScannedDefinition || (definition.role ?? 'application') !== 'application') return false;
    if (!this.parts.registry.allowOverriding) throw overridingRefused(existing, method.position);
    noteSkipped(this.parts, holder.owner, existing.name, method, { reason: 'a definition that was registered by hand has its name' });
    return true;
  }

  private readResources({ owner, resources }: ConfigurationClass): void {
    const { parts } = this;
    for (const { annotation, declaringClass } of resources) {
      const { value, reader: type } = annotation.raw as { value: string | string[]; reader?: Class };
      const reader = type ? makeHelper<BeanDefinitionReader>(parts, owner, type, 'loadBeanDefinitions') : new XmlBeanDefinitionReader();
      for (const path of [value].flat()) {
        at(annotation, () => {
          const pattern = parts.views.environmentOf(owner).resolveRequiredPlaceholders(path);
          const location = pathFrom(parts, owner, declaringClass, isPattern(pattern) ? '.' : path);
          const files = isPattern(pattern) ? new ResourceLoader(location).getResources(pattern).map((each) => each.path) : [location];
          for (const file of files) reader.loadBeanDefinitions(file, conditionContext(parts, owner));
        });
      }
    }
  }
}
