import type {
  Class, Declaration, ModuleItem, Node, TsEnumDeclaration, TsInterfaceDeclaration, TsModuleBlock, TsModuleDeclaration,
  TsNamespaceBody, TsTypeAliasDeclaration, VariableDeclaration,
} from '@swc/core';
import type { Expr, TypeExpr } from '../summary';
import { readClass, type DeclaredType } from './classes';
import { DYNAMIC, readExpression } from './expressions';
import { unwrap, type FileScope } from './file-scope';
import { readNamedType, readType, readTypeMembers, typeParameterNames } from './type-expressions';

function boundNames(pattern: unknown): string[] {
  if (typeof pattern !== 'object' || pattern === null) return [];
  const { type, value, key, left, argument, elements, properties } = pattern as Record<string, unknown>;
  if (type === 'Identifier') return [value as string];
  const parts = type === 'AssignmentPatternProperty' ? [key] : [value, left, argument, elements, properties].flat();
  return parts.flatMap(boundNames);
}

export function declaredNames(item: ModuleItem): string[] {
  if (item.type === 'ExportDeclaration') return declaredNames(item.declaration);
  if (item.type === 'VariableDeclaration') return item.declarations.flatMap(({ id }) => boundNames(id));
  if (item.type === 'ClassDeclaration' || item.type === 'FunctionDeclaration') return [item.identifier.value];
  return 'id' in item ? [item.id.value] : [];
}

/** Collects the types and values that a file declares. What a namespace exports is listed under its full name. */
export class Declarations {
  readonly types: DeclaredType[] = [];
  readonly values = new Set<string>();
  readonly constants = new Map<string, Expr>();
  private readonly indexes = new Map<string, number>();

  constructor(private readonly scope: FileScope) {}

  add(node: Declaration, prefix = ''): void {
    switch (node.type) {
      case 'ClassDeclaration':
        return this.addClass(node, prefix + node.identifier.value, node.identifier, node.declare);
      case 'TsInterfaceDeclaration':
        return this.addInterface(node, prefix + node.id.value);
      case 'TsTypeAliasDeclaration':
        return this.addAlias(node, prefix + node.id.value);
      case 'TsEnumDeclaration':
        return this.addEnum(node, prefix + node.id.value);
      case 'VariableDeclaration':
        return this.addVariables(node, prefix);
      case 'TsModuleDeclaration':
        return this.addNamespace(node, prefix);
      case 'FunctionDeclaration':
        this.values.add(prefix + node.identifier.value);
    }
  }

  addClass(node: Class, name: string, place: Node, isAmbient = false): void {
    const found = readClass(node, name, this.scope.lineOf(place), this.scope);
    if (isAmbient) found[0].outline.hidden = true;
    found.forEach((type) => this.addType(type));
  }

  addConstant(name: string, value: Expr): void {
    this.values.add(name);
    if (value !== DYNAMIC) this.constants.set(name, value);
  }

  /** Declarations of one name merge, as in TypeScript. A class among them gives the merged type its kind. */
  private addType(type: DeclaredType): void {
    const index = this.indexes.get(type.outline.name);
    if (index === undefined) return void this.indexes.set(type.outline.name, this.types.push(type) - 1);
    const [kept, merged] = type.outline.kind ? [this.types[index], type] : [type, this.types[index]];
    kept.outline.implements = [...kept.outline.implements ?? [], ...merged.outline.implements ?? []];
    kept.detail.fields = [...kept.detail.fields ?? [], ...merged.detail.fields ?? []];
    kept.detail.methods = [...kept.detail.methods ?? [], ...merged.detail.methods ?? []];
    this.types[index] = kept;
  }

  private addInterface(node: TsInterfaceDeclaration, name: string): void {
    const { scope } = this;
    const typeParameters = typeParameterNames(node.typeParams);
    scope.withTypeVariables(typeParameters, () => {
      const parents = node.extends.map((each) => readNamedType(each.expression, each.typeArguments, scope));
      this.addType({
        outline: {
          name,
          kind: 'interface',
          line: scope.lineOf(node.id),
          typeParameters,
          implements: parents.length ? parents : undefined,
        },
        detail: readTypeMembers(node.body.body, scope),
      });
    });
  }

