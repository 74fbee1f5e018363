import { ParameterMetadata } from '../../metadata/class-metadata';
import { named, NONE, UNKNOWN, type PropertyType, type TypeRef } from '../../metadata/types';
import type { SourceFile } from '../files/source-file';
import type { Keyword, TypeExpr, TypeOutline } from '../summary';
import type { ClassModel } from './class-model';

/** What type variables stand for while an alias is expanded. */
type Variables = ReadonlyMap<string, TypeRef> | undefined;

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

function unionOf(types: readonly TypeRef[]): TypeRef {
  const members = [...new Set(types.flatMap((type) => (type.kind === 'union' ? type.members : type)))];
  return members.length === 1 ? members[0] : { kind: 'union', members };
}

function literal(value: unknown): TypeRef {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? { kind: 'literal', value } : UNKNOWN;
}

function mentionsVariable(type: TypeRef): boolean {
  if (type.kind === 'array') return mentionsVariable(type.element);
  const parts = type.kind === 'union' ? type.members : type.kind === 'named' ? type.typeArguments : NONE;
  return type.kind === 'variable' || parts.some(mentionsVariable);
}

/** The properties of an object type, inherited ones too. Nothing where they are not all known. */
function propertiesOf(type: TypeRef): readonly PropertyType[] | undefined {
  if (type.kind === 'object') return type.properties;
  if (type.kind !== 'named' || !type.declaration.position) return undefined;
  const { aliasOf, fields, superclass, interfaces, typeParameters, kind } = type.declaration;
  const parents = aliasOf ? [aliasOf] : superclass ? [superclass] : kind === 'class' ? NONE : interfaces;
  const inherited = parents.map(propertiesOf);
  if (inherited.includes(undefined)) return undefined;
  const own = aliasOf ? NONE : fields.filter(({ isStatic }) => !isStatic);
  return merge([...inherited as PropertyType[][], own]).map(({ name, type: declared, optional }) => {
    const argument = declared.kind === 'variable' ? type.typeArguments[typeParameters.indexOf(declared.name)] : undefined;
    return { name, optional, type: argument ?? (mentionsVariable(declared) ? UNKNOWN : declared) };
  });
}

function merge(lists: readonly (readonly PropertyType[])[]): PropertyType[] {
  return [...new Map(lists.flat().map((property) => [property.name, property])).values()];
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
        return this.lookUp(file, type.ref, type.args?.map(read) ?? NONE);
      case 'variable':
        return variables?.get(type.name) ?? type;
      case 'value': {
        const value = this.model.evaluator.evaluate(file, type.of);
        return !type.each ? literal(value) : Array.isArray(value) ? unionOf(value.map(literal)) : UNKNOWN;
      }
      case 'array':
        return { kind: 'array', element: read(type.element) };
      case 'union':
        return unionOf(type.members.map(read));
      case 'intersection':
        return this.unlessCircular(type, () => {
          const members = type.members.map(read);
          const lists = members.map(propertiesOf);
          if (!lists.includes(undefined)) return { kind: 'object', properties: merge(lists as PropertyType[][]) };
          // Utility types such as `Omit` have properties that only whoever understands them can tell.
          return named(this.model.foreign.global(['&']), members);
        });
      case 'property':
        return this.unlessCircular(type, () => {
          const property = propertiesOf(read(type.of))?.find(({ name }) => name === type.name);
          return property?.optional ? unionOf([property.type, KEYWORDS.undefined]) : (property?.type ?? UNKNOWN);
        });
      case 'object':
        return {
          kind: 'object',
          properties: type.properties.map((each) => ({
            name: each.name,
            type: read(each.type),
            optional: each.optional === true,
          })),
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

  private lookUp(file: SourceFile, ref: string, args: readonly TypeRef[]): TypeRef {
    const { model } = this;
    const binding = model.linker.resolve(file, ref, 'type');
    switch (binding.kind) {
      case 'global':
        return EXPANDED_GLOBALS.get(binding.path.join('.'))?.(args) ?? named(model.foreign.global(binding.path), args);
      case 'value':
        return UNKNOWN;
      case 'type': {
        // An enum's member.
        if (binding.rest.length) return literal(model.evaluator.valueOf(file, ref));
        const outline = model.linker.summaries.outlineOf(binding.file).types[binding.index];
        if (outline.kind !== 'synonym') return named(model.classesOf(binding.file)[binding.index], args);
        const { recurrences } = this;
        const type = this.expanded.get(outline) ?? this.expand(binding.file, binding.index, outline, args);
        // Where a circle was cut depends on where it was entered.
        if (!outline.typeParameters && this.recurrences === recurrences) this.expanded.set(outline, type);
        return type;
      }
      default:
        return named(model.foreign.exported(binding), args);
    }
  }

  private expand(file: SourceFile, index: number, outline: TypeOutline, args: readonly TypeRef[]): TypeRef {
    return this.unlessCircular(outline, () => {
      const { aliasOf = 'unknown', typeDefaults } = this.model.linker.summaries.detailOf(file).types[index];
      const variables = new Map<string, TypeRef>();
      outline.typeParameters?.forEach((name, at) =>
        variables.set(name, args[at] ?? this.read(file, typeDefaults?.[at] ?? 'unknown', variables)),
      );
      return this.read(file, aliasOf, variables);
    });
  }

  /** A type that holds itself, as JSON's does, is `unknown` where it recurs. */
  private unlessCircular(key: object, read: () => TypeRef): TypeRef {
    if (this.inProgress.has(key)) {
      this.recurrences++;
      return UNKNOWN;
    }
    this.inProgress.add(key);
    try {
      return read();
    } finally {
      this.inProgress.delete(key);
    }
  }
}
