import { ContainerError } from '../../base/errors/errors';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { Class } from '../../metadata/types';
import type { ReadingParts } from '../scanning/reading-parts';

/** Makes a condition, selector, registrar, filter or the like. It is no bean, and gets only four of the Aware callbacks. */
export function makeHelper<T>(parts: ReadingParts, owner: string | undefined, given: Class | ClassMetadata, method: keyof T & string): T {
  const type = parts.classes.of(given);
  const helper = new (type.loadClass() as new () => Record<string, (value: unknown) => void>)();
  if (typeof helper[method] !== 'function') {
    throw new ContainerError({
      code: 'invalid-configuration',
      summary: `${type.className} has no ${method}() method.`,
      position: type.position,
      fix: 'add it, or name another class.',
    });
  }
  const callbacks = callbacksOf(type);
  if (callbacks & Callback.ModuleLoaderAware) helper.setModuleLoader(parts.views.moduleLoaderOf(owner));
  if (callbacks & Callback.BeanFactoryAware) helper.setBeanFactory(parts.views.factoryOf(owner));
  if (callbacks & Callback.EnvironmentAware) helper.setEnvironment(parts.views.environmentOf(owner));
  if (callbacks & Callback.ResourceLoaderAware) helper.setResourceLoader(parts.views.resourceLoaderOf(owner));
  return helper as T;
}
