import { Lazy, Named, Qualifier } from '../metadata/annotations/components';
import { Autowired, Inject, Resource, Value } from '../metadata/annotations/members';
import { annotationTypeOf, type MergedAnnotation } from '../metadata/annotations/model';
import type { SourcePosition } from '../base/errors/problem';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import { ClassMetadata, type FieldMetadata, type ParameterMetadata } from '../metadata/class-metadata';
import type { MetadataReader } from '../metadata/metadata-reader';
import { settled } from '../metadata/generics';
import { isBuiltIn, isNothing, named, NONE, tupleOf, UNKNOWN, withoutNothing, type Class, type TypeRef } from '../metadata/types';

/** How the matching beans are handed over. */
export type Shape = 'one' | 'provider' | 'array' | 'set' | 'map' | 'record';

/** A label to look for, or a custom qualifier annotation that the bean must carry too. */
export interface QualifierUse {
  readonly label: string | undefined;
  readonly custom?: MergedAnnotation;
}

/** A request for beans: a parameter, a field, a `ref`, or a call of `getBean`. */
export class InjectionPoint {
  shape: Shape = 'one';
  /** The type as declared, where `type` is its element's. */
  declared: TypeRef;
  optional = false;
  /** A collection may be empty. */
  mayBeEmpty = false;
  /** The field's or parameter's name, which decides among equals. */
  name: string | undefined = undefined;
  /** A parameter's place, for errors where it has no name. */
  index = 0;
  /** Asks for this very bean. */
  beanName: string | undefined = undefined;
  /** Where no bean has `beanName`, the type decides. */
  fallsBackToType = false;
  qualifiers: readonly QualifierUse[] = NONE;
  lazy = false;
  /** The text of `@Value`. */
  value: string | undefined = undefined;
  /** The key to bind, for a class with `@ConfigurationProperties`. The point then has a `value` too, as no bean answers it. */
  key: string | undefined = undefined;
  /** A rest parameter, which takes each item as one argument. */
  isRest = false;
  /** A call of `getBean`, to which the rules of injection alone do not apply. */
  isLookup = false;
  /** A lookup that still makes the asker depend on the bean: `dependsOn`, or a call of a `@Bean` method. */
  isDependency = false;
  /** A superclass's parameter of no known type, which a mixin passes on. It is left out, with a warning. */
  isUnreadable = false;
  source: AnnotatedTypeMetadata | undefined = undefined;

  constructor(public type: TypeRef) {
    this.declared = type;
  }

  static byName(beanName: string): InjectionPoint {
    return new InjectionPoint(UNKNOWN).with({ beanName, isLookup: true });
  }

  get position(): SourcePosition | undefined {
    return this.source?.position;
  }

  get isCollection(): boolean {
    return this.shape !== 'one' && this.shape !== 'provider';
  }

  with(changes: Partial<InjectionPoint>): InjectionPoint {
    return Object.assign(new InjectionPoint(this.type), this, changes);
  }
}

const SHAPES = new Map<string, [Shape, elementIndex: number]>([
  ['ObjectProvider', ['provider', 0]], ['Set', ['set', 0]], ['ReadonlySet', ['set', 0]],
  ['Map', ['map', 1]], ['ReadonlyMap', ['map', 1]], ['Record', ['record', 1]],
]);

function readShape(point: InjectionPoint): void {
  const { type } = point;
  if (type.kind === 'array' && !tupleOf(type)) [point.shape, point.type] = ['array', type.element];
  if (type.kind !== 'named') return;
  const { className } = type.declaration;
  const found = SHAPES.get(className);
  if (!found || !isBuiltIn(type, className)) return;
  const [shape, index] = found;
  // A map whose keys are not names is a bean like any other.
  if (index === 1 && type.typeArguments.length > 0 && type.typeArguments[0].kind !== 'string') return;
  [point.shape, point.type] = [shape, type.typeArguments[index] ?? UNKNOWN];
}

export function qualifiersOn(element: AnnotatedTypeMetadata): QualifierUse[] {
  const qualifier = annotationTypeOf(Qualifier);
  return [...element.findAll(Qualifier), ...element.findAll(Named)].map((each) => ({
    label: each.raw.value as string | undefined,
    custom: each.type === qualifier ? each.carrier : undefined,
  }));
}

function readToken(point: InjectionPoint, token: unknown, types: MetadataReader): void {
  if (typeof token === 'string') {
    point.beanName = token;
  } else if (Array.isArray(token)) {
    readToken(point, token[0], types);
    point.shape = 'array';
  } else if (typeof token === 'function' && !token.prototype) {
    readToken(point, token(), types);
  } else if (typeof token === 'function' || token instanceof ClassMetadata) {
    point.type = named(types.of(token as Class | ClassMetadata));
  }
}

function readAnnotations(point: InjectionPoint, element: AnnotatedTypeMetadata, types: MetadataReader): void {
  point.qualifiers = [...point.qualifiers, ...qualifiersOn(element).filter(({ label, custom }) => label || custom)];
  point.lazy = element.raw(Lazy)?.value ?? point.lazy;
  point.value = element.raw(Value)?.value ?? point.value;
  const inject = element.raw(Inject);
  if (inject) readToken(point, inject.token, types);
  if (inject?.optional || element.raw(Autowired)?.required === false) point.optional = true;
  const factory = point.isCollection ? undefined : point.qualifiers.find(({ label }) => typeof label === 'string' && label[0] === '&');
  if (factory) point.beanName = factory.label;
  const resource = element.raw(Resource);
  if (resource) [point.beanName, point.fallsBackToType] = [resource.name ?? point.name, resource.name === undefined];
}

/** Adds what a point was given to the arguments of a call. */
export function addArgument(args: unknown[], point: InjectionPoint, value: unknown): void {
  if (!point.isRest) args.push(value);
  else if (Array.isArray(value)) for (const item of value) args.push(item);
  else if (value !== undefined) args.push(value);
}

/** `method` is the injected method that a parameter belongs to, whose annotations count for its parameters. */
export function pointFor(
  element: ParameterMetadata | FieldMetadata,
  type: TypeRef,
  types: MetadataReader,
  method?: AnnotatedTypeMetadata,
): InjectionPoint {
  const point = new InjectionPoint(withoutNothing(settled(withoutNothing(type))));
  point.source = element;
  point.name = element.name;
  point.optional = element.optional || (type.kind === 'union' && type.members.some(isNothing));
  point.isRest = 'isRest' in element && element.isRest;
  readShape(point);
  if (method) readAnnotations(point, method, types);
  if (element.annotations.length > 0) readAnnotations(point, element, types);
  // A bound goes by shape, so the bean that a qualifier names need not say that it implements it.
  if (point.qualifiers.length === 0) point.type = settled(point.type);
  else if (point.type === point.declared && withoutNothing(type).unsaid) point.type = UNKNOWN;
  return point;
}
