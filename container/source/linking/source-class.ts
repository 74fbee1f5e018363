import { Reference, type AnnotationUse } from '../../metadata/annotations/model';
import { recordedOn, type Recorded } from '../../metadata/annotations/recorded';
import { ContainerError } from '../../base/errors/errors';
import type { SourcePosition } from '../../base/errors/problem';
import { ClassMetadata, FieldMetadata, MethodMetadata, ParameterMetadata } from '../../metadata/class-metadata';
import { NONE, type Class, type Limits, type NamedType, type TypeRef } from '../../metadata/types';
import type { SourceFile } from '../files/source-file';
import { isTypeScript } from '../parsing/swc';
import type { FieldSummary, MethodSummary, ParameterSummary, Ref, TypeDetail, TypeOutline, TypeShape } from '../summary';
import type { ClassModel } from './class-model';
import { DYNAMIC, isContainer } from './evaluator';

interface Supertypes {
  readonly superclass: NamedType | undefined;
  readonly interfaces: readonly NamedType[];
}

interface Members {
  fields?: readonly FieldMetadata[];
  methods?: readonly MethodMetadata[];
  aliasOf?: TypeRef;
  typeLimits?: readonly Limits[];
}

const NO_SUPERTYPES: Supertypes = { superclass: undefined, interfaces: NONE };
/** Those whose supertypes are being read. */
export const resolving = new Set<ClassMetadata>();

function isPlainData(value: unknown): boolean {
  return isContainer(value)
    ? Object.values(value).every(isPlainData)
    : value !== DYNAMIC && !(value instanceof Reference) && typeof value !== 'function';
}

/** A class, an interface or an alias as its source describes it. Every part is worked out when it is first asked for. */
export class SourceClass extends ClassMetadata {
  /** Set once its module has run. */
  runtimeClass: Class | undefined = undefined;
  private uses: readonly AnnotationUse[] | undefined = undefined;
  private parents: Supertypes | undefined;
  private members: Members | undefined = undefined;

  constructor(
    private readonly model: ClassModel,
    readonly file: SourceFile,
    private readonly index: number,
    /** With its namespace or outer class. */
    readonly localName: string,
    readonly shape: TypeShape,
  ) {
    super();
    this.parents = shape.extends || shape.implements ? undefined : NO_SUPERTYPES;
  }

  /** After a digest this is read on first need. Had the cache lost it, the file may have been edited since. */
  get outline(): TypeOutline {
    const { types } = this.model.linker.summaries.outlineOf(this.file);
    const { localName: name } = this;
    return types[this.index]?.name === name ? types[this.index] : (types.find((type) => type.name === name) ?? { name, line: 1 });
  }

