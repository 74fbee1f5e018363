import { didYouMean, type AnnotatedTypeMetadata, type AnnotationKey, type ClassMetadata, type Problem } from '../../../container';
import { Command, Setting, Settings, View } from '../plugin-api/annotations';

function* check<A extends object>(
  target: AnnotatedTypeMetadata, annotation: AnnotationKey<A> & { annotationName: string }, known: (keyof A & string)[],
): Generator<Problem> {
  for (const key of Object.keys(target.getAnnotationAttributes(annotation) ?? {})) {
    if ((known as string[]).includes(key)) continue;
    yield {
      code: 'unknown-option',
      summary: `@${annotation.annotationName} has no option "${key}", so it is ignored.${didYouMean(key, known)}`,
      position: target.getAnnotationPosition(annotation),
      fix: `use one of ${known.join(', ')}.`,
    };
  }
}

/** With no build step, no type checker has told the author of a misspelt option. */
export function* unknownOptionsOf(type: ClassMetadata): Generator<Problem> {
  yield* check(type, View, ['title', 'page', 'icon']);
  yield* check(type, Settings, ['title']);
  if (!type.hasAnnotatedMembers) return;
  for (const member of [...type.fields, ...type.methods]) {
    yield* check(member, Command, ['title', 'description']);
    yield* check(member, Setting, ['title', 'description', 'key', 'default', 'choices', 'min', 'max', 'integer', 'pattern']);
  }
}
