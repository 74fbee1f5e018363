import type { AnnotationKey } from './annotations/define';
import type { AnnotationUse } from './annotations/model';
import type { SourcePosition } from '../base/errors/problem';
import { AnnotatedTypeMetadata } from './annotated';
import { NONE, type Class, type Limits, type NamedType, type TypeRef } from './types';

type Init<T, K extends keyof T> = Pick<T, K> & { annotations: readonly AnnotationUse[]; position: SourcePosition | undefined };

/** A parameter of a constructor, a method or a function type. */
export class ParameterMetadata extends AnnotatedTypeMetadata {
  /** Reflection does not know it, and a destructured parameter has none. */
  readonly name: string | undefined;
  readonly type: TypeRef;
  /** It has a `?` or a default. */
  readonly optional: boolean;
  /** @internal It is written with `...`, and `type` is that of the whole list. */
  readonly isRest: boolean;
  readonly position: SourcePosition | undefined;
  /** @internal */
  readonly annotations: readonly AnnotationUse[];

  /** @internal */
  constructor(init: Init<ParameterMetadata, 'name' | 'type' | 'optional'> & { isRest?: boolean }) {
    super();
    this.name = init.name;
    this.type = init.type;
    this.optional = init.optional;
    this.isRest = init.isRest === true;
    this.position = init.position;
    this.annotations = init.annotations;
  }
}

/** A field or accessor of a class, or a property of an interface. */
export class FieldMetadata extends AnnotatedTypeMetadata {
  readonly name: string;
  readonly declaringClass: ClassMetadata;
  /** As declared, else the type of a literal initial value. */
  readonly type: TypeRef;
  readonly optional: boolean;
  readonly isStatic: boolean;
  readonly isAbstract: boolean;
  /** Its initial value, where that is plain data that can be read from the source. */
  readonly initialValue: unknown;
  readonly position: SourcePosition | undefined;
  /** @internal */
  readonly annotations: readonly AnnotationUse[];

  /** @internal */
  constructor(init: Init<FieldMetadata, 'name' | 'declaringClass' | 'type' | 'optional' | 'isStatic' | 'isAbstract' | 'initialValue'>) {
    super();
    this.name = init.name;
    this.declaringClass = init.declaringClass;
    this.type = init.type;
    this.optional = init.optional;
    this.isStatic = init.isStatic;
    this.isAbstract = init.isAbstract;
    this.initialValue = init.initialValue;
    this.position = init.position;
    this.annotations = init.annotations;
  }
}

/** A method of a class or an interface. */
export class MethodMetadata extends AnnotatedTypeMetadata {
  readonly name: string;
  readonly declaringClass: ClassMetadata;
  readonly parameters: readonly ParameterMetadata[];
  /** As declared, else the class of a lone `return new X(...)`. */
  readonly returnType: TypeRef;
  /** @internal Reads the very class of its result, where source shows that. `returnType` may be one above it. */
  readonly constructs: (() => TypeRef) | undefined;
  /** @internal It has a `?`. */
  readonly optional: boolean;
  readonly isStatic: boolean;
  readonly isAbstract: boolean;
  readonly position: SourcePosition | undefined;
  /** @internal */
  readonly annotations: readonly AnnotationUse[];

  /** @internal */
  constructor(
    init: Init<MethodMetadata, 'name' | 'declaringClass' | 'parameters' | 'returnType' | 'isStatic' | 'isAbstract'>,
    optional = false,
    constructs?: () => TypeRef,
  ) {
    super();
    this.constructs = constructs;
    this.optional = optional;
    this.name = init.name;
    this.declaringClass = init.declaringClass;
    this.parameters = init.parameters;
    this.returnType = init.returnType;
    this.isStatic = init.isStatic;
    this.isAbstract = init.isAbstract;
    this.position = init.position;
    this.annotations = init.annotations;
  }
}

/**
 * What Java's reflection would tell about a class, an interface or an alias. There is one object for each declaration,
 * and nothing here runs the declaring module but `loadClass`. Members are the type's own, in source order.
 */
