import type { ClassMetadata } from 'beanhost';

export type ValueKind = 'string' | 'number' | 'boolean' | 'bigint' | 'Date' | 'Uint8Array' | 'Buffer' | 'ArrayBuffer' | 'unknown';
export type Member = readonly [name: string, shape: Shape];

/** What an object type holds. */
export interface Layout {
  readonly properties: ReadonlyMap<string, Shape>;
  /** The type of any other property, if it has an index signature or a part that cannot be read. */
  readonly rest?: Shape;
  /** The names that `Omit` keeps from `rest`. */
  readonly omitted?: readonly string[];
  /** Those of a class's constructor. One that is destructured has no name. */
  readonly parameters?: readonly Member[];
}

type Kind =
  | { readonly kind: 'value'; readonly valueKind: ValueKind; readonly literals?: readonly unknown[] }
  | { readonly kind: 'array' | 'set' | 'promise' | 'iterable' | 'iterator' | 'json'; readonly element: Shape }
  | { readonly kind: 'nothing' | 'unsupported' }
  /** `layout` is a function, as a type may hold itself. */
  | { readonly kind: 'row'; readonly layout: () => Layout; readonly rowClass?: ClassMetadata };

export type Form = Kind & {
  readonly nullable?: boolean;
  readonly optional?: boolean;
  /** What a type handler knows it by. */
  readonly declaration?: ClassMetadata;
  /** For `keyof` and what is made from it: the keys, if all are known. */
  readonly keys?: () => readonly unknown[] | undefined;
  /** It says more than can be read from source. */
  readonly isUnreadable?: boolean;
  /** It is a package's generic type, such as `z.infer<...>`, which as a result counts as one row. */
  readonly isPackageAlias?: boolean;
  /** It comes from `keyof`, a bound or an iterator. Released plugins had these unchecked, so a misfit is only a warning. */
  readonly isLenient?: boolean;
  /** As a property it may have been picked or omitted, by keys that are not known. */
  readonly mayLack?: boolean;
};

/** A declared type, with aliases, generics and utility types worked out. */
export type Shape = Form & { readonly text: string };

export const UNKNOWN: Form = { kind: 'value', valueKind: 'unknown' };
export const UNKNOWN_SHAPE: Shape = { ...UNKNOWN, text: 'unknown' };

export function isUnknown(shape: Shape): boolean {
  return shape.kind === 'value' && shape.valueKind === 'unknown';
}

export function layoutOf(shape: Shape): Layout {
  if (shape.kind === 'row') return shape.layout();
  return { properties: new Map(), rest: isUnknown(shape) ? shape : undefined };
}

export function row(read: () => Layout, rowClass?: ClassMetadata): Form {
  let layout: Layout | undefined;
  return { kind: 'row', layout: () => (layout ??= read()), rowClass };
}

/** The values of a type that is used as keys, if all are known. */
export function keysIn(shape: Shape): readonly unknown[] | undefined {
  return shape.keys ? shape.keys() : shape.kind === 'value' ? shape.literals : undefined;
}

/** Later properties replace earlier ones. */
export function merge(layouts: readonly Layout[]): Layout {
  const open = layouts.findLast(({ rest }) => rest);
  return { properties: new Map(layouts.flatMap(({ properties }) => [...properties])), rest: open?.rest, omitted: open?.omitted };
}

function allOrNone(lists: readonly (readonly unknown[] | undefined)[]): unknown[] | undefined {
  return lists.includes(undefined) ? undefined : lists.flat();
}

export function unionOf(members: readonly Shape[]): Form {
  const absence = { nullable: members.some(({ nullable }) => nullable), optional: members.some(({ optional }) => optional) };
  const present = members.filter(({ kind }) => kind !== 'nothing');
  const [first] = present;
  if (present.length <= 1) return { ...(first ?? { kind: 'nothing' }), ...absence };
  const keys = present.some((each) => each.keys) ? () => allOrNone(present.map(keysIn)) : undefined;
  if (first.kind === 'value' && present.every((each) => each.kind === 'value' && each.valueKind === first.valueKind)) {
    return { ...first, ...absence, keys, literals: keys ? undefined : allOrNone(present.map(keysIn)) };
  }
  if (first.kind === 'json' && present.every(({ kind }) => kind === 'json')) return { ...first, ...absence, element: UNKNOWN_SHAPE };
  if (!present.every(({ kind }) => kind === 'row')) return { ...UNKNOWN, ...absence, keys };
  const merged = (): Layout => {
    const layouts = present.map(layoutOf);
    const all = merge(layouts);
    const inAny = ([name, { text }]: Member): Member =>
      [name, { ...unionOf(layouts.map(({ properties }) => properties.get(name) ?? { kind: 'nothing', text, optional: true })), text }];
    return { ...all, properties: new Map([...all.properties].map(inAny)) };
  };
  return { ...row(merged), ...absence };
}
