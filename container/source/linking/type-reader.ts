import { ClassMetadata, ParameterMetadata } from '../../metadata/class-metadata';
import {
  alternatives, HOLE, intersected, isUnworked, named, NONE, UNKNOWN, type Limits, type NamedType, type Spelling, type TypeRef,
} from '../../metadata/types';
import type { SourceFile } from '../files/source-file';
import type { Keyword, Spelled, TypeExpr, TypeLimits, TypeOutline } from '../summary';
import type { ClassModel } from './class-model';
import { knownProperty, mergedProperties } from './properties';
import { SourceClass } from './source-class';
import { spellingOfValue } from './value-spelling';

/** What type variables stand for while an alias is expanded. */
export type Variables = ReadonlyMap<string, TypeRef> | undefined;

const KEYWORDS: Readonly<Record<Keyword, TypeRef>> = {
  string: { kind: 'string' },
  number: { kind: 'number' },
  boolean: { kind: 'boolean' },
  bigint: { kind: 'bigint' },
  symbol: { kind: 'symbol' },
  void: { kind: 'void' },
  undefined: { kind: 'undefined' },
  null: { kind: 'null' },
  unknown: UNKNOWN,
};

const arrayOf = ([element = UNKNOWN]: readonly TypeRef[]): TypeRef => ({ kind: 'array', element });

const EXPANDED_GLOBALS = new Map<string, (args: readonly TypeRef[]) => TypeRef>([
  ['Array', arrayOf], ['ReadonlyArray', arrayOf], ['Readonly', ([type = UNKNOWN]) => type],
  ['String', () => KEYWORDS.string], ['Number', () => KEYWORDS.number], ['Boolean', () => KEYWORDS.boolean],
  ['Object', () => UNKNOWN], ['Function', () => UNKNOWN],
]);

/** `object` is open to any type but a primitive. */
const ANY_OBJECT: TypeRef = { kind: 'unknown', unsaid: { bound: { kind: 'unknown', spelling: spelt('object', NONE) } } };

function spelt(text: string, parts: readonly TypeRef[], key = text): Spelling {
  return { key, text, parts: () => parts };
}

function unionOf(types: readonly TypeRef[]): TypeRef {
  const members = [...new Set(types.flatMap((type) => (type.kind === 'union' ? type.members : type)))];
  if (members.length === 1) return members[0];
  const kind = (members.at(0)?.kind ?? 'union') as Keyword;
  if (!(kind in KEYWORDS) || members.some((each) => each.kind !== kind)) return { kind: 'union', members };
  // Two branded strings are still a string, and two unknown types an unknown one.
  const parts = members.flatMap(alternatives);
  return members.find((each) => !each.spelling) ?? { kind, spelling: spelt(parts.map(() => HOLE).join(' | '), parts, '|') };
}

function literal(value: unknown): TypeRef | undefined {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? { kind: 'literal', value } : undefined;
}

/** Members of two enums differ even where their values are the same. */
function asMemberOf(type: TypeRef, { file, localName }: SourceClass): TypeRef {
  const spelling = spelt(localName, NONE, `enum ${file.path}|${localName}`);
  return type.kind === 'union' ? { ...type, members: type.members.map((each) => ({ ...each, spelling })) } : { ...type, spelling };
}

/** Turns a type as one file writes it into the type that it means. */
export class TypeReader {
  private readonly expanded = new WeakMap<TypeOutline, TypeRef>();
  private readonly inProgress = new Set<object>();
  private recurrences = 0;

  constructor(private readonly model: ClassModel) {}

