import type { SourcePosition } from '../../base/errors/problem';
import { recordedOn } from '../../metadata/annotations/recorded';
import type { AnnotationUse } from '../../metadata/annotations/model';
import { FieldMetadata, MethodMetadata, ParameterMetadata } from '../../metadata/class-metadata';
import { ReflectedClass } from '../../metadata/reflected-class';
import { NONE, UNKNOWN, type Class, type NamedType, type TypeRef } from '../../metadata/types';
import type { SourceFile } from '../files/source-file';
import type { InnerDeclaration, ParameterSummary, TypeExpr } from '../summary';
import type { ClassModel } from './class-model';

/** The argument of a type parameter that only the compiler could work out from the call. */
export const INFERRED: TypeRef = { kind: 'unknown', unsaid: { isInferred: true } };

/** The text that made a class, and what is known of the call that ran it. */
export interface Application {
  readonly file: SourceFile;
  readonly declared: InnerDeclaration;
  readonly variables?: ReadonlyMap<string, TypeRef>;
  /** The declared class at the bottom of the mixins, with its type arguments. */
  readonly base?: NamedType;
}

/** A class that a function or an expression made. Its annotations are those that ran, and its types those that its source tells. */
export class InnerClass extends ReflectedClass {
  private implemented: readonly NamedType[] | undefined;
  private typeVariables: ReadonlyMap<string, TypeRef> | undefined;

  constructor(type: Class, private readonly origin: Application, private readonly model: ClassModel) {
    super(type, model.reader);
  }

  override get owner(): string | undefined { return this.origin.file.owner.id; }
  override get position(): SourcePosition { return this.at(this.origin.declared); }
  override get passesArgumentsOn(): boolean { return this.origin.declared.passesOn ?? !this.origin.declared.parameters; }

  override get superclass(): NamedType | undefined {
    const [parent, { base }] = [super.superclass, this.origin];
    return base && base.declaration === parent?.declaration ? base : parent;
  }

  override get interfaces(): readonly NamedType[] {
    const { file, declared } = this.origin;
    return (this.implemented ??= this.model.typeReader.interfaces(file, declared.implements, this.variables));
  }

  override get constructorParameters(): readonly ParameterMetadata[] | undefined {
    const { parameters } = this.origin.declared;
    const annotations = recordedOn(this.loadClass())?.constructorParameters;
    return parameters && this.typed(parameters, super.constructorParameters ?? NONE, (index) => annotations?.[index]);
  }

  override get fields(): readonly FieldMetadata[] {
    return super.fields.map((field) => {
      const written = this.origin.declared.fields?.find((each) => each.name === field.name && !each.static === !field.isStatic);
      if (!written) return field;
      const type = this.read(written.type, field.type);
      return new FieldMetadata({ ...field, type, optional: written.optional === true, position: this.at(written) });
    });
  }

  override get methods(): readonly MethodMetadata[] {
    return super.methods.map((method) => {
      const written = this.origin.declared.methods?.find((each) => each.name === method.name && !each.static === !method.isStatic);
      if (!written) return method;
      const parameters = this.typed(written.parameters, method.parameters, (index) => method.parameters[index]?.annotations);
      const returnType = this.read(written.returns, method.returnType);
      return new MethodMetadata({ ...method, parameters, returnType, position: this.at(written) });
    });
  }

  /** One that the call leaves unsaid keeps its bound and its default. */
  private get variables(): ReadonlyMap<string, TypeRef> {
    if (this.typeVariables) return this.typeVariables;
    const { file, declared: { typeParameters = [], typeLimits }, variables: given } = this.origin;
    const variables = new Map(typeParameters.map((name) => [name, UNKNOWN]));
    typeParameters.forEach((name, at) => {
      const unsaid = this.model.typeReader.limits(file, typeLimits?.[at] ?? {}, new Map(variables));
      const type = given?.get(name);
      variables.set(name, type && type !== INFERRED ? type : { kind: 'unknown', unsaid: { ...unsaid, ...type?.unsaid } });
    });
    return (this.typeVariables = variables);
  }

  private at({ line }: { line: number }): SourcePosition {
    return { file: this.origin.file.holder.path, line };
  }

  /** Reflection knows more only of a class that is declared inside the function. */
  private read(written: TypeExpr, reflected: TypeRef | undefined): TypeRef {
    const type = this.model.typeReader.read(this.origin.file, written, this.variables);
    return type.kind === 'unknown' && !type.alias && reflected?.kind === 'named' ? reflected : type;
  }

  private typed(
    written: readonly ParameterSummary[],
    reflected: readonly ParameterMetadata[],
    annotationsAt: (index: number) => readonly AnnotationUse[] | undefined,
  ): ParameterMetadata[] {
    return written.map((each, index) => new ParameterMetadata({
      name: each.name,
      type: this.read(each.type, reflected[index]?.type),
      optional: each.optional === true,
      isRest: each.rest,
      annotations: annotationsAt(index) ?? NONE,
      position: this.at(each),
    }));
  }
}
