import type { CallExpression, ClassDeclaration, Expression, JSXOpeningElement, Module, Node, TsImportType } from '@swc/core';
import type { ImportSummary, Ref } from '../summary';
import { namePath, unwrap, type FileScope } from './file-scope';

/** What the code of a file does, beyond what it declares. */
export interface Usage {
  /** The names that are used as values. Shadowing is ignored, which errs on the safe side. */
  readonly names: Set<string>;
  /** Those that are used as the module loads, outside its functions. */
  readonly namesAtLoad: Set<string>;
  /** Each `Kind` or `outer.Kind` whose member is read, and the names that are used in any other way. */
  readonly enumPaths: Set<string>;
  readonly plainNames: Set<string>;
  /** All of them, at any depth. */
  readonly classes: ClassDeclaration[];
  /** `line` is that of the first element. */
  jsx?: { line: number; hasFragment?: boolean; hasKeyAfterSpread?: boolean };
  readonly touched: Set<Ref>;
  /** From `require()`, `import()` and `import('x').Type`. */
  readonly imports: ImportSummary[];
  /** The classes that are expressions, or are declared in a function. */
  readonly innerClasses: ClassDeclaration[];
  /** Functions and members, each before those inside it. */
  readonly functions: Node[];
  /** The line of the first top-level `await`. */
  awaitLine?: number;
  /** It applies one of beanhost's annotations by a call. */
  appliesOurs?: boolean;
  /** It seems to apply some decorator as it loads. */
  decoratesAtTop?: boolean;
  /** It has a call, anywhere, that could be part of that. */
  mayDecorate?: boolean;
  hasClass?: boolean;
}

interface Place {
  readonly inFunction?: boolean;
  readonly inTry?: boolean;
  /** The container only reads an annotation's arguments. */
  readonly inAnnotation?: boolean;
  readonly inType?: boolean;
  /** In a static field, which runs with its class. */
  readonly inStatic?: boolean;
}

const SKIPPED_KEYS = new Set(['span', 'type', 'ctxt', 'identifier', 'label']);
const TYPE_KEYS = new Set([
  'typeAnnotation',
  'returnType',
  'typeParams',
  'typeParameters',
  'typeArguments',
  'superTypeParams',
  'implements',
]);
const FUNCTIONS = new Set([
  'ArrowFunctionExpression',
  'FunctionExpression',
  'FunctionDeclaration',
  'MethodProperty',
  'GetterProperty',
  'SetterProperty',
]);
const CLASS_MEMBERS = new Set(['ClassMethod', 'PrivateMethod', 'Constructor', 'ClassProperty', 'PrivateProperty']);

export function requiredBy(node: Expression): string | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier' || node.callee.value !== 'require') return undefined;
  const argument = node.arguments[0]?.expression;
  return argument?.type === 'StringLiteral' ? argument.value : undefined;
}

/** Compilers write `(0, module.name)(...)`. */
function calleeOf({ callee }: CallExpression): Expression {
  const inner = unwrap(callee as Expression);
  return inner.type === 'SequenceExpression' ? inner.expressions[inner.expressions.length - 1] : inner;
}

class UsageWalker {
  readonly usage: Usage = {
    names: new Set(), namesAtLoad: new Set(), enumPaths: new Set(), plainNames: new Set(), touched: new Set(),
    imports: [], classes: [], innerClasses: [], functions: [],
  };
  // A list of its own, because the tree may be deeper than the call stack allows.
  private readonly pending: [node: object, place: Place][] = [];

  constructor(
    private readonly scope: FileScope,
    private readonly constants: ReadonlySet<string>,
    private readonly classes: ReadonlySet<string>,
  ) {}

  walk(module: Module): void {
    this.later(module.body, {});
    for (let next = this.pending.pop(); next; next = this.pending.pop()) this.visit(next[0] as Node, next[1]);
  }

  private later(child: unknown, place: Place): void {
    if (typeof child === 'object' && child !== null) this.pending.push([child, place]);
  }

