import { ContainerError } from 'beanhost';
import type { SqlValue } from '../database/connection';
import { messageOf } from '../sql/site';
import { render, type Placeholder, type Template } from '../sql/template';
import { findArgument, namesArgument, type Argument } from './arguments';
import { fitsColumn } from './columns';
import type { Declaration } from './declarations';
import type { Handler, Handlers } from './handlers';
import { toJsonText } from './json';
import { isUnknown, type Shape } from './shapes';
import { DECODERS, encode, type Refuse } from './values';

/** How one placeholder gets its value from a call's arguments. */
interface Binding {
  readonly argument: Argument;
  readonly isList: boolean;
  /** Whether it binds a `Date` as ISO text. */
  readonly isDate: boolean;
  readonly encode: (value: unknown) => SqlValue;
}

/** A longer list is bound as one JSON value: SQLite takes only so many parameters, and each length is compiled anew. */
const MAX_EXPANDED = 100;
const JSON_LIST = "SELECT iif(type = 'array', unhex(value ->> 0), value) FROM json_each(?)";

/** Where the declared type does not say, the value's own class does. */
function handlerOfInstance(value: unknown, handlers: Handlers): Handler | undefined {
  if (typeof value !== 'object') return undefined;
  return [...handlers].find(([type]) => type?.kind === 'class' && value instanceof type.loadClass())?.[1];
}

/** JSON, which `call` and pages send, has dates only as text. */
function asDate(value: unknown, refuse: Refuse): unknown {
  return typeof value === 'string' ? (DECODERS.Date(value) ?? refuse('text that is no date', 'pass a Date, or ISO 8601 text.')) : value;
}

function planEncoding(shape: Shape, label: string, refuse: Refuse, { handlers, site }: Declaration): Binding['encode'] {
  const declared = handlers.get(shape.declaration);
  const isDate = shape.kind === 'value' && shape.valueKind === 'Date';
  const mayBeHandled = isUnknown(shape) && handlers.size > 0;
  if (!declared && !mayBeHandled && shape.kind !== 'json') return (value) => encode(isDate ? asDate(value, refuse) : value, refuse);
  return (value) => {
    if (value === null || value === undefined) return encode(value, refuse);
    const handler = declared ?? (mayBeHandled ? handlerOfInstance(value, handlers) : undefined);
    try {
      if (handler) return encode(handler.instance().toColumn(isDate ? asDate(value, refuse) : value), refuse);
      return encode(shape.kind === 'json' ? toJsonText(value, shape, refuse) : value, refuse);
    } catch (error) {
      if (error instanceof ContainerError) throw error;
      throw site.error('bad-parameter', `cannot bind ${label}: ${handler?.name ?? 'JSON'} refused it: ${messageOf(error)}`,
        'pass a value that it can store.', error);
    }
  };
}

function planBinding({ path, list }: Placeholder, declaration: Declaration): Binding {
  const { site, handlers, warn } = declaration;
  const label = `#{${path.join('.')}}`;
  const argument = findArgument(path, `binds ${label}`, declaration);
  const { shape } = argument;
  const isCollection = (shape.kind === 'array' || shape.kind === 'set' || shape.kind === 'iterable') && !handlers.has(shape.declaration);
  const item = isCollection ? shape.element : shape;
  let misfit: ContainerError | undefined;
  if (isCollection && !list) {
    misfit = site.error('bad-parameter', `binds the list ${label} where one value must stand.`,
      `write IN (${label}), or declare it as Json<${shape.text}>. To run the statement for each item, write #{${path.join('.')}[]}.`);
  } else if (!fitsColumn(item, declaration)) {
    misfit = site.error('bad-parameter', `binds ${label}, whose type ${shape.text} SQLite cannot store.`,
      'bind text, a number, a boolean, a date or bytes. For an object, bind its properties, or use Json<T> or a type handler.');
  }
  if (misfit && !shape.isLenient && !item.isLenient) throw misfit;
  if (misfit) warn(misfit);
  const refuse: Refuse = (what, fix) => {
    throw site.error('bad-parameter', `cannot bind ${label}: it ${isCollection ? 'is or holds' : 'is'} ${what}.`, fix);
  };
  const isDate = item.kind === 'value' && item.valueKind === 'Date' && !handlers.has(item.declaration);
  return { argument, isList: list !== undefined, isDate, encode: planEncoding(item, label, refuse, declaration) };
}

