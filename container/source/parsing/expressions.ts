import type { Decorator, Expression, ExprOrSpread, ObjectExpression, PropertyName, TemplateLiteral } from '@swc/core';
import type { DecoratorSummary, Expr } from '../summary';
import { unwrap, type FileScope } from './file-scope';
import { MAX_LITERAL_BYTES } from './limits';
import { readTypeArguments } from './type-expressions';

export const DYNAMIC = { kind: 'dynamic' } as const;

function readItems(items: readonly (ExprOrSpread | undefined)[], scope: FileScope): Expr[] {
  return items.map((item) => {
    if (!item) return DYNAMIC;
    const value = readExpression(item.expression, scope);
    return item.spread ? { kind: 'spread', of: value } : value;
  });
}

function readKey(key: PropertyName, scope: FileScope): Expr {
  return key.type === 'Computed' ? readExpression(key.expression, scope) : String(key.value);
}

function readObject({ properties }: ObjectExpression, scope: FileScope): Expr {
  return {
    kind: 'object',
    entries: properties.map((property) => {
      if (property.type === 'SpreadElement') return [readExpression(property.arguments, scope)];
      if (property.type === 'Identifier') return [property.value, readExpression(property, scope)];
      return property.type === 'KeyValueProperty' ? [readKey(property.key, scope), readExpression(property.value, scope)] : [DYNAMIC];
    }),
  };
}

function readTemplate({ quasis, expressions }: TemplateLiteral, scope: FileScope): Expr {
  const join = (left: Expr, right: Expr): Expr => ({ kind: 'binary', operator: '+', left, right });
  return expressions.reduce<Expr>((text, each, index) =>
    join(join(text, readExpression(each, scope)), quasis[index + 1].cooked ?? ''), quasis[0].cooked ?? '');
}

export function readExpression(expression: Expression, scope: FileScope): Expr {
  const node = unwrap(expression);
  if ('span' in node && node.span.end - node.span.start > MAX_LITERAL_BYTES) return DYNAMIC;
  switch (node.type) {
    case 'StringLiteral':
    case 'BooleanLiteral':
      return node.value;
    case 'NumericLiteral':
      return Number.isFinite(node.value) ? node.value : DYNAMIC;
    case 'NullLiteral':
      return null;
    case 'BigIntLiteral':
      return node.raw ? { kind: 'bigint', digits: node.raw.replace(/_|n$/g, '') } : DYNAMIC;
    case 'RegExpLiteral':
      return { kind: 'regex', pattern: node.pattern, flags: node.flags };
    case 'TemplateLiteral':
      return readTemplate(node, scope);
    case 'ArrayExpression':
      return { kind: 'array', items: readItems(node.elements, scope) };
    case 'ObjectExpression':
      return readObject(node, scope);
    case 'UnaryExpression':
      return { kind: 'unary', operator: node.operator, of: readExpression(node.argument, scope) };
    case 'BinaryExpression':
      return {
        kind: 'binary',
        operator: node.operator,
        left: readExpression(node.left, scope),
        right: readExpression(node.right, scope),
      };
    case 'CallExpression': {
      const callee = scope.refOf(node.callee as Expression);
      if (!callee) return DYNAMIC;
      const call = { kind: 'call', callee, args: readItems(node.arguments, scope), line: scope.lineOf(node) } as const;
      if (!callee.endsWith('defineAnnotation')) return call;
      return { ...call, attributes: readTypeArguments(node.typeArguments, scope)?.[0] ?? 'void' };
    }
    case 'ArrowFunctionExpression': {
      const ref = node.params.length === 0 && !node.async ? scope.refOf(node.body as Expression) : undefined;
      return ref ? { kind: 'thunk', ref } : DYNAMIC;
    }
    default: {
      const ref = scope.refOf(node);
      return ref ? { kind: 'ref', ref } : DYNAMIC;
    }
  }
}

export function readDecorators(decorators: readonly Decorator[] | undefined, scope: FileScope): DecoratorSummary[] | undefined {
  if (!decorators?.length) return undefined;
  return decorators.map((decorator) => {
    const expr = readExpression(decorator.expression, scope);
    const isPlainCall = typeof expr === 'object' && expr?.kind === 'call' && expr.args.length === 0;
    return isPlainCall ? expr.callee : { expr, line: scope.lineOf(decorator) };
  });
}
