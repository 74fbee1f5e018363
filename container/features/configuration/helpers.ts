import { ContainerError } from '../../base/errors/errors';
import type { Container } from '../../context/container';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { Class } from '../../metadata/types';

/** Makes a condition, selector, registrar, filter or the like. It is no bean, and gets only four of the Aware callbacks. */
export function makeHelper<T>(container: Container, owner: string | undefined, given: Class | ClassMetadata, method: keyof T & string): T {
  const type = container.types.of(given);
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
  if (callbacks & Callback.ModuleLoaderAware) helper.setModuleLoader(container.classPath);
  if (callbacks & Callback.BeanFactoryAware) helper.setBeanFactory(container.factoryOf(owner));
  if (callbacks & Callback.EnvironmentAware) helper.setEnvironment(container.environmentOf(owner));
  if (callbacks & Callback.ResourceLoaderAware) helper.setResourceLoader(container.resourceLoaderOf(owner));
  return helper as T;
}
