import 'reflect-metadata/lite';
import type { AnnotationUse } from './annotations/model';
import { recordedOn, type Recorded, type RecordedMember } from './annotations/recorded';
import type { SourcePosition } from '../base/errors/problem';
import { ClassMetadata, FieldMetadata, MethodMetadata, ParameterMetadata } from './class-metadata';
import type { MetadataReader } from './metadata-reader';
import { named, NONE, UNKNOWN, type Class, type NamedType, type TypeRef } from './types';

/** The compiler recorded no type at all. An interface, by contrast, is recorded as `Object`. */
export const NOT_EMITTED: TypeRef = { kind: 'unknown' };

const SIMPLE_TYPES = new Map<unknown, TypeRef>([
  [String, { kind: 'string' }], [Number, { kind: 'number' }], [Boolean, { kind: 'boolean' }], [BigInt, { kind: 'bigint' }],
  [Symbol, { kind: 'symbol' }], [Array, { kind: 'array', element: UNKNOWN }], [Object, UNKNOWN], [Function, UNKNOWN],
]);

/** The first constructor in a class's text is `(...args) { super(...args)`, which is also what compilers write to set fields. */
const PASSES_ON = /^\s*\(\s*(?:\.\.\.([\w$]+)\s*)?\)\s*\{[^]*?\bsuper\s*\(\s*\.\.\.(?:\1|arguments)\s*\)/;
const CONSTRUCTOR = /\bconstructor(?=\s*\()/;

/** V8 prepares a quick way for each shape of object that a `.` meets. Every class has a shape of its own, and is read once. */
export const propertyOf = Reflect.get;

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}

const asList = (type: TypeRef): TypeRef => (type.kind === 'array' ? type : { kind: 'array', element: type });

/** Whether the last of a constructor's or method's `count` parameters has `...`, which only its text tells. */
function hasRest(holder: Function, count: number): boolean {
  const list = (isClass(holder) ? /\bconstructor\s*\(([^()]*)\)/ : /^[^(]*\(([^()]*)\)/).exec(Function.prototype.toString.call(holder));
  const written = list?.[1].split(',');
  return written?.length === count && written[count - 1].trim().startsWith('...');
}

/** A class as decorators and `emitDecoratorMetadata` describe it. Types are looked up on each read, as a scan may bind them later. */
export class ReflectedClass extends ClassMetadata {
  readonly className: string;
  private readonly recorded: Recorded | undefined;
  private readonly parent: Class | undefined;

  constructor(private readonly type: Class, private readonly reader: MetadataReader) {
    super();
    const parent: unknown = Object.getPrototypeOf(type);
    this.className = propertyOf(type, 'name');
    this.recorded = recordedOn(type);
    this.parent = typeof parent === 'function' && parent !== Function.prototype ? (parent as Class) : undefined;
  }

  get kind(): 'class' { return 'class'; }
  get isAbstract(): boolean { return false; }
  get typeParameters(): readonly string[] { return NONE; }
  get interfaces(): readonly NamedType[] { return NONE; }
  get aliasOf(): undefined { return undefined; }
  get declaresInterfaces(): boolean { return false; }
  get annotations(): readonly AnnotationUse[] { return this.recorded?.annotations ?? NONE; }
  get hasAnnotatedMembers(): boolean { return this.recorded?.members !== undefined; }
  override get hasAnnotatedParameters(): boolean { return this.recorded?.constructorParameters !== undefined; }
  get owner(): string | undefined { return this.reader.originOf(this.type)?.owner; }
  get position(): SourcePosition | undefined { return this.recorded?.position ?? this.reader.originOf(this.type)?.position; }

  loadClass(): Class {
    return this.type;
  }

  get superclass(): NamedType | undefined {
    return this.parent && named(this.reader.of(this.parent));
  }

  get methodNames(): readonly string[] {
    return Object.getOwnPropertyNames(propertyOf(this.type, 'prototype') ?? {});
  }

  get constructorParameters(): readonly ParameterMetadata[] | undefined {
    const types: unknown[] | undefined = Reflect.getOwnMetadata('design:paramtypes', this.type);
    const annotations = this.recorded?.constructorParameters;
    // A base such as EventEmitter or Error takes options, not beans.
    if (!types && !this.recorded && (!isClass(this.type) || this.source.endsWith('[native code] }'))) return NONE;
    const length = propertyOf(this.type, 'length');
    if (this.passesArgumentsOn) return NONE;
    if (types || annotations || length > 0) return this.parameters(types, annotations ?? NONE, length, this.type);
    // With no types emitted, only the text tells an empty constructor from an inherited one.
    return this.superclass && !CONSTRUCTOR.test(this.source) ? undefined : NONE;
  }

  override get passesArgumentsOn(): boolean {
    if (!this.parent || propertyOf(this.type, 'length') > 0 || this.recorded?.constructorParameters) return false;
    return PASSES_ON.test(this.source.split(CONSTRUCTOR, 2)[1] ?? '');
  }

  get fields(): readonly FieldMetadata[] {
    return (this.recorded?.members ?? NONE)
      .filter((member) => !this.functionOf(member))
      .map(
        (member) =>
          new FieldMetadata({
            ...member,
            declaringClass: this,
            type: Reflect.hasOwnMetadata('design:type', this.holderOf(member), member.name)
              ? this.typeOf(this.design('type', member))
              : NOT_EMITTED,
            optional: false,
            isAbstract: false,
            initialValue: undefined,
            position: this.position,
          }),
      );
  }

  get methods(): readonly MethodMetadata[] {
    const recorded = this.recorded?.members ?? NONE;
    const declared = (isStatic: boolean): RecordedMember[] => Object.getOwnPropertyNames(this.holderOf({ isStatic })).map((name) =>
      recorded.find((each) => each.name === name && each.isStatic === isStatic) ?? { name, isStatic, annotations: [], parameters: [] });
    return [...declared(false), ...declared(true)].flatMap((member) => {
      const method = member.name === 'constructor' ? undefined : this.functionOf(member);
      if (!method) return [];
      const types = this.design('paramtypes', member) as unknown[] | undefined;
      return new MethodMetadata({
        ...member,
        declaringClass: this,
        parameters: this.parameters(types, member.parameters, method.length, method),
        returnType: this.typeOf(this.design('returntype', member)),
        isAbstract: false,
        position: this.position,
      });
    });
  }

  get memberClasses(): readonly ClassMetadata[] {
    const keys = Object.keys(this.type);
    if (keys.length === 0) return NONE;
    return keys.map((key) => Object.getOwnPropertyDescriptor(this.type, key)?.value).filter(isClass).map((type) => this.reader.of(type));
  }

  private get source(): string {
    return Function.prototype.toString.call(this.type);
  }

  private holderOf({ isStatic }: { isStatic: boolean }): object {
    return isStatic ? this.type : this.type.prototype;
  }

  private functionOf(member: RecordedMember): Function | undefined {
    const value: unknown = Object.getOwnPropertyDescriptor(this.holderOf(member), member.name)?.value;
    return typeof value === 'function' && !isClass(value) ? value : undefined;
  }

  private design(key: string, member: RecordedMember): unknown {
    return Reflect.getOwnMetadata(`design:${key}`, this.holderOf(member), member.name);
  }

  private typeOf(emitted: unknown): TypeRef {
    return SIMPLE_TYPES.get(emitted) ?? (typeof emitted === 'function' ? named(this.reader.of(emitted as Class)) : UNKNOWN);
  }

  private parameters(
    types: unknown[] | undefined, annotations: readonly AnnotationUse[][], required: number, holder: Function,
  ): ParameterMetadata[] {
    const parameters: ParameterMetadata[] = [];
    const count = Math.max(types?.length ?? required, annotations.length);
    const { position } = this;
    for (let index = 0; index < count; index++) {
      const type = types ? this.typeOf(types[index]) : NOT_EMITTED;
      // A function's length stops at its first default; rest parameters and wrappers make it 0, which says nothing.
      const optional = index >= required && (required > 0 || type.kind !== 'named') && !annotations[index];
      const init = { name: undefined, type, optional, annotations: annotations[index] ?? NONE, position };
      const isRest = index === count - 1 && index >= required && (type.kind === 'named' || !!annotations[index]) && hasRest(holder, count);
      // For a rest parameter tsc records the type of an item, and SWC that of the list.
      parameters.push(new ParameterMetadata(isRest ? { ...init, isRest, optional: true, type: asList(type) } : init));
    }
    return parameters;
  }
}
