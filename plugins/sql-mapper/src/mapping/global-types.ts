import { keysIn, layoutOf, merge, row, UNKNOWN, UNKNOWN_SHAPE, type Form, type Layout, type Member, type Shape } from './shapes';

function mapped(layout: Layout, change: (shape: Shape) => Shape): Layout {
  return { ...layout, parameters: undefined, properties: new Map([...layout.properties].map(([name, shape]) => [name, change(shape)])) };
}

function selected(layout: Layout, by: Shape, picks: boolean): Layout {
  const keys = keysIn(by)?.map(String);
  if (!keys) return mapped(layout, (shape) => ({ ...shape, mayLack: true }));
  const { properties, rest, omitted = [] } = layout;
  const kept = [...properties].filter(([name]) => keys.includes(name) === picks);
  if (!picks) return { properties: new Map(kept), rest, omitted: [...omitted, ...keys] };
  const others = rest ? keys.filter((key) => !properties.has(key)).map((key): Member => [key, { ...rest, mayLack: true }]) : [];
  return { properties: new Map([...kept, ...others]) };
}

function recordOf(by: Shape, value: Shape): Layout {
  const keys = keysIn(by);
  return keys ? { properties: new Map(keys.map((key) => [String(key), value])) } : { properties: new Map(), rest: value };
}

function filteredKeys(all: Shape, some: Shape, keeps: boolean): readonly unknown[] | undefined {
  const listed = keysIn(some);
  return listed && keysIn(all)?.filter((key) => listed.includes(key) === keeps);
}

export function intersectionOf(members: readonly Shape[]): Form {
  return members.find((each) => each.kind === 'value' && each.valueKind !== 'unknown')
    ?? (members.some(({ kind }) => kind === 'row')
      ? { ...row(() => merge(members.map(layoutOf))), isLenient: members.some((each) => each.isLenient || each.kind === 'value') }
      : { ...UNKNOWN, isUnreadable: true });
}

/** A type that TypeScript itself declares. */
export function globalForm(name: string, typeArguments: readonly Shape[]): Form {
  const [first = UNKNOWN_SHAPE, second = UNKNOWN_SHAPE] = typeArguments;
  const isLenient = typeArguments.some((each) => each.isLenient || each.keys);
  switch (name) {
    case 'Date': case 'Uint8Array': case 'Buffer': case 'ArrayBuffer':
      return { kind: 'value', valueKind: name };
    case 'Array': case 'ReadonlyArray':
      return { kind: 'array', element: first };
    case 'Set': case 'ReadonlySet':
      return { kind: 'set', element: first };
    case 'Promise':
      return { kind: 'promise', element: first };
    case 'Iterable':
      return { kind: 'iterable', element: { ...first, isLenient: true } };
    case 'IterableIterator': case 'Iterator': case 'IteratorObject': case 'Generator':
      return { kind: 'iterator', element: { ...first, isLenient: true } };
    case 'Map': case 'ReadonlyMap':
      return { kind: 'unsupported' };
    case 'Readonly':
      return first;
    case 'NonNullable':
      return { ...first, nullable: false, optional: false };
    case 'Partial': case 'Required':
      return { ...row(() => mapped(layoutOf(first), (shape) => ({ ...shape, optional: name === 'Partial' }))), isLenient };
    case 'Pick': case 'Omit':
      return { ...row(() => selected(layoutOf(first), second, name === 'Pick')), isLenient };
    case 'Record':
      return { ...row(() => recordOf(first, second)), isLenient };
    case 'Exclude': case 'Extract':
      return { ...UNKNOWN, isUnreadable: true, keys: () => filteredKeys(first, second, name === 'Extract') };
    default:
      return { ...UNKNOWN, isUnreadable: true };
  }
}
