import { isPromise, type Steps } from '../base/steps';
import type { Entry } from '../definitions/entry';
import type { BeanType, BeanTypes } from '../lookup/bean-type';
import { Callback } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain } from '../metadata/generics';
import { NONE, UNKNOWN, type TypeRef } from '../metadata/types';
import type { Runner } from '../owners/runner';
import type { Autowiring } from './autowiring';
import type { Creation } from './creation';
import type { Creator } from './creator';
import { link } from './dependencies';
import { noSuchMethod } from './instantiation';
import type { BeanFactoryAware, BeanNameAware, ModuleLoaderAware } from './interfaces';
import type { ProcessorChain, Slot } from './processor-chain';
import type { Values } from './values';
import type { Views } from './views';

const OWN_CALLBACKS = Callback.BeanNameAware | Callback.ModuleLoaderAware | Callback.BeanFactoryAware | Callback.InitializingBean;

type Members = Record<string, unknown>;

export interface InitializationParts {
  readonly runner: Runner;
  readonly beanTypes: BeanTypes;
  readonly views: Views;
  readonly processors: ProcessorChain;
  readonly autowiring: Autowiring;
  readonly values: Pick<Values, 'bindFields' | 'resolve'>;
  readonly creator: Pick<Creator, 'configured'>;
}

/** Takes a new instance to a finished bean: injection, property values, callbacks and post-processors. */
export class Initialization {
  private readonly merged = new WeakSet<BeanType>();

  constructor(private readonly parts: InitializationParts) {}

  isNeeded({ definition, callbacks, prefix }: BeanType, slots: readonly Slot[]): boolean {
    return (
      slots.length > 0 ||
      (callbacks & OWN_CALLBACKS) !== 0 ||
      !!definition.propertyValues ||
      !!definition.initMethod ||
      !!definition.autowire ||
      prefix !== undefined
    );
  }

  *run(creation: Creation, type: BeanType, actual: ClassMetadata, slots: readonly Slot[]): Steps<unknown> {
    const { parts } = this;
    const { processors } = parts;
    const { entry, raw } = creation;
    if (!this.merged.has(type)) {
      for (const slot of slots.filter(({ processor }) => processor.postProcessMergedBeanDefinition)) {
        this.merged.add(type);
        yield* processors.call(slot, raw, (processor) => processor.postProcessMergedBeanDefinition?.(type.definition, actual, entry.name));
      }
    }
    yield* this.populate(creation, type, actual, slots);
    if (creation.stale) return undefined;
    if (type.prefix !== undefined) parts.values.bindFields(type, raw as object, entry);

    const { callbacks, definition } = type;
    if (callbacks & Callback.BeanNameAware) (raw as BeanNameAware).setBeanName(entry.name);
    if (callbacks & Callback.ModuleLoaderAware) (raw as ModuleLoaderAware).setModuleLoader(parts.views.moduleLoaderOf(entry.owner));
    if (callbacks & Callback.BeanFactoryAware) (raw as BeanFactoryAware).setBeanFactory(parts.views.factoryOf(entry.owner));
    const bean = yield* processors.apply(slots, 'postProcessBeforeInitialization', entry, raw);
    if (callbacks & Callback.InitializingBean) yield* this.callOnce(creation, 'afterPropertiesSet');
    if (definition.initMethod) yield* this.callOnce(creation, definition.initMethod);
    return yield* processors.apply(slots, 'postProcessAfterInitialization', entry, bean);
  }

  /** Calls an init method, unless another mechanism that names it has done so. */
  *callOnce(creation: Creation, name: string): Steps {
    if (creation.handled?.has(name)) return;
    (creation.handled ??= new Set()).add(name);
    const method = (creation.raw as Members)[name];
    if (typeof method !== 'function') throw noSuchMethod(creation.entry, this.parts.beanTypes.ofValue(creation.raw), 'initMethod', name);
    const result = this.parts.runner.asyncCallers.call(creation, method, creation.raw, NONE);
    if (isPromise(result)) yield this.parts.runner.limit(result, `${name}()`);
  }

  private *populate(creation: Creation, { definition }: BeanType, actual: ClassMetadata, slots: readonly Slot[]): Steps {
    const { parts } = this;
    const { processors } = parts;
    const { entry, raw } = creation;
    for (const slot of slots) {
      if (!slot.processor.postProcessAfterInstantiation) continue;
      if ((yield* processors.call(slot, raw, (processor) => processor.postProcessAfterInstantiation?.(raw, entry.name))) !== false) {
        continue;
      }
      return processors.noteChange(slot, entry);
    }
    let values: Members = { ...definition.propertyValues };
    if (definition.autowire) yield* parts.autowiring.fill(creation, definition, actual);
    for (const slot of slots) {
      if (!slot.processor.postProcessProperties) continue;
      const given = values;
      values = ((yield* processors.call(slot, given, (processor) => processor.postProcessProperties?.(given, raw, entry.name))) ??
        given) as Members;
      if (values !== given) processors.noteChange(slot, entry);
    }
    for (const [name, value] of Object.entries(values)) {
      const used: Entry[] = [];
      const steps = parts.values.resolve(value, fieldType(actual, name), entry, used);
      (raw as Members)[name] = yield* parts.creator.configured(entry, 'propertyValues', steps);
      link(entry, used);
    }
  }
}

function fieldType(type: ClassMetadata, name: string): TypeRef {
  return classChain(type).flatMap(({ fields }) => fields).find((field) => field.name === name && !field.isStatic)?.type ?? UNKNOWN;
}
