import type { AnnotationKey } from '../../metadata/annotations/define';
import type { AnnotationMetadata } from '../../metadata/class-metadata';
import type { Class } from '../../metadata/types';
import type { BeanDefinition, BeanDefinitionRegistry } from '../../definitions/bean-definition';

/** Decides from a class's metadata whether a scan includes, or excludes, it. */
export interface TypeFilter {
  match(metadata: AnnotationMetadata): boolean;
}

/** The filters of `@ComponentScan`. A `regex` must match the whole class name. */
export type ScanFilter = { annotation: AnnotationKey } | { assignableTo: Class } | { regex: RegExp } | { custom: Class<TypeFilter> };

/** Names the beans that a scan or a reader registers. */
export interface BeanNameGenerator {
  generateBeanName(definition: BeanDefinition, registry: BeanDefinitionRegistry): string;
}

/** Decides the scope of the beans that a scan or a reader registers. */
export interface ScopeMetadataResolver {
  resolveScopeMetadata(definition: BeanDefinition): { scope: string; proxy?: boolean };
}