  private addAlias(node: TsTypeAliasDeclaration, name: string): void {
    const { scope } = this;
    const typeParameters = typeParameterNames(node.typeParams);
    scope.withTypeVariables(typeParameters, () => {
      const aliasOf = readType(node.typeAnnotation, scope);
      const hasIdentity = typeof aliasOf === 'object' && ['object', 'function', 'intersection'].includes(aliasOf.kind);
      // `string & { brand: ... }` is still a string.
      const branded =
        hasIdentity && aliasOf.kind === 'intersection'
          ? aliasOf.members.find((each) => typeof each === 'string' && each !== 'unknown')
          : undefined;
      this.addType({
        outline: {
          name,
          kind: hasIdentity && !branded ? 'alias' : 'synonym',
          line: scope.lineOf(node.id),
          typeParameters,
          implements:
            hasIdentity && aliasOf.kind === 'intersection'
              ? aliasOf.members.filter((each) => typeof each === 'object' && each.kind === 'named')
              : undefined,
        },
        detail: {
          aliasOf: branded ?? aliasOf,
          typeDefaults: node.typeParams?.parameters.map((each) => (each.default ? readType(each.default, scope) : 'unknown')),
        },
      });
    });
  }

  private addEnum(node: TsEnumDeclaration, name: string): void {
    const members: TypeExpr[] = [];
    let next: Expr = 0;
    this.scope.within(`${name}.`, node.members.map(({ id }) => id.value), () => {
      for (const { id, init } of node.members) {
        const value: Expr = init ? readExpression(init, this.scope) : next;
        const ref = { kind: 'ref', ref: `|${name}.${id.value}` } as const;
        this.constants.set(`${name}.${id.value}`, value);
        members.push({ kind: 'value', of: value });
        next = typeof value === 'number' ? value + 1 : { kind: 'binary', operator: '+', left: ref, right: 1 };
      }
    });
    this.values.add(name);
    this.addType({
      outline: { name, kind: 'synonym', line: this.scope.lineOf(node.id) },
      detail: { aliasOf: { kind: 'union', members } },
    });
  }

  private addVariables({ kind, declarations, declare }: VariableDeclaration, prefix: string): void {
    for (const { id, init } of declarations) {
      // Compilers write `let A = class A {}`, or `let A = A_1 = class A {}`.
      let value = init && unwrap(init);
      while (value?.type === 'AssignmentExpression') value = unwrap(value.right);
      if (id.type === 'Identifier' && value?.type === 'ClassExpression') this.addClass(value, prefix + id.value, id);
      else if (id.type === 'Identifier' && init && kind === 'const') {
        this.addConstant(prefix + id.value, readExpression(init, this.scope));
      } else if (!declare) boundNames(id).forEach((name) => this.values.add(prefix + name));
    }
  }

  private addNamespace(
    { id, body, global }: Pick<TsModuleDeclaration, 'id' | 'global'> & { body?: TsNamespaceBody },
    outer: string,
  ): void {
    if (id.type !== 'Identifier' || !body) return;
    const prefix = `${outer}${id.value}.`;
    // Nothing but a `const enum` there gives code a value.
    if (global) return (body as TsModuleBlock).body.forEach((item) => item.type === 'TsEnumDeclaration' && this.add(item, prefix));
    this.values.add(outer + id.value);
    if (body.type === 'TsNamespaceDeclaration') return this.addNamespace(body, prefix);
    this.scope.within(prefix, body.body.flatMap(declaredNames), () => {
      for (const item of body.body) {
        const before = this.types.length;
        this.add((item.type === 'ExportDeclaration' ? item.declaration : item) as Declaration, prefix);
        if (item.type !== 'ExportDeclaration') this.types.slice(before).forEach(({ outline }) => (outline.hidden = true));
      }
    });
  }
}
