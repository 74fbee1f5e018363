import { formatType, type ClassMetadata, type NamedType, type TypeRef } from 'beanhost';

export type ValueKind = 'string' | 'number' | 'boolean' | 'bigint' | 'Date' | 'Uint8Array' | 'Buffer' | 'ArrayBuffer' | 'unknown';
export type Properties = ReadonlyMap<string, Shape>;
/** What a generic type's parameters stand for. */
export type TypeArguments = ReadonlyMap<string, Shape>;

interface RowForm {
  readonly kind: 'row';
  /** A function, as a type may hold itself. */
  readonly properties: () => Properties;
  readonly rowClass?: ClassMetadata;
}

type Form =
  | { readonly kind: 'value'; readonly valueKind: ValueKind; readonly literals?: readonly unknown[] }
  | { readonly kind: 'array' | 'set' | 'promise'; readonly element: Shape }
  | { readonly kind: 'nothing' | 'unsupported' }
  | RowForm;

/** A declared type, with aliases, generics and utility types worked out. */
export type Shape = Form & { readonly text: string; readonly nullable?: boolean; readonly optional?: boolean };

const UNKNOWN: Form = { kind: 'value', valueKind: 'unknown' };
export const UNKNOWN_SHAPE: Shape = { ...UNKNOWN, text: 'unknown' };

export function isUnknown(shape: Shape): boolean {
  return shape.kind === 'value' && shape.valueKind === 'unknown';
}

function propertiesOf(shape: Shape): [string, Shape][] {
  return shape.kind === 'row' ? [...shape.properties()] : [];
}

function row(entries: () => [string, Shape][], rowClass?: ClassMetadata): Form {
  return { kind: 'row', properties: () => new Map(entries()), rowClass };
}

function literalsOf(shape: Shape): readonly unknown[] | undefined {
  return shape.kind === 'value' ? shape.literals : undefined;
}

function unionOf(members: readonly Shape[]): Form & Pick<Shape, 'nullable' | 'optional'> {
  const absence = { nullable: members.some(({ nullable }) => nullable), optional: members.some(({ optional }) => optional) };
  const present = members.filter(({ kind }) => kind !== 'nothing');
  const [first] = present;
  if (present.length <= 1) return { ...(first ?? { kind: 'nothing' }), ...absence };
  if (first.kind === 'value' && present.every((each) => each.kind === 'value' && each.valueKind === first.valueKind)) {
    return { ...first, ...absence, literals: present.flatMap((each) => literalsOf(each) ?? []) };
  }
  if (!present.every(({ kind }) => kind === 'row')) return { ...UNKNOWN, ...absence };
  const merged = (): [string, Shape][] => {
    const maps = present.map((each) => new Map(propertiesOf(each)));
    return present.flatMap(propertiesOf).map(([name, { text }]) =>
      [name, { ...unionOf(maps.map((map) => map.get(name) ?? { kind: 'nothing', text, optional: true })), text }]);
  };
  return { ...row(merged), ...absence };
}

/** A type that TypeScript itself, or a library, declares. */
function globalForm(name: string, typeArguments: readonly Shape[]): Form & Pick<Shape, 'nullable' | 'optional'> {
  const [first = UNKNOWN_SHAPE, second = UNKNOWN_SHAPE] = typeArguments;
  const keys = literalsOf(second);
  switch (name) {
    case 'Date': case 'Uint8Array': case 'Buffer': case 'ArrayBuffer':
      return { kind: 'value', valueKind: name };
    case 'Array': case 'ReadonlyArray':
      return { kind: 'array', element: first };
    case 'Set': case 'ReadonlySet':
      return { kind: 'set', element: first };
    case 'Promise':
      return { kind: 'promise', element: first };
    case 'Map': case 'ReadonlyMap':
      return { kind: 'unsupported' };
    case 'Readonly':
      return first;
    case 'NonNullable':
      return { ...first, nullable: false, optional: false };
    case 'Partial': case 'Required':
      return row(() => propertiesOf(first).map(([key, shape]) => [key, { ...shape, optional: name === 'Partial' }]));
    case 'Pick': case 'Omit':
      return row(() => propertiesOf(first).filter(([key]) => keys?.includes(key) === (name === 'Pick')));
    case 'Record':
      return row(() => (literalsOf(first) ?? []).map((key) => [String(key), second]));
    case '&':
      return typeArguments.find(({ kind }) => kind === 'value') ?? row(() => typeArguments.flatMap(propertiesOf));
    default:
      return UNKNOWN;
  }
}

export function typeArgumentsOf({ declaration, typeArguments }: NamedType, outer: TypeArguments): TypeArguments {
  return new Map(typeArguments.map((argument, index) => [declaration.typeParameters[index], shapeOf(argument, outer)]));
}

/** The shape of a property or a parameter, which may have a `?`. */
export function shapeOfMember({ type, optional }: { type: TypeRef; optional: boolean }, typeArguments: TypeArguments): Shape {
  const shape = shapeOf(type, typeArguments);
  return optional ? { ...shape, optional } : shape;
}

function namedForm(type: NamedType, outer: TypeArguments): Form {
  const { declaration } = type;
  if (!declaration.position) return globalForm(declaration.className, type.typeArguments.map((each) => shapeOf(each, outer)));
  const inner = typeArgumentsOf(type, outer);
  if (declaration.aliasOf) return shapeOf(declaration.aliasOf, inner);

  const isClass = declaration.kind === 'class';
  const parents = isClass ? (declaration.superclass ? [declaration.superclass] : []) : declaration.interfaces;
  const members = [...(declaration.constructorParameters ?? []), ...declaration.fields.filter(({ isStatic }) => !isStatic)];
  return row(() => [
    ...parents.flatMap((parent) => propertiesOf(shapeOf(parent, inner))),
    ...members.flatMap((member): [string, Shape][] => (member.name ? [[member.name, shapeOfMember(member, inner)]] : [])),
  ], isClass ? declaration : undefined);
}

function formOf(type: TypeRef, typeArguments: TypeArguments): Form & Pick<Shape, 'nullable' | 'optional'> {
  switch (type.kind) {
    case 'string': case 'number': case 'boolean': case 'bigint': case 'unknown':
      return { kind: 'value', valueKind: type.kind };
    case 'literal':
      return { kind: 'value', valueKind: typeof type.value as ValueKind, literals: [type.value] };
    case 'null':
      return { kind: 'nothing', nullable: true };
    case 'undefined': case 'void':
      return { kind: 'nothing', optional: true };
    case 'array':
      return { kind: 'array', element: shapeOf(type.element, typeArguments) };
    case 'union':
      return unionOf(type.members.map((member) => shapeOf(member, typeArguments)));
    case 'object':
      return row(() => type.properties.map((property) => [property.name, shapeOfMember(property, typeArguments)]));
    case 'named':
      return namedForm(type, typeArguments);
    case 'variable':
      return typeArguments.get(type.name) ?? UNKNOWN;
    default:
      return { kind: 'unsupported' };
  }
}

export function shapeOf(type: TypeRef, typeArguments: TypeArguments): Shape {
  return { ...formOf(type, typeArguments), text: formatType(type) };
}
