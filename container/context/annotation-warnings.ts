import { AnnotationCheck } from '../features/annotation-checks/annotation-check';
import { containerRules } from '../features/annotation-checks/rules';
import { Component, Controller, Repository, Service } from '../metadata/annotations/components';
import { annotationTypeOf } from '../metadata/annotations/model';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ContextParts } from './parts';

const STEREOTYPES = new Set([Component, Service, Repository, Controller].map(annotationTypeOf));
let check: AnnotationCheck | undefined;

/** Warns of what has no effect in the annotations of the application's own beans. A host sees to its plugins' classes. */
export function warnOfAnnotations({ registry, reporter }: ContextParts): void {
  const seen = new Set<ClassMetadata>();
  for (const entry of registry.names.entries.values()) {
    if (entry.owner !== undefined || entry.manual || entry.isPlumbing) continue;
    for (let type = entry.type?.actual ?? entry.type?.declared; type; type = type.superclass?.declaration) {
      if (!mayBeAtFault(type) || seen.has(type) || type.owner !== undefined) continue;
      seen.add(type);
      for (const problem of (check ??= new AnnotationCheck(containerRules())).problemsOf(type)) reporter.warn(undefined, problem);
    }
  }
}

/** Most classes have a bare `@Component()` and no more. */
function mayBeAtFault({ annotations, hasAnnotatedMembers, hasAnnotatedParameters }: ClassMetadata): boolean {
  if (hasAnnotatedMembers || hasAnnotatedParameters || annotations.length > 1) return true;
  return annotations.length === 1 && !(STEREOTYPES.has(annotations[0].type) && annotations[0].knownArguments?.length === 0);
}