  read(file: SourceFile, type: TypeExpr, variables?: Variables): TypeRef {
    if (typeof type === 'string') return KEYWORDS[type];
    const read = (inner: TypeExpr): TypeRef => this.read(file, inner, variables);
    switch (type.kind) {
      case 'named':
        return this.classOfInstances(file, type) ?? this.lookUp(file, type, type.args?.map(read) ?? NONE);
      case 'variable':
        if (type.free) return { kind: 'variable', name: type.name, unsaid: this.limits(file, type.free, variables) };
        return variables?.get(type.name) ?? type;
      case 'value':
        if (type.spelled?.text === 'object') return ANY_OBJECT;
        if (!type.spelled) return this.ofValue(file, type);
        return { ...KEYWORDS[type.spelled.base ?? 'unknown'], spelling: this.spelling(file, type.spelled, variables) };
      case 'array':
        return { kind: 'array', element: read(type.element) };
      case 'union':
        return unionOf(type.members.map(read));
      case 'intersection':
        return this.unlessCircular(type, () => {
          const members = type.members.map(read).flatMap((each) => intersected(each) ?? each);
          const spelling = spelt('&', members);
          const properties = mergedProperties(members);
          // Utility types such as `Omit` have properties that only whoever understands them can tell.
          return properties ? { kind: 'object', properties, spelling } : { ...named(this.model.foreign.global(['&']), members), spelling };
        }) ?? UNKNOWN;
      case 'property':
        return this.unlessCircular(type, () => this.property(read(type.of), type.name)) ?? UNKNOWN;
      case 'object':
        return {
          kind: 'object',
          properties: type.properties.map((each) => ({
            name: each.name,
            type: read(each.type),
            optional: each.optional === true,
          })),
          ...(type.spelled && { spelling: this.spelling(file, type.spelled, variables) }),
        };
      case 'function': {
        const parameters = type.parameters.map(
          (each) =>
            new ParameterMetadata({
              name: each.name,
              type: read(each.type),
              optional: each.optional === true,
              annotations: NONE,
              position: { file: file.path, line: each.line },
            }),
        );
        return { kind: 'function', parameters, returnType: read(type.returns) };
      }
    }
  }

  limits(file: SourceFile, { bound, default: fallback }: TypeLimits, variables?: Variables): Limits {
    return { bound: bound && this.read(file, bound, variables), fallback: fallback && this.read(file, fallback, variables) };
  }

  /** What `implements` and an interface's `extends` list. An alias that cannot be worked out counts as itself. */
  interfaces(file: SourceFile, written: readonly TypeExpr[], variables?: Variables): NamedType[] {
    return written
      .map((each) => this.read(file, each, variables))
      .flatMap((each) => intersected(each) ?? each)
      .flatMap((each) => (each.kind === 'named' ? each : (each.alias ?? NONE)));
  }

  /** The declaration with those arguments, and with the defaults of the rest. */
  withDefaults(declaration: ClassMetadata, args: readonly TypeRef[]): NamedType {
    if (!(declaration instanceof SourceClass) || args.length >= declaration.typeParameters.length) return named(declaration, args);
    const all = this.unlessCircular(declaration, () => [...this.variablesOf(declaration, args).values()]) ?? args;
    const said = all.slice(0, Math.max(args.length, all.findLastIndex((each) => each !== UNKNOWN) + 1));
    return named(declaration, said.map((each, index) => (index < args.length ? each : { ...each, isDefault: true })));
  }

