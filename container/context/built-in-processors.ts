import { ConfigurationInstances } from '../features/configuration/configuration-instances';
import { ConfigurationProcessor, selectConfigurations } from '../features/configuration/configuration-processor';
import { InjectionProcessor } from '../features/processors/injection';
import { LifecycleAnnotationProcessor } from '../features/processors/lifecycle-annotations';
import { PriorityOrder } from '../metadata/annotations/components';
import type { Class } from '../metadata/types';
import { EventListenerProcessor } from './listener-processors';
import type { ContextParts } from './parts';

// They come last in the priority tier, as in Spring.
for (const type of [ConfigurationProcessor, LifecycleAnnotationProcessor, InjectionProcessor]) PriorityOrder(Number.MAX_SAFE_INTEGER)(type);

/** Annotation support is itself four beans, which run as anyone's post-processors do. */
export function registerBuiltInProcessors(parts: ContextParts): void {
  const { owners, runner, containment, questions, classes, registry, skipped, beanTypes, typeIndex, views } = parts;
  const { reporter, processors, resolver, initialization, events, candidates } = parts;
  const register = <T>(name: string, beanClass: Class<T>, supplier: () => T): void =>
    void registry.register(name, { beanClass, supplier, role: 'infrastructure' }, undefined);
  const reading = { owners, runner, containment, questions, reporter, classes, registry, skipped, beanTypes, typeIndex, views };
  const instances = new ConfigurationInstances({ owners, runner, registry, beanTypes, processors, resolver });
  const configurations = selectConfigurations(reading);
  register('internalConfigurationAnnotationProcessor', ConfigurationProcessor, () =>
    new ConfigurationProcessor({ ...reading, candidates }, instances, configurations));
  register('internalCommonAnnotationProcessor', LifecycleAnnotationProcessor, () =>
    new LifecycleAnnotationProcessor({ runner, beanTypes, initialization }));
  register('internalAutowiredAnnotationProcessor', InjectionProcessor, () =>
    new InjectionProcessor({ runner, classes, beanTypes, resolver }));
  register('internalEventListenerProcessor', EventListenerProcessor, () =>
    new EventListenerProcessor({ owners, containment, classes, registry, beanTypes, events, reporter, views, resolver }));
}
