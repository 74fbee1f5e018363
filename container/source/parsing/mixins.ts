import type { Class, Expression, Node, Pattern, TsType, TsTypeAnnotation, TsTypeParameterInstantiation } from '@swc/core';
import type { ClassExpr, Detail, MixinSummary } from '../summary';
import { countReturns } from './classes';
import { declaredNames } from './declarations';
import { namePath, unwrap, type FileScope } from './file-scope';
import { patternsOf, statementsOf, type FunctionNode, type InnerClasses } from './inner-classes';
import { readTypeArguments, typeParameterNames } from './type-expressions';

const FUNCTIONS = new Set(['FunctionDeclaration', 'FunctionExpression', 'ArrowFunctionExpression']);
const MOST_STEPS = 32;

const targetOf = (pattern: Pattern): Pattern => (pattern.type === 'AssignmentPattern' ? pattern.left : pattern);

/** `E` for a parameter of the type `new () => E` or `Class<E>`. */
function instanceVariable(pattern: Pattern, variables: readonly string[]): string | null {
  const type = (targetOf(pattern) as { typeAnnotation?: TsTypeAnnotation }).typeAnnotation?.typeAnnotation;
  let made: TsType | undefined;
  if (type?.type === 'TsConstructorType') made = type.typeAnnotation.typeAnnotation;
  else if (type?.type === 'TsTypeReference' && type.typeParams?.params.length === 1) [made] = type.typeParams.params;
  const name = made?.type === 'TsTypeReference' && made.typeName.type === 'Identifier' ? made.typeName.value : undefined;
  return name !== undefined && variables.includes(name) ? name : null;
}

function mentions(node: unknown, variable: string): boolean {
  if (typeof node !== 'object' || node === null) return false;
  const { type, typeName } = node as { type?: string; typeName?: { value?: string } };
  return (type === 'TsTypeReference' && typeName?.value === variable) || Object.values(node).some((each) => mentions(each, variable));
}

/** Follows an expression to the classes that it is made of, through the parameters and constants of the function that it is in. */
class MixinReader {
  private readonly parameters: readonly (string | undefined)[];
  /** What a local name stands for, where that cannot change. */
  private readonly locals = new Map<string, Node | undefined>();
  private steps = 0;

  constructor(private readonly inner: InnerClasses, private readonly scope: FileScope, around: FunctionNode = {}) {
    this.parameters = patternsOf(around).map(targetOf).map((each) => (each.type === 'Identifier' ? each.value : undefined));
    for (const statement of statementsOf(around)) {
      for (const name of declaredNames(statement)) this.locals.set(name, statement.type === 'ClassDeclaration' ? statement : undefined);
      if (statement.type !== 'VariableDeclaration' || statement.kind !== 'const') continue;
      for (const { id, init } of statement.declarations) if (id.type === 'Identifier') this.locals.set(id.value, init);
    }
  }

  read(written: Node | undefined, args?: TsTypeParameterInstantiation): ClassExpr {
    if (!written || ++this.steps > MOST_STEPS) return null;
    let outer = written as Expression;
    while (outer.type === 'ParenthesisExpression') outer = outer.expression;
    const found = this.follow(unwrap(outer));
    const given = args ?? (outer.type === 'TsInstantiation' ? outer.typeArguments : undefined);
    return found && given ? { ...found, typeArgs: this.typesOf(given) } : found;
  }

  private follow(node: Expression | (Class & { type: 'ClassDeclaration' })): ClassExpr {
    if (node.type === 'ClassExpression' || node.type === 'ClassDeclaration') {
      const { typeParams, superClass, superTypeParams } = node;
      const parent = this.scope.withTypeVariables(typeParameterNames(typeParams), () => this.read(superClass, superTypeParams));
      return { kind: 'class', declared: this.inner.describe(node), extends: parent };
    }
    if (node.type === 'CallExpression') {
      const callee = this.read(node.callee);
      if (callee?.kind !== 'ref' || node.arguments.some(({ spread }) => spread)) return null;
      const args = node.arguments.map(({ expression }) => this.read(expression));
      return { kind: 'call', callee: callee.ref, args, callTypeArgs: node.typeArguments && this.typesOf(node.typeArguments) };
    }
    const path = namePath(node);
    if (!path) return null;
    const index = this.parameters.indexOf(path[0]);
    if (index < 0 && !this.locals.has(path[0])) return { kind: 'ref', ref: this.scope.at(node, () => this.scope.refTo(path)) };
    if (path.length > 1) return null;
    return index < 0 ? this.read(this.locals.get(path[0])) : { kind: 'parameter', index };
  }

  private typesOf(args: TsTypeParameterInstantiation): ReturnType<typeof readTypeArguments> {
    return this.inner.at(args, () => readTypeArguments(args, this.scope));
  }
}

/** Whether a class or a parameter goes into it. Other functions are of no use to a mixin. */
function passesClass(expr: ClassExpr): boolean {
  return expr?.kind === 'call' ? expr.args.some(passesClass) : expr !== null && expr.kind !== 'ref';
}

function readFunction(node: FunctionNode, inner: InnerClasses, scope: FileScope): MixinSummary | undefined {
  const last = statementsOf(node).at(-1);
  const isBlock = !node.body || 'stmts' in node.body;
  const result = isBlock ? (last?.type === 'ReturnStatement' ? last.argument : undefined) : node.body;
  const gives = result ? new MixinReader(inner, scope, node).read(result) : null;
  if (!passesClass(gives) || (isBlock && countReturns(node.body) > 1)) return undefined;
  const [typeParameters, patterns] = [typeParameterNames(node.typeParameters), patternsOf(node)];
  if (!typeParameters) return { gives };
  const inferredFrom = typeParameters.map((name) => patterns.findIndex((each) => mentions(each, name)));
  return { gives, typeParameters, instances: patterns.map((each) => instanceVariable(each, typeParameters)), inferredFrom };
}

function readMixin(name: string, declared: Node, inner: InnerClasses, scope: FileScope): MixinSummary | undefined {
  const node = unwrap(declared as Expression);
  if (FUNCTIONS.has(node.type)) return readFunction(node as FunctionNode, inner, scope);
  const { superClass, superTypeParams } = node as Partial<Class>;
  const reader = new MixinReader(inner, scope);
  if (superClass) return namePath(superClass) ? undefined : { gives: reader.read(superClass, superTypeParams) };
  // A constant that holds a class is named like one.
  const gives = node.type === 'CallExpression' && /(?:^|\.)(?:[A-Z]|default$)/.test(name) ? reader.read(node) : null;
  return gives ? { gives } : undefined;
}

/** `nodes` are a file's classes, functions and constants, by name. */
export function readMixins(nodes: ReadonlyMap<string, Node>, inner: InnerClasses, scope: FileScope): Detail['mixins'] {
  const found = [...nodes].map(([name, node]) => [name, readMixin(name, node, inner, scope)] as const).filter(([, mixin]) => mixin);
  return found.length > 0 ? (Object.fromEntries(found) as Record<string, MixinSummary>) : undefined;
}
