import { ContainerError } from '../../base/errors/errors';
import type { SourcePosition } from '../../base/errors/problem';
import { isPlainObject } from '../../base/plain-object';
import type { TypeRef } from '../types';

export type Attributes = Readonly<Record<string, unknown>>;

/** Something in a decorator's arguments that the static reader knows without running its module: a class or an annotation. */
export abstract class Reference {
  /** @internal The run-time value. May load a module. */
  abstract resolve(): unknown;
}

/** How a `defineAnnotation` that was only read reaches its run-time twin. */
export interface Declaration {
  /** The annotation, if its module has run. */
  peek(): unknown;
  load(): unknown;
  /** Its type argument, where the source has types. */
  attributeType(): TypeRef | undefined;
}

/** Where an annotation may stand. An accessor counts as a field. */
export type AnnotationTarget = 'class' | 'method' | 'field' | 'parameter';

interface Options {
  readonly defaults?: Attributes;
  readonly aliases?: Readonly<Record<string, readonly [annotation: unknown, attribute: string]>>;
  readonly repeatable?: boolean;
  readonly targets?: readonly AnnotationTarget[];
}

const MODEL = Symbol('beanhost.annotation');
const runtimeUses = new WeakMap<object, AnnotationUse>();

/** The model behind `Component`, in either its static or its run-time form. */
export function annotationTypeOf(value: unknown): AnnotationType | undefined {
  if (typeof value === 'function') return (value as { [MODEL]?: AnnotationType })[MODEL];
  return value instanceof AnnotationType ? value : undefined;
}

/** The model behind `Component()`, in either its static or its run-time form. */
export function annotationUseOf(value: unknown): AnnotationUse | undefined {
  return value instanceof AnnotationUse ? value : runtimeUses.get(value as object);
}

/** As in Java, a lone argument is the attribute `value`. */
function readSingleArgument([first]: readonly unknown[]): Attributes {
  if (first === undefined) return {};
  return isPlainObject(first) ? first : { value: first };
}

function bitFor(name: string): number {
  let hash = 0;
  for (let index = 0; index < name.length; index++) hash = (hash * 7 + name.charCodeAt(index)) % 30_011;
  return 1 << hash % 30;
}

/** One kind of annotation. Both readers build it from the arguments of `defineAnnotation`. */
export class AnnotationType extends Reference {
  readonly metaAnnotations: AnnotationUse[] = [];
  readonly options: Options = {};
  readArguments: (args: readonly unknown[]) => Attributes = readSingleArgument;
  /** Whether a class with this annotation must know its file, because paths are relative to it. */
  needsFile = false;
  isBuiltIn = false;
  /** A hash of the name, and those of all that it carries. They rule out most searches at once. */
  readonly bit: number;
  readonly bits: number;
  private runtimeValue: unknown;

  constructor(readonly name: string, parts: readonly unknown[], readonly declaration?: Declaration) {
    super();
    this.bits = this.bit = bitFor(name);
    for (const part of parts) {
      const use = annotationUseOf(part) ?? annotationTypeOf(part)?.use([]);
      if (use) this.metaAnnotations.push(use);
      else Object.assign(this.options, part);
      if (use) this.bits |= use.type.bits;
      if (use?.type.needsFile) this.needsFile = true;
    }
  }

  use(args: readonly unknown[]): AnnotationUse {
    return new AnnotationUse(this, args);
  }

  attach(runtimeValue: object): void {
    this.runtimeValue = runtimeValue;
    Object.defineProperty(runtimeValue, MODEL, { value: this });
  }

  /** Never loads a module: whoever holds the run-time annotation has run its module already. */
  is(other: AnnotationType): boolean {
    return this === other || (this.name === other.name && this.identity() === other.identity());
  }

  private identity(): unknown {
    return (this.runtimeValue ??= this.declaration?.peek()) ?? this;
  }

  resolve(): unknown {
    return (this.runtimeValue ??= this.declaration?.load());
  }
}

/** An annotation as it stands on one class, member or parameter. */
export class AnnotationUse {
  private closure: MergedAnnotation[] | undefined;
  private list: readonly AnnotationUse[] | undefined;

  /** `args` may hold `Reference`s. A function gives them on first need, for arguments that only running the module can tell. */
  constructor(
    readonly type: AnnotationType,
    private args: readonly unknown[] | ((mayRun: boolean) => readonly unknown[] | undefined),
    readonly position?: SourcePosition,
  ) {}

  get arguments(): readonly unknown[] {
    return typeof this.args === 'function' ? (this.args = this.args(true)!) : this.args;
  }

  /** Undefined while only running the module could tell. */
  get knownArguments(): readonly unknown[] | undefined {
    return typeof this.args === 'function' ? this.args(false) : this.args;
  }

  /** One list for all the classes that have only this annotation. */
  get alone(): readonly AnnotationUse[] {
    return (this.list ??= [this]);
  }

  attach(decorator: object): void {
    runtimeUses.set(decorator, this);
  }

  /** This annotation and all that it carries, nearest first. */
  get merged(): readonly MergedAnnotation[] {
    if (!this.closure) {
      this.closure = [new MergedAnnotation(this, undefined)];
      for (const carrier of this.closure) {
        for (const meta of carrier.type.metaAnnotations) this.closure.push(new MergedAnnotation(meta, carrier));
      }
    }
    return this.closure;
  }
}

function resolveReferences(value: unknown): unknown {
  if (value instanceof Reference) return value.resolve();
  if (Array.isArray(value)) return value.map(resolveReferences);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolveReferences(each)]));
}

/** An annotation with its defaults filled in, and with what the annotations that carry it override. */
export class MergedAnnotation {
  readonly type: AnnotationType;
  private cached: Attributes | undefined;

  constructor(readonly use: AnnotationUse, readonly carrier: MergedAnnotation | undefined) {
    this.type = use.type;
  }

  get position(): SourcePosition | undefined {
    return this.carrier ? this.carrier.position : this.use.position;
  }

  /** The attributes with classes and annotations still as `Reference`s, so that no module is loaded for them. */
  get raw(): Attributes {
    return (this.cached ??= this.merge());
  }

  get attributes(): Attributes {
    return resolveReferences(this.raw) as Attributes;
  }

  private readArguments(): Attributes {
    const { arguments: args, position } = this.use;
    try {
      return this.type.readArguments(args);
    } catch (thrown) {
      throw thrown instanceof ContainerError && !thrown.problem.position ? thrown.amend({ position }) : thrown;
    }
  }

  private merge(): Attributes {
    const attributes: Record<string, unknown> = { ...this.type.options.defaults };
    for (const [key, value] of Object.entries(this.readArguments())) {
      if (value !== undefined) attributes[key] = value;
    }
    for (let outer = this.carrier; outer; outer = outer.carrier) {
      for (const [key, [target, targetKey]] of Object.entries(outer.type.options.aliases ?? {})) {
        if (annotationTypeOf(target)?.is(this.type) && outer.raw[key] !== undefined) attributes[targetKey] = outer.raw[key];
      }
    }
    return attributes;
  }
}