  get className(): string {
    const { localName: name } = this;
    if (name !== 'default') return name.includes('.') ? name.slice(name.lastIndexOf('.') + 1) : name;
    // A class with no name of its own goes by its file's.
    const stem = this.file.path.slice(this.file.folder.length + 1).replace(/\.\w+$/, '');
    return stem.replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_match, letter: string) => letter.toUpperCase());
  }

  get kind(): ClassMetadata['kind'] { return this.shape.kind === 'synonym' ? 'alias' : (this.shape.kind ?? 'class'); }
  get isAbstract(): boolean { return this.shape.abstract === true || this.shape.kind !== undefined; }
  get owner(): string | undefined { return this.file.owner.id; }
  get position(): SourcePosition { return this.at(this.outline); }
  get typeParameters(): readonly string[] { return this.shape.typeParameters ?? NONE; }
  get declaresInterfaces(): boolean { return this.file.indexed !== undefined || isTypeScript(this.file.path); }
  get methodNames(): readonly string[] { return this.outline.methods ?? NONE; }
  override get possibleCallbacks(): readonly string[] { return this.shape.methods ?? NONE; }
  get hasAnnotatedMembers(): boolean { return this.shape.annotatedMembers === true; }
  override get hasAnnotatedParameters(): boolean { return this.outline.parameters?.some((each) => each.decorators) === true; }
  get superclass(): NamedType | undefined { return this.supertypes.superclass; }
  get interfaces(): readonly NamedType[] { return this.supertypes.interfaces; }
  override get passesArgumentsOn(): boolean { return this.outline.passesOn === true; }

  override get typeLimits(): readonly Limits[] {
    const { outline, model, file } = this;
    return ((this.members ??= {}).typeLimits ??= outline.typeLimits?.map((each) => model.typeReader.limits(file, each)) ?? NONE);
  }

  override get indexType(): TypeRef | undefined {
    const { indexType } = this.detail;
    return indexType && this.model.typeReader.read(this.file, indexType);
  }

  get annotations(): readonly AnnotationUse[] {
    return (this.uses ??= this.model.annotations.plain(this.shape) ?? this.readAnnotations());
  }

  get aliasOf(): TypeRef | undefined {
    if (this.kind !== 'alias') return undefined;
    return ((this.members ??= {}).aliasOf ??= this.model.typeReader.read(this.file, this.detail.aliasOf ?? 'unknown'));
  }

  get constructorParameters(): readonly ParameterMetadata[] | undefined {
    // Not kept, since a singleton's are read once.
    return this.outline.parameters?.map((parameter, index) =>
      this.parameter(parameter, () => this.recorded()?.constructorParameters?.[index] ?? NONE));
  }

  get fields(): readonly FieldMetadata[] {
    if (this.members?.fields) return this.members.fields;
    const { fields, aliasOf } = this.detail;
    const summaries = typeof aliasOf === 'object' && aliasOf.kind === 'object' ? aliasOf.properties : fields;
    return ((this.members ??= {}).fields = summaries?.map((field) => this.field(field)) ?? NONE);
  }

  get methods(): readonly MethodMetadata[] {
    return ((this.members ??= {}).methods ??= this.detail.methods?.map((method) => this.method(method)) ?? NONE);
  }

  /** @internal */
  override get uncalledMembers(): ClassMetadata['uncalledMembers'] {
    return (this.detail.uncalled ?? NONE).map((each) =>
      ({ name: each.name, position: this.at(each), annotations: this.model.annotations.read(this.file, each, () => NONE) }));
  }

  get memberClasses(): readonly ClassMetadata[] {
    return this.shape.statics ? this.classesAmong(this.shape.statics) : NONE;
  }

  loadClass(): Class {
    if (this.runtimeClass) return this.runtimeClass;
    if (this.shape.kind) {
      throw new ContainerError({
        code: 'not-a-class',
        summary: `${this.className} is only a type, and does not exist at run time.`,
        position: this.position,
        fix: 'use a class here.',
      });
    }
    const value = this.model.runtime.load(this.file, this.localName);
    if (typeof value === 'function') this.model.runtime.bind(this, value as Class);
    if (this.runtimeClass) return this.runtimeClass;
    throw new ContainerError({
      code: 'class-not-reachable',
      summary: `The module has run, and the class ${this.className} cannot be found in it.`,
      position: this.position,
      fix: 'export the class, from another file than the main module.',
    });
  }

  private classesAmong(refs: readonly Ref[]): ClassMetadata[] {
    return refs.map((ref) => this.model.evaluator.valueOf(this.file, ref)).filter((value) => value instanceof ClassMetadata);
  }

  private readAnnotations(): readonly AnnotationUse[] {
    return this.model.annotations.read(this.file, this.outline, () => this.recorded()?.annotations ?? NONE);
  }

  get detail(): TypeDetail {
    return this.model.linker.summaries.detailOf(this.file).types[this.index] ?? {};
  }

  private get supertypes(): Supertypes {
    return this.parents ?? this.readSupertypes();
  }

  private readSupertypes(): Supertypes {
    if (resolving.has(this)) {
      const summary = `${this.className} extends or implements itself.`;
      throw new ContainerError({
        code: 'circular-supertype',
        summary,
        position: this.position,
        fix: 'take one link out of the circle.',
      });
    }
    resolving.add(this);
    try {
      const superclass = this.readSuperclass();
      const interfaces = this.model.typeReader.interfaces(this.file, this.shape.implements ?? NONE);
      // Whoever walks the hierarchy counts on its having an end.
      for (const parent of [superclass, ...interfaces]) void parent?.declaration.superclass;
      return (this.parents = { superclass, interfaces });
    } finally {
      resolving.delete(this);
    }
  }

  private readSuperclass(): NamedType | undefined {
    const written = this.shape.extends;
    if (!written) return undefined;
    const isName = typeof written === 'object' && written.kind === 'named';
    if (isName && this.model.linker.resolve(this.file, written.ref, 'value').kind !== 'value') {
      const type = this.model.typeReader.read(this.file, written);
      if (type.kind === 'named') return type;
    }
    const held = isName ? this.model.evaluator.valueOf(this.file, written.ref) : DYNAMIC;
    if (!(held instanceof ClassMetadata)) return this.model.mixins.superclassOf(this);
    const args = isName ? written.args?.map((each) => this.model.typeReader.read(this.file, each)) : undefined;
    return this.model.typeReader.withDefaults(held, args ?? NONE);
  }

  private at({ line }: { line: number }): SourcePosition {
    return { file: this.file.holder.path, line };
  }

  private recorded(): Recorded | undefined {
    const type = this.loadClass();
    // Another decorator may have put a subclass in its place.
    const parent = Object.getPrototypeOf(type) as Class;
    return recordedOn(type) ?? (this.superclass?.declaration.loadClass() === parent ? undefined : recordedOn(parent));
  }

  private recordedMember({
    name,
    static: isStatic,
  }: FieldSummary | MethodSummary): NonNullable<Recorded['members']>[number] | undefined {
    return this.recorded()?.members?.find((each) => each.name === name && each.isStatic === (isStatic === true));
  }

  private parameter(summary: ParameterSummary, recorded: () => readonly AnnotationUse[]): ParameterMetadata {
    return new ParameterMetadata({
      name: summary.name,
      type: this.model.typeReader.read(this.file, summary.type),
      optional: summary.optional === true,
      isRest: summary.rest,
      position: this.at(summary),
      annotations: this.model.annotations.read(this.file, summary, recorded),
    });
  }

  private member(
    summary: FieldSummary | MethodSummary,
  ): Pick<FieldMetadata, 'name' | 'declaringClass' | 'isStatic' | 'isAbstract' | 'position' | 'annotations'> {
    return {
      name: summary.name,
      declaringClass: this,
      isStatic: summary.static === true,
      isAbstract: summary.abstract === true,
      position: this.at(summary),
      annotations: this.model.annotations.read(this.file, summary, () => this.recordedMember(summary)?.annotations ?? NONE),
    };
  }

  private field(summary: FieldSummary): FieldMetadata {
    const initial = summary.initial === undefined ? undefined : this.model.evaluator.evaluate(this.file, summary.initial);
    const initialValue = isPlainData(initial) ? initial : undefined;
    const declared = this.model.typeReader.read(this.file, summary.type);
    const kind = typeof initialValue;
    const type: TypeRef =
      declared.kind === 'unknown' && (kind === 'string' || kind === 'number' || kind === 'boolean') && summary.inferred
        ? { kind }
        : declared;
    return new FieldMetadata({ ...this.member(summary), type, optional: summary.optional === true, initialValue });
  }

  private method(summary: MethodSummary): MethodMetadata {
    return new MethodMetadata({
      ...this.member(summary),
      parameters: summary.parameters.map((each, index) =>
        this.parameter(each, () => this.recordedMember(summary)?.parameters[index] ?? NONE),
      ),
      returnType: this.model.typeReader.read(this.file, summary.returns),
    }, summary.optional, summary.constructs && (() => this.model.typeReader.read(this.file, summary.constructs!)));
  }
}
