import type { AnnotationKey } from './annotations/define';
import { annotationTypeOf, Reference, type AnnotationType, type AnnotationUse, type MergedAnnotation } from './annotations/model';
import { ContainerError } from '../base/errors/errors';
import type { SourcePosition } from '../base/errors/problem';
import { NONE } from './types';

function typeOf(annotation: AnnotationKey | AnnotationType): AnnotationType {
  const type = annotationTypeOf(annotation);
  if (type) return type;
  throw new ContainerError({
    code: 'invalid-annotation',
    summary: `Expected an annotation, and got ${typeof annotation === 'function' ? 'another function' : String(annotation)}.`,
    fix: 'pass the annotation itself, without calling it: getAnnotationAttributes(Component).',
  });
}

const withBitsOf = (bits: number, use: AnnotationUse): number => bits | use.type.bits;

/** Anything that can carry annotations. A meta-annotation counts as present; nothing is inherited. */
export abstract class AnnotatedTypeMetadata extends Reference {
  /** Where it is declared. Reflection seldom knows. */
  abstract readonly position: SourcePosition | undefined;
  /** @internal In source order. */
  abstract readonly annotations: readonly AnnotationUse[];
  private annotationBits: number | undefined = undefined;

  /** The names of the annotations that are written on it. */
  get annotationNames(): string[] {
    return this.annotations.map((use) => use.type.name);
  }

  /** Whether it has the annotation, directly or through another one. */
  isAnnotated(annotation: AnnotationKey): boolean {
    return this.find(annotation) !== undefined;
  }

  /** The attributes of the nearest such annotation, with its defaults. A class among them is loaded. */
  getAnnotationAttributes<A>(annotation: AnnotationKey<A>): A | undefined {
    return this.find(annotation)?.attributes as A | undefined;
  }

  /** The attributes of every such annotation, in source order. */
  getAllAnnotationAttributes<A>(annotation: AnnotationKey<A>): A[] {
    return this.findAll(annotation).map((each) => each.attributes as A);
  }

  /** Where the annotation is written, for an error about its arguments. */
  getAnnotationPosition(annotation: AnnotationKey): SourcePosition | undefined {
    return this.find(annotation)?.position ?? this.position;
  }

  /** @internal One that is written here beats one that is carried. */
  find(annotation: AnnotationKey | AnnotationType): MergedAnnotation | undefined {
    const type = typeOf(annotation);
    if (((this.annotationBits ??= this.annotations.reduce(withBitsOf, 0)) & type.bit) === 0) return undefined;
    let carried: MergedAnnotation | undefined;
    for (const use of this.annotations) {
      for (const each of use.merged) {
        if (!each.type.is(type)) continue;
        if (!each.carrier) return each;
        carried ??= each;
      }
    }
    return carried;
  }

  /** @internal */
  findAll(annotation: AnnotationKey | AnnotationType): readonly MergedAnnotation[] {
    if (!this.find(annotation)) return NONE;
    const type = typeOf(annotation);
    return this.annotations.flatMap((use) => use.merged.filter((each) => each.type.is(type)));
  }

  /** @internal The attributes with classes left as `ClassMetadata`, so that nothing is loaded. */
  raw<A>(annotation: AnnotationKey<A>): A | undefined {
    return this.find(annotation)?.raw as A | undefined;
  }

  /** @internal */
  resolve(): unknown {
    return this;
  }
}

/** Remembers what follows from annotations alone. Most classes share their list with many others, and then it is worked out once. */
export function byAnnotations<T extends {}>(workOut: (element: AnnotatedTypeMetadata) => T): (element: AnnotatedTypeMetadata) => T {
  const known = new WeakMap<readonly AnnotationUse[], T>();
  return (element) => {
    const { annotations } = element;
    let result = known.get(annotations);
    if (result === undefined) known.set(annotations, (result = workOut(element)));
    return result;
  };
}