  private children(node: object, place: Place, except?: string): void {
    if (Array.isArray(node)) {
      for (let index = node.length - 1; index >= 0; index--) this.later(node[index], place);
      return;
    }
    for (const key in node) {
      const child = (node as Record<string, unknown>)[key];
      if (typeof child !== 'object' || child === null || key === except || SKIPPED_KEYS.has(key)) continue;
      const isPlainName = (key === 'key' || key === 'property' || key === 'id') && (child as Node).type === 'Identifier';
      if (!isPlainName) this.later(child, TYPE_KEYS.has(key) && !place.inType ? { inType: true } : place);
    }
  }

  private visit(node: Node, place: Place): void {
    const { type } = node;
    if (type === 'TsImportType') {
      this.usage.imports.push({ from: (node as TsImportType).argument.value, line: this.scope.lineOf(node) });
    }
    if (place.inType) return this.children(node, place);
    switch (type) {
      case 'ImportDeclaration':
      case 'ExportNamedDeclaration':
      case 'StringLiteral':
        return;
      case 'TsInterfaceDeclaration':
        return this.children(node, { inType: true });
      case 'Identifier':
        this.later((node as { typeAnnotation?: Node }).typeAnnotation, { inType: true });
        return this.visitName(node as Expression, place, false);
      case 'MemberExpression':
        return this.visitName(node as Expression, place, false);
      case 'CallExpression':
        return this.visitCall(node as CallExpression, place);
      case 'AssignmentExpression':
      case 'UpdateExpression':
      case 'UnaryExpression': {
        const { left, argument, operator } = node as { left?: Expression; argument?: Expression; operator?: string };
        if (type === 'UnaryExpression' && operator !== 'delete') break;
        this.visitName(left ?? argument!, place, true);
        return this.children(node, place, left ? 'left' : 'argument');
      }
      case 'ArrayPattern':
      case 'ObjectPattern':
      case 'ForInStatement':
      case 'ForOfStatement':
        this.visitTargets(node, place);
        break;
      case 'AwaitExpression':
        if (!place.inFunction) this.usage.awaitLine ??= this.scope.lineOf(node);
        break;
      case 'JSXOpeningElement':
      case 'JSXOpeningFragment':
        this.noteJsx(node);
        break;
      case 'Decorator':
        return this.children(node, { ...place, inAnnotation: true });
      case 'TryStatement':
        return this.children(node, { ...place, inTry: true });
      case 'ClassDeclaration':
      case 'ClassExpression': {
        this.usage.hasClass = true;
        const found = node as ClassDeclaration;
        this.usage.classes.push(found);
        const mayBeInner = place.inFunction || type === 'ClassExpression';
        if (mayBeInner && !found.declare) this.usage.innerClasses.push(found);
      }
    }
    const isFunction = FUNCTIONS.has(type) || CLASS_MEMBERS.has(type);
    if (isFunction) this.usage.functions.push(node);
    const entersFunction = isFunction && (!place.inFunction || place.inAnnotation || place.inStatic);
    const inStatic = entersFunction && type.endsWith('Property') && (node as { isStatic?: boolean }).isStatic;
    this.children(node, entersFunction ? { inFunction: true, inStatic } : place);
  }

  private noteJsx(node: Node): void {
    const line = this.scope.lineOf(node);
    const jsx = (this.usage.jsx ??= { line });
    jsx.line = Math.min(jsx.line, line);
    const { attributes } = node as Partial<JSXOpeningElement>;
    if (!attributes) return void (jsx.hasFragment = true);
    const spread = attributes.findIndex(({ type }) => type === 'SpreadElement');
    const key = attributes.findIndex((each) => each.type === 'JSXAttribute' && 'value' in each.name && each.name.value === 'key');
    if (spread >= 0 && key > spread) jsx.hasKeyAfterSpread = true;
  }