function valueOf({ read, shape }: Argument, args: readonly unknown[]): unknown {
  const value = read(args);
  return value === undefined && shape.optional ? null : value;
}

function toJson(value: SqlValue): string {
  if (value instanceof Uint8Array) return `["${Buffer.from(value).toString('hex')}"]`;
  if (typeof value === 'number') return Number.isFinite(value) ? value.toExponential(18) : `${Math.sign(value)}e999`;
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
}

function warnOfQuoted({ quotedPaths }: Template, declaration: Declaration): void {
  for (const path of quotedPaths.filter((each) => namesArgument(each.split('.')[0], declaration))) {
    declaration.warn(declaration.site.error('quoted-parameter', `has #{${path}} inside quotes, where it is plain text and is not bound.`,
      `write it outside the quotes. For a pattern, join the parts: '%' || #{${path}} || '%'.`));
  }
}

function warnOfBoundOrder({ tokens }: Template, { site, warn }: Declaration): void {
  const isWholeTerm = (at: number): boolean => tokens[at - 1]?.text.toUpperCase() === 'BY'
    && /^(?:[,)]|ASC|DESC|LIMIT|COLLATE|HAVING|#\{.*)?$/i.test(tokens[at + 1]?.text ?? '');
  const bound = tokens.find(({ kind }, at) => kind === 'parameter' && isWholeTerm(at));
  if (!bound) return;
  warn(site.error('bad-sql', `sorts or groups by ${bound.text}, which is one value for all rows, and never names a column.`,
    `choose the column with <if test="order == 'title'">title</if>, or with CASE.`));
}

/** Turns a call's arguments into the values of a statement. Making one checks each `#{...}` against the declared parameters. */
export class Binder {
  /** Whether the SQL depends on the arguments, so that `expand` must be used. */
  readonly hasLists: boolean;
  /** For each placeholder, whether it binds a `Date` as ISO text. */
  readonly dates: readonly boolean[];
  private readonly bindings: readonly Binding[];

  constructor(private readonly template: Template, declaration: Declaration) {
    this.bindings = template.placeholders.map((placeholder) => planBinding(placeholder, declaration));
    this.hasLists = this.bindings.some(({ isList }) => isList);
    this.dates = this.bindings.map(({ isDate }) => isDate);
    warnOfQuoted(template, declaration);
    warnOfBoundOrder(template, declaration);
  }

  bind(args: readonly unknown[]): SqlValue[] {
    const values: SqlValue[] = [];
    for (const binding of this.bindings) values.push(binding.encode(valueOf(binding.argument, args)));
    return values;
  }

  /** Gives the values, and for each list the count of its items, or -1 where they are bound as one JSON value. */
  expand(args: readonly unknown[]): { lengths: number[]; values: SqlValue[] } {
    const values: SqlValue[] = [];
    const lengths: number[] = [];
    for (const binding of this.bindings) {
      const items = binding.isList ? binding.argument.readItems(args) : undefined;
      if (!items) values.push(binding.encode(valueOf(binding.argument, args)));
      else if (items.length > MAX_EXPANDED) values.push(`[${Array.from(items, binding.encode).map(toJson).join()}]`);
      else for (const item of items) values.push(binding.encode(item));
      if (binding.isList) lengths.push(!items ? 1 : items.length > MAX_EXPANDED ? -1 : items.length);
    }
    return { lengths, values };
  }

  sqlFor(lengths: readonly number[]): string {
    let next = 0;
    return render(this.template, this.bindings.map(({ isList }) => {
      const length = isList ? lengths[next++] : 1;
      return length < 0 ? JSON_LIST : '?,'.repeat(length).slice(0, -1);
    }));
  }
}
