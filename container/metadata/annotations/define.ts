import { ContainerError } from '../../base/errors/errors';
import { positionInStack } from '../../base/errors/thrown';
import { AnnotationType, type AnnotationTarget, type AnnotationUse, type Attributes } from './model';
import { postpone, record, recordPostponed } from './recorded';

/** An annotation as a legacy decorator. It fits a class, a method, a field or a parameter. */
export type Decorator = (target: object, member?: string | symbol, detail?: unknown) => void;

/** What an annotation gives when it is called: a decorator of both kinds. */
type EitherDecorator = ((value: unknown, context: DecoratorContext) => void) & Decorator;

/** What `getAnnotationAttributes` takes: any annotation whose attributes are `A`. */
export interface AnnotationKey<A = unknown> {
  readonly annotationName: string;
  /** Only carries the type; it is never set. */
  readonly attributeTypes?: A;
}

type Shorthand<A> = 'value' extends keyof A ? ({} extends Omit<A, 'value'> ? A['value'] : never) : never;
type AnnotationArguments<A> = [A] extends [void] ? [] : {} extends A ? [attributes?: A | Shorthand<A>] : [attributes: A | Shorthand<A>];

/** An annotation made by `defineAnnotation`. A lone argument that is no plain object stands for `{ value }`. */
export interface Annotation<A = void> extends AnnotationKey<[A] extends [void] ? object : A> {
  (...args: AnnotationArguments<A>): EitherDecorator;
}

/** May stand among the meta-annotations of `defineAnnotation`. */
export interface AnnotationOptions<A> {
  readonly defaults?: Partial<A>;
  /** Spring's `@AliasFor`: `{ name: [Component, 'value'] }` makes `name` stand for that attribute of a meta-annotation. */
  readonly aliases?: { readonly [K in keyof A]?: readonly [annotation: AnnotationKey, attribute: string] };
  /** Allows it more than once in one place. Read them all with `getAllAnnotationAttributes`. */
  readonly repeatable?: boolean;
  /** Spring's `@Target`: anywhere else it gives a warning. */
  readonly targets?: readonly AnnotationTarget[];
}

function misuse(code: string, summary: string, fix: string): ContainerError {
  return new ContainerError({ code, summary, fix, position: positionInStack(new Error().stack) });
}

const isStandardContext = (value: unknown): value is DecoratorContext => typeof value === 'object' && value !== null && 'kind' in value;

function isRepeated(uses: readonly AnnotationUse[]): boolean {
  const [latest] = uses;
  return uses.length > 1 && !latest.type.options.repeatable && uses.some((use) => use !== latest && use.type === latest.type);
}

function plainName({ type }: AnnotationUse, name: string | symbol, isPrivate: boolean): string {
  if (typeof name === 'string' && !isPrivate) return name;
  const kind = isPrivate ? 'has a private name' : 'is named by a symbol';
  throw misuse('invalid-annotation', `@${type.name} is on a member that ${kind}.`, 'give the member a plain name.');
}

/** Another decorator may have put a subclass in the place of the class that declares a method. */
function holderOf(method: string, first: object): object {
  let holder: object | null = first;
  while (holder && !Object.hasOwn(holder, method)) holder = Object.getPrototypeOf(holder) as object | null;
  return holder ?? first;
}

function applyToMember(use: AnnotationUse, context: ClassMemberDecoratorContext): unknown {
  const name = plainName(use, context.name, context.private);
  if (!context.metadata) {
    throw misuse('standard-decorators', `@${use.type.name} was compiled as a standard decorator that is not told of its class.`,
      'compile with TypeScript 5.2 or later, or set "experimentalDecorators": true in tsconfig.json.');
  }
  const position = use.type.needsFile ? positionInStack(new Error().stack) : undefined;
  postpone(context.metadata, (type) => {
    const target = context.static ? type : (Reflect.get(type, 'prototype') as object);
    record(use, context.kind === 'method' ? holderOf(name, target) : target, name, undefined).position ??= position;
  });
  if (context.kind !== 'field' || context.static) return undefined;
  // A decorated field is always set. With no value of its own it must not hide what a superclass or a processor has provided.
  return function (this: object, initial: unknown): unknown {
    return initial === undefined ? Reflect.get(this, name) : initial;
  };
}

