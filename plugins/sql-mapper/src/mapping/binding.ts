import { didYouMean } from 'beanhost';
import type { SqlValue } from '../database/connection';
import type { Site } from '../sql/site';
import { render, type Placeholder, type Template } from '../sql/template';
import type { Declaration } from './declarations';
import { isUnknown, UNKNOWN_SHAPE, type Shape } from './shapes';
import { encode, type Refuse } from './values';

/** How one placeholder gets its value from a call's arguments. */
interface Binding {
  readonly argument: number;
  readonly properties: readonly string[];
  /** Whether `undefined` is declared, and so is bound as NULL. */
  readonly optional: boolean;
  readonly isList: boolean;
  /** Metadata describes `...ids` just as it does a last `ids?`, so only the arguments can tell. */
  readonly mayBeRest: boolean;
  readonly refuse: Refuse;
}

/** A longer list is bound as one JSON value: SQLite takes only so many parameters, and each length is compiled anew. */
const MAX_EXPANDED = 100;
const JSON_LIST = "SELECT iif(type = 'array', unhex(value ->> 0), value) FROM json_each(?)";

function findArgument([name, ...properties]: readonly string[], { parameters, site }: Declaration): [number, string[]] {
  const index = parameters.findIndex((parameter) => parameter.name === name);
  if (index >= 0) return [index, properties];
  // As in MyBatis, the properties of a lone parameter need no prefix.
  const lone = parameters.length === 1 && parameters[0].shape.kind === 'row' ? [...parameters[0].shape.properties().keys()] : [];
  if (lone.includes(name)) return [0, [name, ...properties]];
  const names = parameters.flatMap((parameter) => parameter.name ?? []);
  throw site.error('unknown-parameter', `binds #{${name}}, but has no parameter "${name}".${didYouMean(name, [...names, ...lone])}`,
    names.length > 0
      ? `use one of its parameters: ${names.join(', ')}.`
      : `declare the parameter. In compiled code, mark it with @Param('${name}').`);
}

function shapeOfProperty(owner: Shape, name: string, label: string, site: Site): Shape {
  const properties = owner.kind === 'row' ? owner.properties() : undefined;
  if (isUnknown(owner) || properties?.size === 0) return UNKNOWN_SHAPE;
  const shape = properties?.get(name);
  if (shape) return owner.optional || owner.nullable ? { ...shape, optional: true } : shape;
  const known = [...(properties?.keys() ?? [])];
  throw site.error('unknown-parameter', `binds ${label}, but ${owner.text} has no property "${name}".${didYouMean(name, known)}`,
    known.length > 0 ? `use one of its properties: ${known.join(', ')}.` : 'bind the value itself.');
}

function planBinding({ path, list }: Placeholder, declaration: Declaration): Binding {
  const { site } = declaration;
  const label = `#{${path.join('.')}}`;
  const [argument, properties] = findArgument(path, declaration);
  const shape = properties.reduce((owner, name) => shapeOfProperty(owner, name, label, site), declaration.parameters[argument].shape);
  const isCollection = shape.kind === 'array' || shape.kind === 'set';
  if (isCollection && !list) {
    throw site.error('bad-parameter', `binds the list ${label} where one value must stand.`, `write IN (${label}), or pass it as text.`);
  }
  const item = isCollection ? shape.element : shape;
  if (item.kind !== 'value' && item.kind !== 'nothing') {
    throw site.error('bad-parameter', `binds ${label}, whose type ${shape.text} SQLite cannot store.`,
      'bind text, a number, a boolean, a date or bytes. For an object, bind its properties.');
  }
  const refuse: Refuse = (what, fix) => {
    throw site.error('bad-parameter', `cannot bind ${label}: it ${isCollection ? 'is or holds' : 'is'} ${what}.`, fix);
  };
  const optional = shape.optional === true;
  const mayBeRest = optional && shape.kind === 'array' && properties.length === 0 && argument === declaration.parameters.length - 1;
  return { argument, properties, optional, isList: list !== undefined, mayBeRest, refuse };
}

function valueOf({ argument, properties, optional }: Binding, args: readonly unknown[]): unknown {
  let value = args[argument];
  for (const name of properties) value = (value as Record<string, unknown> | null | undefined)?.[name];
  return value === undefined && optional ? null : value;
}

function itemsOf(binding: Binding, args: readonly unknown[]): readonly unknown[] {
  const value = valueOf(binding, args);
  if (binding.isList && (Array.isArray(value) || value instanceof Set)) return [...value];
  return binding.mayBeRest ? args.slice(binding.argument).map((item) => item ?? null) : [value];
}

function toJson(value: SqlValue): string {
  if (value instanceof Uint8Array) return `["${Buffer.from(value).toString('hex')}"]`;
  if (typeof value === 'number') return Number.isFinite(value) ? value.toExponential(18) : `${Math.sign(value)}e999`;
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
}

/** Turns a call's arguments into the values of a statement. Making one checks each `#{...}` against the declared parameters. */
export class Binder {
  /** Whether the SQL depends on the arguments, so that `expand` must be used. */
  readonly hasLists: boolean;
  private readonly bindings: readonly Binding[];

  constructor(private readonly template: Template, declaration: Declaration) {
    this.bindings = template.placeholders.map((placeholder) => planBinding(placeholder, declaration));
    this.hasLists = this.bindings.some(({ isList }) => isList);
  }

  bind(args: readonly unknown[]): SqlValue[] {
    return this.bindings.map((binding) => encode(valueOf(binding, args), binding.refuse));
  }

  expand(args: readonly unknown[]): { sql: string; values: SqlValue[] } {
    const values: SqlValue[] = [];
    const marks = this.bindings.map((binding) => {
      const encoded = itemsOf(binding, args).map((item) => encode(item, binding.refuse));
      if (encoded.length > MAX_EXPANDED) {
        values.push(`[${encoded.map(toJson).join()}]`);
        return JSON_LIST;
      }
      values.push(...encoded);
      return '?,'.repeat(encoded.length).slice(0, -1);
    });
    return { sql: render(this.template, marks), values };
  }
}
