import type { Problem } from '../base/errors/problem';
import { AnnotationCheck } from '../features/annotation-checks/annotation-check';
import { containerRules } from '../features/annotation-checks/rules';
import { Component, Controller, Repository, Service } from '../metadata/annotations/components';
import { annotationTypeOf } from '../metadata/annotations/model';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ContextParts } from './parts';

const STEREOTYPES = new Set([Component, Service, Repository, Controller].map(annotationTypeOf));
let check: AnnotationCheck | undefined;

/** Warns of what has no effect in the annotations of the application's own beans. A host sees to its plugins' classes. */
export function warnOfAnnotations({ classes, registry, reporter }: ContextParts): void {
  const seen = new Set<ClassMetadata>();
  const problems: Problem[] = [];
  classes.path.withoutRunning(() => {
    for (const entry of registry.names.entries.values()) {
      if (entry.owner !== undefined || entry.manual || entry.isPlumbing) continue;
      try {
        collect(entry.type?.actual ?? entry.type?.declared, seen, problems);
      } catch {
        // An annotation that cannot be read at all is an error for whoever needs it.
      }
    }
  });
  for (const problem of problems) reporter.warn(undefined, problem);
}

function collect(first: ClassMetadata | undefined, seen: Set<ClassMetadata>, problems: Problem[]): void {
  for (let type = first; type; type = type.superclass?.declaration) {
    if (!mayBeAtFault(type) || seen.has(type) || type.owner !== undefined) continue;
    seen.add(type);
    problems.push(...(check ??= new AnnotationCheck(containerRules())).problemsOf(type));
  }
}

/** Most classes have a bare `@Component()` and no more. */
function mayBeAtFault({ annotations, hasAnnotatedMembers, hasAnnotatedParameters }: ClassMetadata): boolean {
  if (hasAnnotatedMembers || hasAnnotatedParameters || annotations.length > 1) return true;
  return annotations.length === 1 && !(STEREOTYPES.has(annotations[0].type) && annotations[0].knownArguments?.length === 0);
}
