import type {
  Class, Declaration, ModuleItem, Node, TsEnumDeclaration, TsInterfaceDeclaration, TsModuleBlock, TsModuleDeclaration,
  TsNamespaceBody, TsTypeAliasDeclaration, VariableDeclaration,
} from '@swc/core';
import type { Expr, Keyword, TypeExpr } from '../summary';
import { readClass, type DeclaredType } from './classes';
import { DYNAMIC, readExpression } from './expressions';
import { unwrap, type FileScope } from './file-scope';
import { readNamedType, readType, readTypeLimits, readTypeMembers, readUnworked, typeParameterNames } from './type-expressions';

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

type Namespace = Node & Pick<TsModuleDeclaration, 'id'> & { global?: boolean; body?: TsNamespaceBody };

const declarationIn = (item: ModuleItem): Declaration => (item.type === 'ExportDeclaration' ? item.declaration : item) as Declaration;

/** Collects the types and values that a file declares. What a namespace exports is listed under its full name. */
export class Declarations {
  readonly types: DeclaredType[] = [];
  readonly values = new Set<string>();
  readonly constants = new Map<string, Expr>();
  /** The classes, the functions and the constants' values, any of which may be part of a mixin. */
  readonly nodes = new Map<string, Node>();
  private readonly indexes = new Map<string, number>();
  /** By prefix. The blocks of one namespace see what the others export. */
  private readonly sharedNames = new Map<string, string[]>();

  constructor(private readonly scope: FileScope) {}

  /** Call it before anything is added, since a block may use what a later one exports. */
  findNamespaces(items: readonly ModuleItem[], outer = ''): void {
    for (const node of items.map(declarationIn)) if (node.type === 'TsModuleDeclaration') this.findSharedNames(node, outer);
  }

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
        this.addFunction(node, prefix + node.identifier.value);
    }
  }

  addFunction(node: Node, name: string): void {
    this.values.add(name);
    this.nodes.set(name, node);
  }

  addClass(node: Class, name: string, place: Node, isAmbient = false): void {
    const found = readClass(node, name, this.scope.lineOf(place), this.scope);
    this.nodes.set(name, node as Class & Node);
    if (isAmbient) found[0].outline.hidden = true;
    found.forEach((type) => this.addType(type));
  }

  addConstant(name: string, value: Expr): void {
    this.values.add(name);
    if (value !== DYNAMIC) this.constants.set(name, value);
  }

  private findSharedNames({ id, body }: Namespace, outer: string): void {
    if (!body) return;
    const prefix = `${outer}${id.value}.`;
    const isExported = (item: ModuleItem): boolean => item.type === 'ExportDeclaration';
    const names = body.type === 'TsNamespaceDeclaration' ? [body.id.value] : body.body.filter(isExported).flatMap(declaredNames);
    this.sharedNames.set(prefix, [...this.sharedNames.get(prefix) ?? [], ...names]);
    if (body.type === 'TsNamespaceDeclaration') this.findSharedNames(body, prefix);
    else this.findNamespaces(body.body, prefix);
  }

  /** Declarations of one name merge, as in TypeScript. A class among them gives the merged type its kind. */
  private addType(type: DeclaredType): void {
    const index = this.indexes.get(type.outline.name);
    if (index === undefined) return void this.indexes.set(type.outline.name, this.types.push(type) - 1);
    const [kept, merged] = type.outline.kind ? [this.types[index], type] : [type, this.types[index]];
    kept.outline.implements = [...kept.outline.implements ?? [], ...merged.outline.implements ?? []];
    const [limits, more] = [kept.outline.typeLimits, merged.outline.typeLimits];
    kept.outline.typeLimits = (limits ?? more)?.map((each, at) => ({
      bound: each.bound ?? more?.[at]?.bound, default: each.default ?? more?.[at]?.default,
    }));
    const [one, other] = [kept.detail.aliasOf, merged.detail.aliasOf];
    // Only the blocks of an enum can both have one.
    if (one && other) kept.detail.aliasOf = { kind: 'union', members: [one, other] };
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
          typeLimits: readTypeLimits(node.typeParams?.parameters, scope),
          implements: parents.length ? parents : undefined,
        },
        detail: {
          ...readTypeMembers(node.body.body, scope),
          hasIndexSignature: node.body.body.some(({ type }) => type === 'TsIndexSignature') || undefined,
        },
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
          ? aliasOf.members.find((each): each is Keyword => typeof each === 'string' && each !== 'unknown')
          : undefined;
      this.addType({
        outline: {
          name,
          kind: hasIdentity && !branded ? 'alias' : 'synonym',
          line: scope.lineOf(node.id),
          typeParameters,
          typeLimits: readTypeLimits(node.typeParams?.parameters, scope),
          implements:
            hasIdentity && aliasOf.kind === 'intersection'
              ? aliasOf.members.filter((each) => typeof each === 'object' && each.kind === 'named')
              : undefined,
        },
        detail: { aliasOf: branded ? readUnworked(node.typeAnnotation, scope, branded) : aliasOf },
      });
    });
  }

  private addEnum(node: TsEnumDeclaration, name: string): void {
    const members: TypeExpr[] = [];
    let next: Expr = 0;
    this.scope.within(node, `${name}.`, node.members.map(({ id }) => id.value), () => {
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
      detail: { aliasOf: { kind: 'union', members }, isEnum: true },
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
        this.nodes.set(prefix + id.value, init);
      } else if (!declare) boundNames(id).forEach((name) => this.values.add(prefix + name));
    }
  }

  private addNamespace(node: Namespace, outer: string): void {
    const { id, body, global } = node;
    if (id.type !== 'Identifier' || !body) return;
    const prefix = `${outer}${id.value}.`;
    // Nothing but a `const enum` there gives code a value.
    if (global) return (body as TsModuleBlock).body.forEach((item) => item.type === 'TsEnumDeclaration' && this.add(item, prefix));
    this.values.add(outer + id.value);
    const items = body.type === 'TsNamespaceDeclaration' ? [] : body.body;
    this.scope.within(node, prefix, [...this.sharedNames.get(prefix) ?? [], ...items.flatMap(declaredNames)], () => {
      if (body.type === 'TsNamespaceDeclaration') this.addNamespace(body, prefix);
      for (const item of items) {
        const before = this.types.length;
        this.add(declarationIn(item), prefix);
        if (item.type !== 'ExportDeclaration') this.types.slice(before).forEach(({ outline }) => (outline.hidden = true));
      }
    });
  }
}
