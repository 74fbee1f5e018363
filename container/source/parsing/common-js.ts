import type { Expression, ModuleItem, VariableDeclarator } from '@swc/core';
import { toRef, type Ref } from '../summary';
import { namePath, unwrap, type FileScope } from './file-scope';
import { requiredBy } from './usage';

/** Takes `const a = require('a')` and `const { b } = require('a')` as imports, and tells whether it did. */
export function bindRequire({ id, init }: VariableDeclarator, scope: FileScope): boolean {
  const from = init ? requiredBy(unwrap(init)) : undefined;
  if (from === undefined) return false;
  if (id.type === 'Identifier') scope.imported.set(id.value, toRef(from, []));
  if (id.type !== 'ObjectPattern') return id.type === 'Identifier';
  for (const property of id.properties) {
    if (property.type === 'AssignmentPatternProperty') {
      scope.imported.set(property.key.value, toRef(from, [property.key.value]));
    } else if (
      property.type === 'KeyValuePatternProperty' &&
      property.key.type === 'Identifier' &&
      property.value.type === 'Identifier'
    ) {
      scope.imported.set(property.value.value, toRef(from, [property.key.value]));
    }
  }
  return true;
}

/** What `module.exports = value` exports. */
export function exportsOfValue(value: Expression, scope: FileScope): [name: string, ref: Ref | undefined][] {
  if (value.type !== 'ObjectExpression') return [['default', scope.refOf(value)]];
  return value.properties.flatMap((property): [string, Ref | undefined][] => {
    if (property.type === 'Identifier') return [[property.value, scope.refOf(property)]];
    return property.type === 'KeyValueProperty' && property.key.type === 'Identifier'
      ? [[property.key.value, scope.refOf(property.value)]]
      : [];
  });
}

/** The exports that a statement plainly assigns. For any other export of a CommonJS module, the module has to run. */
export function assignedExports(item: ModuleItem, scope: FileScope): [name: string, ref: Ref | undefined][] {
  if (item.type !== 'ExpressionStatement' || item.expression.type !== 'AssignmentExpression') return [];
  const { left, right } = item.expression;
  const target = /^(?:module\.)?exports(?:\.([^.]+))?$/.exec(namePath(left as Expression)?.join('.') ?? '');
  if (!target) return [];
  return target[1] ? [[target[1], scope.refOf(right)]] : exportsOfValue(right, scope);
}
