import { describeType, formatType, type ClassMetadata, type NamedType, type TypeRef } from 'beanhost';
import { globalForm, intersectionOf } from './global-types';
import {
  layoutOf, merge, row, unionOf, UNKNOWN, UNKNOWN_SHAPE, type Form, type Layout, type Member, type Shape, type ValueKind,
} from './shapes';

/** What a generic type's parameters stand for. */
export type TypeArguments = ReadonlyMap<string, Shape>;

const UNREADABLE: Form = { ...UNKNOWN, isUnreadable: true };

/** Whether it is the type of that name that this plugin exports. */
export function isOwnType({ className, owner }: ClassMetadata, name: string): boolean {
  return className === name && owner === 'sql-mapper';
}

/** A parameter with no argument stands for its default or its bound. */
export function typeArgumentsOf(type: NamedType, outer: TypeArguments): TypeArguments {
  const { parametersStandFor = [] } = describeType(type);
  const inner = new Map<string, Shape>();
  type.declaration.typeParameters.forEach((name, index) => {
    const [given, standIn] = [type.typeArguments[index], parametersStandFor[index]];
    if (given) inner.set(name, shapeOf(given, outer));
    else if (standIn) inner.set(name, { ...shapeOf(standIn, new Map(inner)), isLenient: true });
  });
  return inner;
}

/** The shape of a property or a parameter, which may have a `?`. */
export function shapeOfMember({ type, optional }: { type: TypeRef; optional: boolean }, typeArguments: TypeArguments): Shape {
  const shape = shapeOf(type, typeArguments);
  return optional ? { ...shape, optional } : shape;
}

function ownLayout(type: TypeRef, members: readonly Member[], typeArguments: TypeArguments): Layout {
  const { indexType } = describeType(type);
  return { properties: new Map(members), rest: indexType && shapeOf(indexType, typeArguments) };
}

function declaredLayout(type: NamedType, inner: TypeArguments): Layout {
  const { kind, superclass, interfaces, constructorParameters, fields } = type.declaration;
  const parents = (kind === 'class' ? (superclass ? [superclass] : []) : interfaces).map((parent) => layoutOf(shapeOf(parent, inner)));
  const parameters = constructorParameters?.map((each): Member => [each.name ?? '', shapeOfMember(each, inner)]);
  const own = fields.filter(({ isStatic }) => !isStatic).map((each): Member => [each.name, shapeOfMember(each, inner)]);
  const layout = merge([...parents, ownLayout(type, [...(parameters ?? []).filter(([name]) => name), ...own], inner)]);
  return { ...layout, parameters: kind === 'class' ? parameters ?? parents[0]?.parameters : undefined };
}

function namedForm(type: NamedType, outer: TypeArguments): Form {
  const { declaration, typeArguments } = type;
  if (!declaration.position) return globalForm(declaration.className, typeArguments.map((each) => shapeOf(each, outer)));
  if (describeType(type).isUnreadable && declaration.fields.length === 0) {
    // With arguments it is most likely an alias, as z.infer is, and may stand for anything.
    if (typeArguments.length > 0) return { ...UNREADABLE, isPackageAlias: true };
    const rest = { ...UNREADABLE, text: declaration.className };
    return { ...row(() => ({ properties: new Map(), rest }), declaration), isUnreadable: true };
  }
  const inner = typeArgumentsOf(type, outer);
  if (isOwnType(declaration, 'Json')) {
    const [element = UNKNOWN_SHAPE] = inner.values();
    return { kind: 'json', element, nullable: element.nullable, optional: element.optional };
  }
  if (declaration.aliasOf) return shapeOf(declaration.aliasOf, inner);
  return row(() => declaredLayout(type, inner), declaration.kind === 'class' ? declaration : undefined);
}

function keysOf(shape: Shape): string[] | undefined {
  const { properties, rest } = layoutOf(shape);
  return rest || [...properties.values()].some(({ mayLack }) => mayLack) ? undefined : [...properties.keys()];
}

function formOf(type: TypeRef, typeArguments: TypeArguments): Form {
  const read = (inner: TypeRef): Shape => shapeOf(inner, typeArguments);
  const details = describeType(type);
  if (details.allOf) return intersectionOf(details.allOf.map(read));
  switch (type.kind) {
    case 'string': case 'number': case 'boolean': case 'bigint':
      return { kind: 'value', valueKind: type.kind };
    case 'unknown':
      if (details.keysOf) return { ...UNKNOWN, keys: () => keysOf(read(details.keysOf!)) };
      return details.anyOf ? unionOf(details.anyOf.map(read)) : details.isUnreadable ? UNREADABLE : UNKNOWN;
    case 'literal':
      return { kind: 'value', valueKind: typeof type.value as ValueKind, literals: [type.value] };
    case 'null':
      return { kind: 'nothing', nullable: true };
    case 'undefined': case 'void':
      return { kind: 'nothing', optional: true };
    case 'array':
      return { kind: 'array', element: read(type.element) };
    case 'union':
      return unionOf(type.members.map(read));
    case 'object':
      return row(() => ownLayout(type, type.properties.map((each) => [each.name, shapeOfMember(each, typeArguments)]), typeArguments));
    case 'named': {
      const form = namedForm(type, typeArguments);
      // NonNullable<Money> is still Money to a type handler.
      return form.declaration && !type.declaration.position ? form : { ...form, declaration: type.declaration };
    }
    case 'variable':
      return details.standsFor ? { ...read(details.standsFor), isLenient: true } : typeArguments.get(type.name) ?? UNKNOWN;
    default:
      return { kind: 'unsupported' };
  }
}

export function shapeOf(type: TypeRef, typeArguments: TypeArguments): Shape {
  return { ...formOf(type, typeArguments), text: formatType(type) };
}
