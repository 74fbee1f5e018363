// `emitDecoratorMetadata`. SWC's own sees one file: it takes an imported enum or alias for a class, imports a module for the sake of an
// interface, and throws on a class that is declared further down. So each decorated place gets one more decorator, which asks the loader.
import type { Class, ClassMember, ClassMethod, ClassProperty, Decorator, Param, Pattern, TsParameterProperty, TsType } from '@swc/core';
import type { Design, Designs, Edit } from '../summary';
import { DesignReader } from './design-types';
import { decoratorsOn, isBuiltIn, parameterDecoratorsOn, parametersOf } from './dialect';
import { endOf, isAutoAccessor, startOf } from './edits';
import type { FileScope } from './file-scope';
import { LINK } from './link-name';

type Parameter = Param | TsParameterProperty;

const patternOf = (parameter: Parameter): Pattern => (parameter.type === 'TsParameterProperty' ? parameter.param : parameter.pat);

function writtenType(pattern: Pattern): TsType | undefined {
  const type = ((pattern.type === 'AssignmentPattern' ? pattern.left : pattern) as Pick<ClassProperty, 'typeAnnotation'>).typeAnnotation;
  const written = type?.typeAnnotation;
  if (pattern.type !== 'RestElement') return written;
  if (written?.type === 'TsArrayType') return written.elemType;
  return written?.type === 'TsTypeReference' ? written.typeParams?.params[0] : undefined;
}

function parameterTypes(member: ClassMember | undefined, reader: DesignReader): Design[] {
  const patterns = (member ? parametersOf(member) : []).map(patternOf);
  return patterns.filter((each) => each.type !== 'Identifier' || each.value !== 'this').map((each) => reader.read(writtenType(each)));
}

function accessorDesigns(member: ClassMethod, { body }: Class, reader: DesignReader): Designs {
  const nameOf = ({ key }: ClassMethod): unknown => ('value' in key ? key.value : key);
  const half = (kind: ClassMethod['kind']): ClassMethod | undefined => body.find((each): each is ClassMethod =>
    each.type === 'ClassMethod' && each.kind === kind && each.isStatic === member.isStatic && nameOf(each) === nameOf(member));
  const setter = half('setter');
  const written = setter && writtenType(setter.function.params.at(-1)!.pat);
  return { type: reader.read(written ?? half('getter')?.function.returnType?.typeAnnotation), paramtypes: parameterTypes(setter, reader) };
}

function designsOf(member: ClassMember, owner: Class, reader: DesignReader): Designs | undefined {
  if (member.type === 'Constructor') return member.body ? { paramtypes: parameterTypes(member, reader) } : undefined;
  if (member.type === 'ClassProperty' || isAutoAccessor(member)) {
    return { type: reader.read((member as ClassProperty).typeAnnotation?.typeAnnotation) };
  }
  if (member.type !== 'ClassMethod') return undefined;
  if (member.kind !== 'method') return accessorDesigns(member, owner, reader);
  const { returnType, async } = member.function;
  const returntype = returnType ? reader.read(returnType.typeAnnotation) : async ? 'Promise' : 'void';
  return { type: 'Function', paramtypes: parameterTypes(member, reader), returntype };
}

/** Decorators are applied from the last, those of parameters first, and the others must find the metadata there. */
function placeAfter(decorators: readonly Decorator[], member: ClassMember): number {
  if (parameterDecoratorsOn(member).length === 0) return endOf(decorators.at(-1)!);
  const parameter = parametersOf(member).at(-1)!;
  return parameter.decorators?.length ? endOf(parameter.decorators.at(-1)!) : startOf(parameter);
}

export function metadataEdits(classes: readonly Class[], scope: FileScope): Edit[] {
  return classes.flatMap((owner) => owner.body.flatMap((member): Edit[] => {
    const own = member.type === 'Constructor' ? (owner.decorators ?? []) : decoratorsOn(member);
    const all = [...own, ...parameterDecoratorsOn(member)];
    if (all.length === 0) return [];
    const reader = new DesignReader(scope, owner.typeParams, 'function' in member ? member.function.typeParameters : undefined);
    const designs = designsOf(member, owner, reader);
    if (!designs) return [];
    const locals = [...reader.locals].map(([ref, name]) => `${JSON.stringify(ref)}: () => ${name}`);
    const isWanted = !all.every((each) => isBuiltIn(each, scope));
    const at = placeAfter(own, member);
    return [[at, at, ` @${LINK}.metadata(${JSON.stringify(designs)}, { ${locals.join(', ')} }, ${isWanted}) `]];
  }));
}
