import { didYouMean } from 'beanhost';
import type { Declaration } from './declarations';
import { layoutOf, UNKNOWN_SHAPE, type Shape } from './shapes';

/** What a path such as `note.title` stands for in a call. */
export interface Argument {
  readonly shape: Shape;
  /** It is a property of a type whose properties are not known, so it may be misspelt. */
  readonly isUnchecked: boolean;
  readonly read: (args: readonly unknown[]) => unknown;
  /** The items, if it is a list or is one that was left out. */
  readonly readItems: (args: readonly unknown[]) => readonly unknown[] | undefined;
}

/** As in MyBatis, the properties of a lone parameter need no prefix. */
function loneProperties({ parameters }: Declaration): string[] {
  return parameters.length === 1 ? [...layoutOf(parameters[0].shape).properties.keys()] : [];
}

export function namesArgument(name: string, declaration: Declaration): boolean {
  return declaration.parameters.some((parameter) => parameter.name === name) || loneProperties(declaration).includes(name);
}

function findParameter([name, ...properties]: readonly string[], use: string, declaration: Declaration): [number, string[]] {
  const { parameters, site } = declaration;
  const index = parameters.findIndex((parameter) => parameter.name === name);
  if (index >= 0) return [index, properties];
  const lone = loneProperties(declaration);
  if (lone.includes(name)) return [0, [name, ...properties]];
  const names = parameters.flatMap((parameter) => parameter.name ?? []);
  throw site.error('unknown-parameter', `${use}, but has no parameter "${name}".${didYouMean(name, [...names, ...lone])}`,
    names.length > 0
      ? `use one of its parameters: ${names.join(', ')}. A property of a type that cannot be read needs the parameter's name first.`
      : `declare the parameter. In compiled code, mark it with @Param('${name}').`);
}

function shapeOfProperty(owner: Shape, name: string, use: string, { site, warn }: Declaration): Shape {
  const { properties, rest } = layoutOf(owner.kind === 'json' ? owner.element : owner);
  const isSize = name === (owner.kind === 'set' ? 'size' : owner.kind === 'array' ? 'length' : undefined);
  const shape: Shape | undefined = isSize ? { kind: 'value', valueKind: 'number', text: 'number' } : properties.get(name);
  const optional = shape?.optional || owner.optional || owner.nullable;
  if (shape) return { ...shape, optional, isLenient: shape.isLenient || owner.isLenient };
  if (rest?.kind === 'json') return rest;
  if (rest || (owner.kind === 'row' && properties.size === 0)) return UNKNOWN_SHAPE;
  const known = owner.kind === 'set' ? ['size'] : owner.kind === 'array' ? ['length'] : [...properties.keys()];
  const error = site.error('unknown-parameter', `${use}, but ${owner.text} has no property "${name}".${didYouMean(name, known)}`,
    known.length > 0 ? `use one of its properties: ${known.join(', ')}.` : 'bind the value itself.');
  if (!owner.isLenient) throw error;
  warn(error);
  return UNKNOWN_SHAPE;
}

/** `use` is for errors, and goes on from the statement's name: "binds #{id}". */
export function findArgument(path: readonly string[], use: string, declaration: Declaration): Argument {
  const { parameters } = declaration;
  const [index, properties] = findParameter(path, use, declaration);
  const shape = properties.reduce((owner, name) => shapeOfProperty(owner, name, use, declaration), parameters[index].shape);
  const read = (args: readonly unknown[]): unknown => {
    let value = args[index];
    for (const name of properties) value = (value as Record<string, unknown> | null | undefined)?.[name];
    return value;
  };
  const isList = 'element' in shape && shape.kind !== 'json';
  const mayBeList = isList || (shape.kind === 'value' && shape.valueKind === 'unknown');
  // Metadata describes `...ids` just as it does a last `ids?`, so only the arguments can tell.
  const mayBeRest = shape.optional && shape.kind === 'array' && properties.length === 0 && index === parameters.length - 1;
  const readItems: Argument['readItems'] = (args) => {
    const value = read(args);
    if (shape.kind !== 'json' && (Array.isArray(value) || value instanceof Set)) return Array.isArray(value) ? value : [...value];
    const isGiven = args.length > index + 1 || (value !== undefined && value !== null);
    if (mayBeRest && isGiven) return args.slice(index).map((item) => item ?? null);
    return (value === undefined ? mayBeList && shape.optional : value === null && isList) ? [] : undefined;
  };
  return { shape, isUnchecked: properties.length > 0 && shape === UNKNOWN_SHAPE, read, readItems };
}
