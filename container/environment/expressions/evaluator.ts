import { toText } from '../text-values';
import { describe, ExpressionFault, isNull } from './fault';
import { callMethod, checkedName, isRecord, readIndex, readProperty } from './members';
import { applyOperator, applyUnaryOperator, toCondition } from './operators';
import type { Expression } from './parser';

type Node<T extends Expression['type']> = Extract<Expression, { type: T }>;

const MAX_DEPTH = 500;

const isNullLiteral = (node: Expression): boolean => node.type === 'Literal' && node.value === null;

/** Whether a `?.` in this chain lets all that follows it be null. */
function isOptionalChain(node: Expression): boolean {
  if (node.type === 'CallExpression') return isOptionalChain(node.callee);
  return node.type === 'MemberExpression' && (node.optional === true || isOptionalChain(node.object));
}

interface MapEntry {
  readonly key: unknown;
  readonly value: unknown;
}

function entriesOf(target: unknown): MapEntry[] {
  if (!(target instanceof Map) && !isRecord(target)) throw new ExpressionFault(`${describe(target)} is not a collection.`);
  return [...(target instanceof Map ? target : Object.entries(target))].map(([key, value]) => ({ key, value }));
}

/** Works out a parsed expression. A bare name is a bean, or inside a selection or projection a property of the item. */
export class Evaluator {
  constructor(
    private readonly lookUp: (name: string) => unknown,
    private readonly current?: { readonly item: unknown },
    private depth = 0,
    private readonly variable?: (name: string) => unknown,
  ) {}

  /** `mayBeMissing` is set where the expression itself tests for null, so that an optional field need not exist. */
  evaluate(node: Expression, mayBeMissing = false): unknown {
    if (++this.depth > MAX_DEPTH) throw new ExpressionFault(`It chains more than ${MAX_DEPTH} operations.`, 'shorten it.');
    const value = this.valueOf(node, mayBeMissing);
    this.depth--;
    return value;
  }

  private valueOf(node: Expression, mayBeMissing: boolean): unknown {
    switch (node.type) {
      case 'Literal':
        return node.value;
      case 'Identifier':
        return this.current ? readProperty(this.current.item, node.name, mayBeMissing) : this.bean(node.name);
      case 'BeanReference':
        return this.bean(node.name);
      case 'Variable':
        if (node.name === 'this' && this.current) return this.current.item;
        if (this.variable) return this.variable(node.name);
        throw new ExpressionFault(`There is no variable #${node.name} here.`);
      case 'ArrayExpression':
        return node.elements.map((element) => element && this.evaluate(element));
      case 'InlineMap':
        return Object.fromEntries(node.entries.map(([key, value]) =>
          [checkedName(key.type === 'Identifier' ? key.name : toText(this.evaluate(key))), this.evaluate(value)]));
      case 'UnaryExpression':
        return applyUnaryOperator(node.operator, this.evaluate(node.argument));
      case 'BinaryExpression':
        return this.binary(node);
      case 'ConditionalExpression':
        return this.evaluate(this.holds(node.test) ? node.consequent : node.alternate, mayBeMissing);
      case 'Elvis': {
        const value = this.evaluate(node.value, true);
        return isNull(value) || value === '' ? this.evaluate(node.fallback, mayBeMissing) : value;
      }
      case 'MemberExpression':
        return this.member(node, mayBeMissing);
      case 'CallExpression':
        return this.call(node);
      default:
        throw new ExpressionFault(node.type === 'ThisExpression' ? '"this" means nothing here.' : 'Brackets must hold one value.');
    }
  }

  private bean(name: string): unknown {
    const bean = this.lookUp(checkedName(name));
    if (bean === undefined) throw new ExpressionFault(`There is no bean named "${name}".`, 'correct the name, or put text in quotes.');
    return bean;
  }

  private holds(node: Expression): boolean {
    return toCondition(this.evaluate(node));
  }

  private binary({ operator, left, right }: Node<'BinaryExpression'>): unknown {
    if (operator === '&&') return this.holds(left) && this.holds(right);
    if (operator === '||') return this.holds(left) || this.holds(right);
    return applyOperator(operator, this.evaluate(left, isNullLiteral(right)), this.evaluate(right, isNullLiteral(left)));
  }

  private member(node: Node<'MemberExpression'>, mayBeMissing: boolean): unknown {
    const { property } = node;
    const target = this.evaluate(node.object, node.optional);
    if (isNull(target) && isOptionalChain(node)) return undefined;
    if (property.type === 'CollectionStep') return this.collect(target, property);
    if (!node.computed && property.type === 'Identifier') return readProperty(target, property.name, mayBeMissing);
    // Spring reads the bare word in `map[word]` as the key itself.
    const isBareKey = property.type === 'Identifier' && (target instanceof Map || isRecord(target));
    return readIndex(target, isBareKey ? property.name : this.evaluate(property));
  }

  private call({ callee, arguments: args }: Node<'CallExpression'>): unknown {
    const values = (): unknown[] => args.map((argument) => this.evaluate(argument));
    if (callee.type === 'Identifier' && this.current) return callMethod(this.current.item, callee.name, values());
    if (callee.type !== 'MemberExpression' || callee.computed || callee.property.type !== 'Identifier') {
      throw new ExpressionFault('Only a method can be called, and only by its name.', 'write it like bean.method().');
    }
    const target = this.evaluate(callee.object, callee.optional);
    return isNull(target) && isOptionalChain(callee) ? undefined : callMethod(target, callee.property.name, values());
  }

  private collect(target: unknown, { operator, body }: Node<'CollectionStep'>): unknown {
    const isList = Array.isArray(target) || target instanceof Set;
    const items: unknown[] = isList ? [...target] : entriesOf(target);
    const within = (item: unknown): Evaluator => new Evaluator(this.lookUp, { item }, this.depth, this.variable);
    if (operator === '!') return items.map((item) => within(item).evaluate(body));
    const matching = items.filter((item) => within(item).holds(body));
    const chosen = operator === '?' ? matching : operator === '^' ? matching.slice(0, 1) : matching.slice(-1);
    if (operator !== '?' && (isList || chosen.length === 0)) return chosen[0];
    return isList ? chosen : new Map((chosen as MapEntry[]).map(({ key, value }) => [key, value]));
  }
}
