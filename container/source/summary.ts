import type { Problem } from '../base/errors/problem';
import type { CompilerSettings } from './files/compiler-settings';

// What one file says, as JSON. A summary depends on that file's text and settings alone: names are followed across files at run time.

/** A name as one file knows it: `./store|Store` for an import, `|Store` for a local or a global, `./a|Outer.Inner` below either. */
export type Ref = string;

export function toRef(specifier: string, path: readonly string[]): Ref {
  return `${specifier}|${path.join('.')}`;
}

export function splitRef(ref: Ref): [specifier: string, path: string[]] {
  const bar = ref.lastIndexOf('|');
  const path = ref.slice(bar + 1);
  return [ref.slice(0, bar), path.includes('.') ? path.split('.') : path ? [path] : []];
}

/** An expression, as far as it could have a value without running anything. */
export type Expr =
  | string | number | boolean | null
  | { kind: 'ref' | 'thunk'; ref: Ref }
  | { kind: 'array'; items: Expr[] }
  /** An entry with no key is a spread. */
  | { kind: 'object'; entries: ([key: Expr, value: Expr] | [spread: Expr])[] }
  | { kind: 'spread'; of: Expr }
  | { kind: 'binary'; operator: string; left: Expr; right: Expr }
  | { kind: 'unary'; operator: string; of: Expr }
  | { kind: 'regex'; pattern: string; flags: string }
  | { kind: 'bigint'; digits: string }
  /** `attributes` is the type argument of `defineAnnotation`. */
  | { kind: 'call'; callee: Ref; args: Expr[]; line: number; attributes?: TypeExpr }
  | { kind: 'dynamic' };

/** A bare ref is a call with no arguments, which is by far the most common. */
export type DecoratorSummary = Ref | { expr: Expr; line: number };

export type Keyword = 'string' | 'number' | 'boolean' | 'bigint' | 'symbol' | 'void' | 'undefined' | 'null' | 'unknown';

/** The text of a type that says more than the reader can work out. */
export interface Spelled {
  /** With a `HOLE` for each of `parts`. */
  text: string;
  parts?: TypeExpr[];
  /** The primitive that it narrows. */
  base?: Keyword;
  /** It is declared inside a function, so the same text in another file is another type. */
  local?: true;
}

export interface TypeLimits {
  bound?: TypeExpr;
  default?: TypeExpr;
}

/** A type as it is written. */
export type TypeExpr =
  | Keyword
  /** With `inferred`, the compiler takes its arguments from those of a `new`, and not from the defaults. */
  | { kind: 'named'; ref: Ref; args?: TypeExpr[]; inferred?: true }
  /** A `free` one belongs to a method or a function, and is never given an argument. */
  | { kind: 'variable'; name: string; free?: TypeLimits }
  /** The type of a value or, with `each`, of each element of an array. With `spelled`, any type that has no other form here. */
  | { kind: 'value'; of: Expr; each?: true; spelled?: Spelled }
  | { kind: 'array'; element: TypeExpr }
  | { kind: 'property'; of: TypeExpr; name: string }
  | { kind: 'union' | 'intersection'; members: TypeExpr[] }
  | { kind: 'object'; properties: FieldSummary[]; indexType?: TypeExpr; spelled?: Spelled }
  | { kind: 'function'; parameters: ParameterSummary[]; returns: TypeExpr };

export interface Annotatable {
  line: number;
  decorators?: DecoratorSummary[];
}

export interface ParameterSummary extends Annotatable {
  name?: string;
  type: TypeExpr;
  optional?: true;
  rest?: true;
}

interface MemberSummary extends Annotatable {
  name: string;
  static?: true;
  abstract?: true;
  optional?: true;
}

export interface FieldSummary extends MemberSummary {
  type: TypeExpr;
  initial?: Expr;
  /** No type is written, so its initial value decides. */
  inferred?: true;
}

export interface MethodSummary extends MemberSummary {
  parameters: ParameterSummary[];
  returns: TypeExpr;
  /** For a method with a decorator: the class of a lone `return new X()`. */
  constructs?: TypeExpr;
}

