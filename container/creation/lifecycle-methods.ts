import type { AnnotationKey } from '../metadata/annotations/define';
import { PostConstruct, PreDestroy } from '../metadata/annotations/members';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain } from '../metadata/generics';

function methodsWith(annotation: AnnotationKey, chain: readonly ClassMetadata[]): string[] {
  const members = chain.flatMap((type) => (type.hasAnnotatedMembers ? [...type.methods, ...type.fields] : []));
  return [...new Set(members.filter((member) => !member.isStatic && member.isAnnotated(annotation)).map(({ name }) => name))];
}

/** A base class's come first. */
export function postConstructMethods(type: ClassMetadata): string[] {
  return methodsWith(PostConstruct, classChain(type).reverse());
}

/** A subclass's come first. */
export function preDestroyMethods(type: ClassMetadata): string[] {
  return methodsWith(PreDestroy, classChain(type));
}

/** Marks the processor that calls `@PreDestroy` methods, so that one which is also the destroy method is not called twice. */
export const CALLS_PRE_DESTROY = Symbol('calls @PreDestroy');