function decoratorFor(use: AnnotationUse): Decorator {
  const { type } = use;
  const decorator = (target: object, key?: string | symbol | DecoratorContext, detail?: unknown): unknown => {
    if (isStandardContext(key)) {
      if (key.kind !== 'class') return applyToMember(use, key);
      if (key.metadata) recordPostponed(key.metadata, target);
    }
    const member = key === undefined || isStandardContext(key) ? undefined : plainName(use, key, false);
    const recorded = record(use, target, member, typeof detail === 'number' ? detail : undefined);
    if (member === undefined && detail === undefined && isRepeated(recorded.annotations)) {
      throw misuse('invalid-annotation', `@${type.name} is on one class twice.`, 'remove one, or define it with { repeatable: true }.');
    }
    if (type.needsFile) recorded.position ??= positionInStack(new Error().stack);
    return undefined;
  };
  use.attach(decorator);
  return decorator;
}

/** `@Component` without its brackets is called with what a decorator gets. */
function isAppliedBare(args: readonly unknown[]): boolean {
  const [target, member] = args;
  if (args.length === 2) return isStandardContext(member) && typeof member.addInitializer === 'function';
  return args.length === 3 && Object(target) === target && (typeof member === 'string' || typeof args[2] === 'number');
}

function toRuntime(type: AnnotationType): AnnotationKey & ((...args: unknown[]) => Decorator) {
  let plain: Decorator | undefined;
  const annotation = (...args: unknown[]): Decorator => {
    if (args.length === 0) return (plain ??= decoratorFor(type.use(args)));
    if (isAppliedBare(args)) throw misuse('invalid-annotation', `@${type.name} has no brackets.`, `write @${type.name}().`);
    return decoratorFor(type.use(args));
  };
  type.attach(annotation);
  return Object.assign(annotation, { annotationName: type.name });
}

/**
 * Makes an annotation. Whatever carries it also carries its meta-annotations, so
 * `defineAnnotation('Gateway', Service(), Lazy())` is a stereotype for lazy services.
 */
export function defineAnnotation<A = void>(name: string, ...metaAnnotations: (Decorator | AnnotationOptions<A>)[]): Annotation<A> {
  if (typeof name !== 'string' || !name) {
    throw misuse('invalid-annotation', 'An annotation needs a name.', "pass one first: defineAnnotation('Name').");
  }
  return toRuntime(new AnnotationType(name, metaAnnotations)) as unknown as Annotation<A>;
}

/** One of the container's own annotations, which take positional arguments. */
export type BuiltInAnnotation<Args extends unknown[], A> = AnnotationKey<A> & ((...args: Args) => EitherDecorator);

export function builtIn<Args extends unknown[], A extends object>(
  name: string,
  read: (...args: Args) => A,
  { meta = [], needsFile = false }: { meta?: (Decorator | AnnotationOptions<A>)[]; needsFile?: boolean } = {},
): BuiltInAnnotation<Args, A> {
  const type = new AnnotationType(name, meta);
  type.readArguments = (args) => read(...(args as Args)) as Attributes;
  type.needsFile ||= needsFile;
  type.isBuiltIn = true;
  return toRuntime(type) as unknown as BuiltInAnnotation<Args, A>;
}

/** For an argument without which the annotation cannot work at all. */
export function asText(value: string, annotation: string): string {
  if (typeof (value ?? '') === 'string') return value;
  const summary = `@${annotation} takes text, and is given ${Array.isArray(value) ? 'a list' : `a value of the type ${typeof value}`}.`;
  throw new ContainerError({ code: 'unexpected-argument', summary, fix: `write @${annotation}('...').` });
}