/** The part of a declaration that is read without its members. */
export interface TypeOutline extends Annotatable {
  /** With its namespace or outer class, as in `Outer.Inner`. */
  name: string;
  /** Absent for a class. A `synonym` is an alias that is expanded where it is used, or an enum. */
  kind?: 'interface' | 'alias' | 'synonym';
  /** Under its own name. Other names are in `Outline.exports`. */
  exported?: true;
  abstract?: true;
  /** It is held by a static field, or only declared, so no scan finds it. */
  hidden?: true;
  typeParameters?: string[];
  /** In the order of `typeParameters`, if any has a bound or a default. */
  typeLimits?: TypeLimits[];
  /** `unknown` for an expression, such as a mixin. */
  extends?: TypeExpr;
  implements?: TypeExpr[];
  methods?: string[];
  annotatedMembers?: true;
  /** Its constructor's. They are here so that making a bean needs no detail. */
  parameters?: ParameterSummary[];
  /** Its constructor hands all further arguments to the superclass's. */
  passesOn?: true;
  /** What its static fields hold, where that could be a class. */
  statics?: Ref[];
}

/** All that registering a class asks of its outline. Many classes have the same. */
export interface TypeShape extends Pick<TypeOutline, (typeof SHAPE_KEYS)[number]> {
  /** In a digest: a scan finds it. Where a whole outline serves as the shape, `isOffered` tells. */
  offered?: true;
}

/** Of `methods`, a shape needs only those that may make a class a callback. */
export const SHAPE_KEYS = [
  'kind', 'abstract', 'decorators', 'typeParameters', 'extends', 'implements', 'methods', 'annotatedMembers', 'statics',
] as const;

export interface TypeDetail {
  fields?: FieldSummary[];
  methods?: MethodSummary[];
  /** The decorated members that a call by name would not run: the `#private` ones, those with a computed key, and generators. */
  uncalled?: (Annotatable & { name: string })[];
  aliasOf?: TypeExpr;
  indexType?: TypeExpr;
  isEnum?: true;
  /** An alias's. Older indexes have these and no `typeLimits`. */
  typeDefaults?: TypeExpr[];
}

/** The types in a class inside a function or an expression. No name leads to it, and one text may make many of them. */
export interface InnerDeclaration extends Pick<TypeOutline, 'line' | 'typeParameters' | 'typeLimits' | 'parameters' | 'passesOn'> {
  implements: TypeExpr[];
  /** How many of `typeParameters` are those of the functions around it. They come first. */
  outerParameters?: number;
  fields?: FieldSummary[];
  methods?: MethodSummary[];
}

/** One whose types the container may need. */
export interface InnerClassSummary extends InnerDeclaration {
  /** Where its closing brace is, in bytes. */
  end: number;
}

/** An expression that may give a class. `null` is one that cannot be followed. `typeArgs` are those in `extends X<...>`. */
export type ClassExpr =
  | null
  | { kind: 'parameter'; index: number; typeArgs?: TypeExpr[] }
  | { kind: 'ref'; ref: Ref; typeArgs?: TypeExpr[] }
  | { kind: 'call'; callee: Ref; args: ClassExpr[]; callTypeArgs?: TypeExpr[]; typeArgs?: TypeExpr[] }
  | { kind: 'class'; declared: InnerDeclaration; extends: ClassExpr; typeArgs?: TypeExpr[] };

export interface MixinSummary {
  gives: ClassExpr;
  typeParameters?: string[];
  /** For each parameter that takes a class, the type parameter that stands for its instances. */
  instances?: (string | null)[];
  /** For each type parameter, the first parameter whose type names it, or -1. */
  inferredFrom?: number[];
}

/** Text that takes the place of these bytes of the source before it is compiled. It has no line ends, so no line moves. */
export type Edit = [start: number, end: number, text: string];

/** A type as decorator metadata knows it. The members of `all` give a value only if they agree. */
export type Design =
  | 'String' | 'Number' | 'Boolean' | 'BigInt' | 'Symbol' | 'Array' | 'Function' | 'Promise' | 'Object' | 'void' | 'null' | 'never'
  | { ref: Ref; typeOnly?: true }
  | { all: Design[] };

/** The metadata of one class or member. */
export interface Designs {
  type?: Design;
  paramtypes?: Design[];
  returntype?: Design;
}

/** What tells whether a class's instances would differ with `useDefineForClassFields`. */
export interface ClassFields {
  /** The names of its fields, parameter properties and methods. */
  values: string[];
  accessors: string[];
  /** Those that could differ. One `isBare` with no initial value, and `reads` names a parameter property that this needs. */
  fields: { name: string; line: number; isBare?: true; reads?: string }[];
}

