import type { ClassMetadata, ContainerError, FieldMetadata, MethodMetadata, TypeRef } from 'beanhost';
import { Delete, Insert, Param, Select, Update } from '../annotations';
import { Site } from '../sql/site';
import { shapeOf, shapeOfMember, typeArgumentsOf, type TypeArguments } from './declared-types';
import type { Handlers } from './handlers';
import { UNKNOWN_SHAPE, type Shape } from './shapes';

export interface DeclaredParameter {
  readonly name: string | undefined;
  readonly shape: Shape;
}

interface Signature {
  readonly parameters: readonly DeclaredParameter[];
  readonly result: Shape;
}

/** What all the statements of a plugin share. */
export interface Surroundings {
  readonly handlers: Handlers;
  readonly warn: (doubt: ContainerError) => void;
}

/** What a mapper's source says about one statement. */
export interface Declaration extends Signature, Surroundings {
  readonly site: Site;
  readonly annotation: string;
  readonly sql: unknown;
}

/** A member that is, or ought to be, a statement, with what the type parameters of its class stand for. */
export interface StatementMember {
  readonly metadata: FieldMetadata | MethodMetadata;
  readonly typeArguments: TypeArguments;
}

const STATEMENTS = [Select, Insert, Update, Delete];

function annotationsOn(member: FieldMetadata | MethodMetadata): typeof STATEMENTS {
  return STATEMENTS.filter((each) => member.isAnnotated(each));
}

/** The annotated and the abstract members of a mapper and its superclasses, less those that a subclass implements. */
export function findStatementMembers(mapper: ClassMetadata): StatementMember[] {
  const found = new Map<string, StatementMember>();
  const visit = (type: ClassMetadata, typeArguments: TypeArguments): void => {
    if (type.superclass) visit(type.superclass.declaration, typeArgumentsOf(type.superclass, typeArguments));
    for (const metadata of [...type.fields, ...type.methods].filter(({ isStatic }) => !isStatic)) {
      const { name, isAbstract } = metadata;
      if (annotationsOn(metadata).length > 0 || (isAbstract && !found.has(name))) found.set(name, { metadata, typeArguments });
      else if (!isAbstract) found.delete(name);
    }
  };
  visit(mapper, typeArgumentsOf({ kind: 'named', declaration: mapper, typeArguments: [] }, new Map()));
  return [...found.values()];
}

function readSignature(type: TypeRef | MethodMetadata, typeArguments: TypeArguments, site: Site): Signature {
  if ('returnType' in type) {
    const parameters = type.parameters.map((parameter) => ({
      name: parameter.getAnnotationAttributes(Param)?.value ?? parameter.name,
      shape: shapeOfMember(parameter, typeArguments),
    }));
    return { parameters, result: shapeOf(type.returnType, typeArguments) };
  }
  if (type.kind === 'unknown') return { parameters: [], result: UNKNOWN_SHAPE };
  if (type.kind === 'named' && type.declaration.aliasOf) {
    return readSignature(type.declaration.aliasOf, typeArgumentsOf(type, typeArguments), site);
  }
  throw site.error('bad-mapper', 'is not declared as a function.', 'give it a type such as (id: number) => Row[].');
}

export function readDeclaration(mapper: ClassMetadata, { metadata, typeArguments }: StatementMember, shared: Surroundings): Declaration {
  const [annotation, second] = annotationsOn(metadata);
  const position = annotation ? metadata.getAnnotationPosition(annotation) : metadata.position;
  const site = new Site(`${mapper.className}.${metadata.name}`, position);
  if (!annotation) {
    throw site.error('bad-mapper', 'is abstract and has no statement.',
      'give it @Select, @Insert, @Update or @Delete, or implement it.');
  }
  if (second) throw site.error('bad-mapper', `has both @${annotation.annotationName} and @${second.annotationName}.`, 'keep one.');

  const declared = { site, annotation: annotation.annotationName, sql: metadata.getAnnotationAttributes(annotation)?.value };
  return { ...shared, ...declared, ...readSignature('type' in metadata ? metadata.type : metadata, typeArguments, site) };
}