  private noteName(path: readonly string[], { inFunction, inAnnotation, inStatic }: Place, changesOwner: boolean): void {
    const { names, namesAtLoad, enumPaths, plainNames } = this.usage;
    names.add(path[0]);
    if (!inFunction || inAnnotation || inStatic) namesAtLoad.add(path[0]);
    // In `Kind.Noun.toString()`, what is read is `Kind.Noun`.
    const holder = path.slice(0, changesOwner ? -2 : -1);
    if (holder.length === 0) plainNames.add(path[0]);
    for (let length = holder.length; length > 0; length--) {
      if (/^[A-Z]/.test(holder[length - 1]) && path[length] !== 'prototype') enumPaths.add(holder.slice(0, length).join('.'));
    }
  }

  /** `[config.name] = values` and `for (config.name of values)` write too. */
  private visitTargets(node: Node, place: Place): void {
    const {
      elements = [],
      properties = [],
      left,
      isAwait,
    } = node as { elements?: Node[]; properties?: { value?: Node }[]; left?: Node; isAwait?: boolean };
    if (isAwait && !place.inFunction) this.usage.awaitLine ??= this.scope.lineOf(node);
    for (const target of [...elements, ...properties.map(({ value }) => value), left]) {
      if (target?.type === 'MemberExpression') this.visitName(target as Expression, place, true);
    }
  }

  /** With `changesOwner`, the last name is written to or called, so the object that holds it is what may change. */
  private visitName(expression: Expression, place: Place, changesOwner: boolean): void {
    const node = unwrap(expression);
    const path = namePath(node);
    if (!path) return node.type === 'MemberExpression' ? this.children(node, place) : this.later(node, place);
    this.noteName(path, place, changesOwner);
    if (changesOwner) path.pop();
    else if (place.inAnnotation) return;
    if (this.constants.has(path[0]) || this.scope.imported.has(path[0])) this.usage.touched.add(this.scope.refTo(path));
  }

  private visitCall(node: CallExpression, place: Place): void {
    const first = node.arguments[0]?.expression;
    const isImport = node.callee.type === 'Import';
    const from = isImport && first?.type === 'StringLiteral' ? first.value : requiredBy(node);
    if (from !== undefined) {
      this.usage.imports.push({
        from,
        line: this.scope.lineOf(node),
        needed: isImport || place.inFunction || place.inTry ? 'on-demand' : 'at-load',
      });
    }
    const callee = calleeOf(node);
    const definesAnnotation = namePath(callee)?.at(-1) === 'defineAnnotation';
    if (!place.inAnnotation && !definesAnnotation) this.noteDecoration(node, callee, place);
    this.visitName(callee, place, true);
    this.children(node, definesAnnotation ? { ...place, inAnnotation: true } : place, 'callee');
  }

  private noteDecoration({ arguments: args }: CallExpression, callee: Expression, { inFunction }: Place): void {
    const { usage, scope } = this;
    const first = args[0]?.expression;
    const takesClass = args.some(({ expression }) => expression.type === 'Identifier' && this.classes.has(expression.value));
    // `Service()(Store)`, and a compiler's `__decorate([Service()], Store)`.
    const callsResult = callee.type === 'CallExpression' && requiredBy(callee) === undefined;
    const passesResults =
      args.length > 1 && first.type === 'ArrayExpression' && first.elements[0]?.expression.type === 'CallExpression';
    if (!inFunction && (callsResult || passesResults || takesClass)) usage.decoratesAtTop = true;
    if (callsResult || passesResults || /^[^|].*[|.][A-Z]\w*$/.test(scope.refOf(callee) ?? '')) usage.mayDecorate = true;
    if (!inFunction && callsResult && takesClass && scope.refOf(calleeOf(callee))?.startsWith('beanhost')) usage.appliesOurs = true;
  }
}

/** `constants` and `classes` are the names that the file declares at its top level. */
export function findUsage(module: Module, scope: FileScope, constants: ReadonlySet<string>, classes: ReadonlySet<string>): Usage {
  const walker = new UsageWalker(scope, constants, classes);
  walker.walk(module);
  return walker.usage;
}