export interface ImportSummary {
  from: string;
  line: number;
  /** Absent where only types are taken from it. */
  needed?: 'at-load' | 'on-demand';
  /** The import attribute `type`, where it asks for the file's content. Such an import is never `needed`, since nothing runs. */
  content?: 'text' | 'bytes';
  /** The exports, with any namespace, that are used as an enum would be. They may exist only in a declaration file. */
  enums?: string[];
}

/** The part of a file's summary that following a name through the file needs. */
export interface Outline {
  imports: ImportSummary[];
  types: TypeOutline[];
  /** The names of its variables, functions, enums and namespaces. */
  values?: string[];
  exports?: Record<string, Ref>;
  /** The specifiers of `export * from`. */
  reexports?: string[];
  commonJs?: true;
  /** It seems to call decorators as functions, as compiled code does. */
  callsDecorators?: true;
  /** Why it could not be read; the rest is then empty. */
  unreadable?: FileProblem;
  /** It is large JavaScript with no sign of a bean, such as a copied library. It is not parsed, and runs as a library does. */
  vendored?: true;
  /** It is JavaScript with a fault and with no sign of a bean, such as a page's script. The fault matters only if it is imported. */
  irrelevant?: true;
  /** Its `const enum`s that are only declared. Those in `declare global` begin with `global.`. */
  constEnums?: string[];
  /** The line of its first top-level `await`. */
  awaitsAt?: number;
  /** What it was read with, and is compiled with. */
  settings?: CompilerSettings;
  /** Why it could be read and cannot be run. */
  unrunnable?: FileProblem;
}

/** A problem without the file's own path, which a summary must not depend on. `file` is another one that is at fault. */
export type FileProblem = Pick<Problem, 'code' | 'summary' | 'fix'> & { line: number; file?: string };

/** The part of a file's summary that is read when a member or a constant is first asked for. */
export interface Detail {
  /** In the order of `Outline.types`. */
  types: TypeDetail[];
  constants: Record<string, Expr>;
  /** The names that ordinary code writes to or hands on. A constant among them may have changed. */
  touched: Ref[];
  innerClasses?: InnerClassSummary[];
  /** The functions and constants that may give a class, by name. Under the name of a class is the expression that it extends. */
  mixins?: Record<string, MixinSummary>;
  edits?: Edit[];
  /** Of its aliases, enums and interfaces, where that is not `Object`. */
  designs?: Record<string, Design>;
  /** The rest is there only with a setting that asks for it. With `metadata`: the imports that nothing but its functions use. */
  usedLater?: string[];
  /** With `definesFields`. */
  classFields?: Record<string, ClassFields>;
  /** With `keepsImports`: those that `tsc` would keep, and whether the file has a statement that is there for its effect. */
  droppedImports?: Pick<ImportSummary, 'from' | 'line'>[];
  hasEffects?: true;
  /** With `unknown`. */
  guesses?: FileProblem[];
}

export interface Summary {
  outline: Outline;
  detail: Detail;
}

export const NO_DETAIL: Detail = { types: [], constants: {}, touched: [] };

export function toFileProblem({ code, summary, fix, position }: Problem, path: string): FileProblem {
  return { code, summary, fix, line: position?.line ?? 1, file: position?.file === path ? undefined : position?.file };
}

export function unreadableSummary(problem: Problem, path: string): Summary {
  return { outline: { imports: [], types: [], unreadable: toFileProblem(problem, path) }, detail: NO_DETAIL };
}

export function problemIn(path: string, { line, file = path, ...problem }: FileProblem): Problem {
  // No file is to blame for that one.
  return problem.code === 'compiler-unavailable' ? problem : { ...problem, position: { file, line } };
}

export function isDecorated(type: TypeShape): boolean {
  return type.decorators !== undefined || type.annotatedMembers === true;
}

/** Whether a scan offers the class: it is exported, under any name, or it has a decorator. */
export function isOffered(type: TypeOutline, { exports }: Outline): boolean {
  if (type.kind || type.hidden) return false;
  return type.exported || isDecorated(type) || Object.values(exports ?? {}).includes(`|${type.name.split('.')[0]}`);
}
