import type { AnnotationUse } from '../../metadata/annotations/model';
import type { SourcePosition } from '../../base/errors/problem';
import { ClassMetadata, type FieldMetadata, type MethodMetadata, type ParameterMetadata } from '../../metadata/class-metadata';
import type { MetadataReader } from '../../metadata/metadata-reader';
import { OpaqueType } from '../../metadata/opaque-type';
import { ReflectedClass } from '../../metadata/reflected-class';
import { NONE, type Class, type NamedType } from '../../metadata/types';

/** A type that a library exports. It is only a name until the library has run, and then what reflection says of its class. */
export class LibraryType extends ClassMetadata {
  private described: ClassMetadata;

  constructor(private readonly name: string, readonly position: SourcePosition, readonly loadLibrary: () => void) {
    super();
    this.described = new OpaqueType(name);
  }

  get isBound(): boolean { return this.described instanceof ReflectedClass; }
  get className(): string { return this.name; }
  // Most likely a class, and whoever needs to know must load it.
  get kind(): 'class' {
    return 'class';
  }
  get isAbstract(): boolean {
    return false;
  }
  get owner(): undefined {
    return undefined;
  }
  get typeParameters(): readonly string[] {
    return NONE;
  }
  get interfaces(): readonly NamedType[] {
    return NONE;
  }
  get aliasOf(): undefined {
    return undefined;
  }
  get declaresInterfaces(): boolean {
    return false;
  }
  get superclass(): NamedType | undefined {
    return this.described.superclass;
  }
  get annotations(): readonly AnnotationUse[] {
    return this.described.annotations;
  }
  get constructorParameters(): readonly ParameterMetadata[] | undefined {
    return this.described.annotations.length ? this.described.constructorParameters : undefined;
  }
  get fields(): readonly FieldMetadata[] {
    return this.described.fields;
  }
  get methods(): readonly MethodMetadata[] {
    return this.described.methods;
  }
  get memberClasses(): readonly ClassMetadata[] {
    return NONE;
  }
  get methodNames(): readonly string[] {
    return this.described.methodNames;
  }
  get hasAnnotatedMembers(): boolean {
    return this.described.hasAnnotatedMembers;
  }

  loadClass(): Class {
    if (!this.isBound) this.loadLibrary();
    return this.described.loadClass();
  }

  bind(type: Class, reader: MetadataReader): void {
    this.described = new ReflectedClass(type, reader);
    this.callbacks = -1;
    reader.bind(type, this);
    // Its supertypes are known from now on, so whatever was worked out without them must be dropped.
    if (this.superclass) reader.revision++;
  }
}