  private spelling(file: SourceFile, { text, parts = [], local }: Spelled, variables: Variables): Spelling {
    let read: readonly TypeRef[] | undefined;
    const key = (local ? file.path : '') + (text.startsWith('`') ? text : text.replace(/ |[;,](?= ?\})/g, ''));
    return { key, text, parts: () => (read ??= parts.map((each) => this.read(file, each, variables))) };
  }

  private ofValue(file: SourceFile, { of, each }: Extract<TypeExpr, { kind: 'value' }>): TypeRef {
    const value = this.model.evaluator.evaluate(file, of);
    const literals = !each ? [literal(value)] : Array.isArray(value) ? value.map(literal) : [undefined];
    if (literals.every((one) => one !== undefined)) return unionOf(literals);
    if (typeof of !== 'object' || of?.kind !== 'ref') return UNKNOWN;
    const whole: TypeRef = { kind: 'unknown', spelling: spellingOfValue(this.model.linker, file, of.ref) };
    return each ? { kind: 'unknown', spelling: spelt(`(${HOLE})[number]`, [whole]) } : whole;
  }

  private property(owner: TypeRef, name: string): TypeRef {
    const property = knownProperty(owner, name);
    if (property) return property.optional ? unionOf([property.type, KEYWORDS.undefined]) : property.type;
    return { kind: 'unknown', spelling: spelt(`${HOLE}[${HOLE}]`, [owner, { kind: 'literal', value: name }]) };
  }

  /** For `InstanceType<typeof Store>`. */
  private classOfInstances(file: SourceFile, { ref, args }: Extract<TypeExpr, { kind: 'named' }>): TypeRef | undefined {
    const argument = ref === '|InstanceType' ? args?.[0] : undefined;
    if (typeof argument !== 'object' || argument.kind !== 'value' || argument.each) return undefined;
    const value = this.model.evaluator.evaluate(file, argument.of);
    return value instanceof ClassMetadata && this.model.linker.resolve(file, ref, 'type').kind === 'global' ? named(value) : undefined;
  }

  private lookUp(file: SourceFile, { ref, inferred }: Extract<TypeExpr, { kind: 'named' }>, args: readonly TypeRef[]): TypeRef {
    const { model } = this;
    const binding = model.linker.resolve(file, ref, 'type');
    switch (binding.kind) {
      case 'global':
        return EXPANDED_GLOBALS.get(binding.path.join('.'))?.(args) ?? named(model.foreign.global(binding.path), args);
      case 'value':
        // A `new` of what a constant holds, or a name that a namespace imports.
        return { kind: 'unknown', spelling: { ...spellingOfValue(model.linker, file, ref, ''), parts: () => args } };
      case 'type': {
        const declaration = model.classesOf(binding.file)[binding.index];
        if (binding.rest.length) return asMemberOf(literal(model.evaluator.valueOf(file, ref)) ?? UNKNOWN, declaration);
        if (declaration.shape.kind === 'synonym') return this.expand(declaration, args);
        return inferred ? named(declaration) : this.withDefaults(declaration, args);
      }
      default: {
        const type = named(model.foreign.exported(binding), args);
        const isByName = binding.target.kind === 'library' && (binding.path[0] ?? 'default') !== 'default';
        const subpath = isByName ? /^(?:@[^/]+\/)?\w[^/]*(.*?)(?:\/index)?(?:\.[cm]?js)?$/.exec(binding.specifier)?.[1] : undefined;
        return subpath === undefined ? type : { ...type, subpath };
      }
    }
  }

  private variablesOf(declaration: SourceClass, args: readonly TypeRef[]): Map<string, TypeRef> {
    const { file, outline, kind } = declaration;
    const variables = new Map<string, TypeRef>();
    outline.typeParameters?.forEach((name, at) => {
      const fallback = (): TypeExpr | undefined =>
        outline.typeLimits?.[at]?.default ?? (kind === 'alias' ? declaration.detail.typeDefaults?.[at] : undefined);
      variables.set(name, args[at] ?? this.read(file, fallback() ?? 'unknown', variables));
    });
    return variables;
  }

  private expand(alias: SourceClass, args: readonly TypeRef[]): TypeRef {
    const { file, outline } = alias;
    const known = this.expanded.get(outline);
    if (known) return known;
    const { recurrences } = this;
    const type = this.unlessCircular(outline, () => {
      const variables = this.variablesOf(alias, args);
      const { aliasOf = 'unknown' } = alias.detail;
      const meant = this.read(file, aliasOf, variables);
      if (alias.detail.isEnum) return asMemberOf(meant, alias);
      const isOwn = isUnworked(meant) && !meant.alias && !intersected(meant) && typeof aliasOf === 'object' && aliasOf.kind !== 'variable';
      return isOwn ? { ...meant, alias: named(alias, [...variables.values()]) } : meant;
    });
    // Where a circle was cut depends on where it was entered.
    if (type && !outline.typeParameters && this.recurrences === recurrences) this.expanded.set(outline, type);
    return type ?? { kind: 'unknown', spelling: spelt('unknown', [named(alias, args)], 'recurs') };
  }

  /** Nothing where a type that holds itself, as JSON's does, recurs. */
  private unlessCircular<T>(key: object, read: () => T): T | undefined {
    if (this.inProgress.has(key)) return void this.recurrences++;
    this.inProgress.add(key);
    try {
      return read();
    } finally {
      this.inProgress.delete(key);
    }
  }
}
