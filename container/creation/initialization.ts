import { Callback } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain } from '../metadata/generics';
import { NONE, UNKNOWN, type TypeRef } from '../metadata/types';
import type { Entry } from '../definitions/entry';
import type { BeanType } from '../lookup/bean-type';
import type { Container } from '../context/container';
import type { Creation } from './creation';
import { noSuchMethod } from './instantiation';
import type { BeanFactoryAware, BeanNameAware, ModuleLoaderAware } from './interfaces';
import type { Slot } from './processor-chain';
import { isPromise, type Steps } from '../owners/runner';

const OWN_CALLBACKS = Callback.BeanNameAware | Callback.ModuleLoaderAware | Callback.BeanFactoryAware | Callback.InitializingBean;

type Members = Record<string, unknown>;

/** Takes a new instance to a finished bean: injection, property values, callbacks and post-processors. */
export class Initialization {
  private readonly merged = new WeakSet<BeanType>();

  constructor(private readonly container: Container) {}

  isNeeded({ definition, callbacks }: BeanType, slots: readonly Slot[]): boolean {
    return (
      slots.length > 0 ||
      (callbacks & OWN_CALLBACKS) !== 0 ||
      !!definition.propertyValues ||
      !!definition.initMethod ||
      !!definition.autowire
    );
  }

  *run(creation: Creation, type: BeanType, actual: ClassMetadata, slots: readonly Slot[]): Steps<unknown> {
    const { container } = this;
    const { processors } = container;
    const { entry, raw } = creation;
    if (!this.merged.has(type)) {
      for (const slot of slots.filter(({ processor }) => processor.postProcessMergedBeanDefinition)) {
        this.merged.add(type);
        yield* processors.call(slot, raw, (processor) => processor.postProcessMergedBeanDefinition?.(type.definition, actual, entry.name));
      }
    }
    yield* this.populate(creation, type, actual, slots);
    if (creation.stale) return undefined;

    const { callbacks, definition } = type;
    if (callbacks & Callback.BeanNameAware) (raw as BeanNameAware).setBeanName(entry.name);
    if (callbacks & Callback.ModuleLoaderAware) (raw as ModuleLoaderAware).setModuleLoader(container.classPath);
    if (callbacks & Callback.BeanFactoryAware) (raw as BeanFactoryAware).setBeanFactory(container.factoryOf(entry.owner));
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
    if (typeof method !== 'function') throw noSuchMethod(creation.entry, creation.raw, 'initMethod', name);
    const result = this.container.runner.asyncCallers.call(creation, method, creation.raw, NONE);
    if (isPromise(result)) yield this.container.runner.limit(result, `${name}()`);
  }

  private *populate(creation: Creation, { definition }: BeanType, actual: ClassMetadata, slots: readonly Slot[]): Steps {
    const { container } = this;
    const { processors } = container;
    const { entry, raw } = creation;
    for (const slot of slots) {
      if (!slot.processor.postProcessAfterInstantiation) continue;
      if ((yield* processors.call(slot, raw, (processor) => processor.postProcessAfterInstantiation?.(raw, entry.name))) !== false) {
        continue;
      }
      return container.isolation.affects(slot.owner, entry);
    }
    let values: Members = { ...definition.propertyValues };
    if (definition.autowire) yield* container.autowiring.fill(creation, definition, actual);
    for (const slot of slots) {
      if (!slot.processor.postProcessProperties) continue;
      const given = values;
      values = ((yield* processors.call(slot, given, (processor) => processor.postProcessProperties?.(given, raw, entry.name))) ??
        given) as Members;
      if (values !== given) container.isolation.affects(slot.owner, entry);
    }
    for (const [name, value] of Object.entries(values)) {
      const used: Entry[] = [];
      const steps = container.values.resolve(value, fieldType(actual, name), entry, used);
      (raw as Members)[name] = yield* container.creator.configured(entry, 'propertyValues', steps);
      container.link(entry, used);
    }
  }
}

function fieldType(type: ClassMetadata, name: string): TypeRef {
  return classChain(type).flatMap(({ fields }) => fields).find((field) => field.name === name && !field.isStatic)?.type ?? UNKNOWN;
}
