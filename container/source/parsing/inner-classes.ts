import type { BlockStatement, Class, Expression, Node, Param, Pattern, Statement, TsTypeParameterDeclaration } from '@swc/core';
import type { InnerClassSummary, InnerDeclaration, TypeExpr } from '../summary';
import { orNothing, readClass } from './classes';
import { declaredNames } from './declarations';
import { contains, spanOf, type FileScope } from './file-scope';
import { readParameter, readTypeLimits, unworked } from './type-expressions';
import type { Usage } from './usage';

/** What functions, arrows and methods have in common. */
export interface FunctionNode {
  readonly params?: readonly (Param | Pattern)[];
  readonly typeParameters?: TsTypeParameterDeclaration;
  readonly body?: BlockStatement | Expression;
}

const TYPE_DECLARATIONS = new Set(['ClassDeclaration', 'TsInterfaceDeclaration', 'TsTypeAliasDeclaration', 'TsEnumDeclaration']);

export const statementsOf = ({ body }: FunctionNode): readonly Statement[] => (body && 'stmts' in body ? body.stmts : []);
export const patternsOf = ({ params = [] }: FunctionNode): Pattern[] => params.map((each) => ('pat' in each ? each.pat : each));

/** Annotations and values are left to the class that has run, since they may name the variables of a function. */
function typesAlone<T>(summary: T): T {
  return JSON.parse(JSON.stringify(summary, (key, value: unknown) => (key === 'decorators' || key === 'initial' ? undefined : value))) as T;
}

/** Reads the classes of a file that lie inside functions and expressions. */
export class InnerClasses {
  private readonly nodes: readonly Class[];

  constructor(private readonly usage: Usage, private readonly scope: FileScope) {
    this.nodes = usage.innerClasses.filter(({ body }) => !scope.declaredClasses.has(body));
  }

  /**
   * Those that are to tell their types as they are made, in the order in which they end. Others are left as they are written, since
   * the text of their function may be sent to a page or a worker.
   */
  toMark(): InnerClassSummary[] | undefined {
    const marked = this.nodes.filter((node) => node.implements?.length || isDecorated(node) || this.hasPassedConstructor(node));
    return orNothing(marked.map((node) => ({ ...this.describe(node), end: node.span.end - 2 })).sort((a, b) => a.end - b.end));
  }

  describe(node: Class): InnerDeclaration {
    const { scope } = this;
    return this.at(node, () => {
      const outer = this.functionsAround(node).flatMap(({ typeParameters }) => typeParameters?.parameters ?? []);
      const all = [...outer, ...node.typeParams?.parameters ?? []];
      const typeParameters = orNothing(all.map(({ name }) => name.value));
      const [{ outline, detail }] = readClass(node, '', scope.lineOf(node as Class & Node), scope);
      return typesAlone({
        ...detail,
        line: outline.line,
        implements: outline.implements ?? [],
        parameters: outline.parameters,
        passesOn: outline.passesOn,
        typeParameters,
        typeLimits: scope.withTypeVariables(typeParameters, () => readTypeLimits(all, scope)),
        outerParameters: outer.length || undefined,
      });
    });
  }

  /** Reads with the names of types as they are at that place. */
  at<T>(place: object, read: () => T): T {
    const { scope } = this;
    const types = this.functionsAround(place).flatMap((each): [string, TypeExpr][] => [
      ...(each.typeParameters?.parameters ?? []).map(({ name: { value: name } }): [string, TypeExpr] => [name, { kind: 'variable', name }]),
      ...statementsOf(each).filter(({ type }) => TYPE_DECLARATIONS.has(type)).map((statement): [string, TypeExpr] => {
        const [name] = declaredNames(statement);
        return [name, unworked({ text: `${name} (line ${scope.lineOf(statement)})`, local: true })];
      }),
    ]);
    return scope.at(place, () => scope.withLocalTypes(types, read));
  }

  /** The outermost first. */
  private functionsAround(place: object): FunctionNode[] {
    return this.usage.functions
      .filter((each) => spanOf(each) && contains(each, place))
      .sort((a, b) => spanOf(a).start - spanOf(b).start)
      .map((each) => ('function' in each ? each.function : each) as FunctionNode);
  }

  /** Whether its constructor has parameters, and it is a mixin or is given to one in place. */
  private hasPassedConstructor(node: Class): boolean {
    const { superClass, body } = node;
    if (!body.some((member) => member.type === 'Constructor' && member.params.length > 0)) return false;
    const around = this.functionsAround(node);
    if (around.length === 0 || !superClass) return around.length === 0;
    const words = this.scope.textBetween(spanOf(superClass).start, spanOf(superClass).end).split(/[^\w$]+/);
    const names = around.flatMap(patternsOf).map((pattern) => readParameter(pattern, this.scope)?.name);
    return names.some((name) => name !== undefined && words.includes(name));
  }
}

function isDecorated(node: object): boolean {
  const { decorators, body, params, function: method } = node as Record<string, object[] | undefined>;
  const parts = [...(Array.isArray(body) ? body : []), ...params ?? [], ...(method ? [method] : [])];
  return (decorators?.length ?? 0) > 0 || parts.some(isDecorated);
}
