import { PriorityOrder } from '../metadata/annotations/components';
import { ConfigurationProcessor } from '../features/configuration/configuration-processor';
import type { Container } from './container';
import type { Class } from '../metadata/types';
import { InjectionProcessor } from '../features/processors/injection';
import { LifecycleAnnotationProcessor } from '../features/processors/lifecycle-annotations';
import { EventListenerProcessor } from './listener-processors';
import type { Events } from './events';

export const CONFIGURATION_PROCESSOR = 'internalConfigurationAnnotationProcessor';

// They come last in the priority tier, as in Spring.
for (const type of [ConfigurationProcessor, LifecycleAnnotationProcessor, InjectionProcessor]) PriorityOrder(Number.MAX_SAFE_INTEGER)(type);

/** Annotation support is itself four beans, which run as anyone's post-processors do. */
export function registerBuiltInProcessors(container: Container, events: Events): void {
  const register = <T>(name: string, beanClass: Class<T>, supplier: () => T): void =>
    void container.registry.register(name, { beanClass, supplier, role: 'infrastructure' }, undefined);
  register(CONFIGURATION_PROCESSOR, ConfigurationProcessor, () => new ConfigurationProcessor(container));
  register('internalCommonAnnotationProcessor', LifecycleAnnotationProcessor, () => new LifecycleAnnotationProcessor(container));
  register('internalAutowiredAnnotationProcessor', InjectionProcessor, () => new InjectionProcessor(container));
  register('internalEventListenerProcessor', EventListenerProcessor, () => new EventListenerProcessor(container, events));
}