export abstract class ClassMetadata extends AnnotatedTypeMetadata {
  abstract readonly className: string;
  abstract readonly kind: 'class' | 'interface' | 'alias';
  abstract readonly isAbstract: boolean;
  /** The plugin that declares it, in the host. */
  abstract readonly owner: string | undefined;
  abstract readonly typeParameters: readonly string[];
  abstract readonly superclass: NamedType | undefined;
  /** What a class implements, or an interface extends. */
  abstract readonly interfaces: readonly NamedType[];
  /** What an alias stands for. */
  abstract readonly aliasOf: TypeRef | undefined;
  /** Undefined where the class has no constructor of its own. */
  abstract readonly constructorParameters: readonly ParameterMetadata[] | undefined;
  abstract readonly fields: readonly FieldMetadata[];
  abstract readonly methods: readonly MethodMetadata[];
  /** The classes that its static fields hold. */
  abstract readonly memberClasses: readonly ClassMetadata[];

  /** @internal Whether `implements` could be read, as in TypeScript source. Where not, callbacks are known by their method names. */
  abstract readonly declaresInterfaces: boolean;
  /** @internal The names of its own instance methods. */
  abstract readonly methodNames: readonly string[];
  /** Whether a member of its own, or a parameter of one, has an annotation. Cheap, so that most classes never have their members read. */
  abstract readonly hasAnnotatedMembers: boolean;
  /** @internal Kept by `callbacksOf`. */
  callbacks = -1;

  /** @internal At least those of `methodNames` that a callback interface has. Cheap: it is read for every bean at every start. */
  get possibleCallbacks(): readonly string[] {
    return this.methodNames;
  }

  /** @internal Whether its constructor hands the arguments after `constructorParameters` to the superclass's. */
  get passesArgumentsOn(): boolean {
    return false;
  }

  /** @internal Its decorated members that are `#private`, computed or generators, by names that begin with `#`, `[` and `*`. */
  get uncalledMembers(): readonly Pick<FieldMetadata, 'name' | 'annotations' | 'position'>[] {
    return NONE;
  }

  /** @internal The bounds and defaults of `typeParameters`, where any has one. They may mention the parameters. */
  get typeLimits(): readonly Limits[] {
    return NONE;
  }

  /** @internal What its own index signature gives. */
  get indexType(): TypeRef | undefined {
    return undefined;
  }

  /** @internal Whether any parameter of its constructor may have an annotation. */
  get hasAnnotatedParameters(): boolean {
    return false;
  }

  /** The class itself. Runs its module if that has not happened yet. */
  abstract loadClass(): Class;

  /** @internal */
  override resolve(): unknown {
    return this.loadClass();
  }

  /** The methods with that annotation, its own and then inherited ones that it does not annotate again. */
  getAnnotatedMethods(annotation: AnnotationKey): readonly MethodMetadata[] {
    const own = this.hasAnnotatedMembers ? this.methods.filter((method) => method.isAnnotated(annotation)) : NONE;
    return withInherited(own, this.superclass?.declaration.getAnnotatedMethods(annotation));
  }

  /** The fields with that annotation, its own and then inherited ones that it does not annotate again. */
  getAnnotatedFields(annotation: AnnotationKey): readonly FieldMetadata[] {
    const own = this.hasAnnotatedMembers ? this.fields.filter((field) => field.isAnnotated(annotation)) : NONE;
    return withInherited(own, this.superclass?.declaration.getAnnotatedFields(annotation));
  }

  /** Whether it is `other`, or has it above it through `extends` and `implements`. */
  isSubtypeOf(other: ClassMetadata): boolean {
    return this === other
      || this.superclass?.declaration.isSubtypeOf(other) === true
      || this.interfaces.some(({ declaration }) => declaration.isSubtypeOf(other));
  }
}

function withInherited<M extends { name: string }>(own: readonly M[], inherited: readonly M[] | undefined): readonly M[] {
  if (!inherited?.length) return own;
  return [...own, ...inherited.filter(({ name }) => !own.some((member) => member.name === name))];
}

/** Spring's name for the metadata of the class that a selector, a registrar or a filter is given. */
export type AnnotationMetadata = ClassMetadata;
