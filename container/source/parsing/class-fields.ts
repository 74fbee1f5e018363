import type { Class, ClassDeclaration, ClassMember, Node } from '@swc/core';
import type { ClassFields } from '../summary';
import { isAutoAccessor } from './edits';
import type { FileScope } from './file-scope';

/** The names in `this.name` that an initial value reads at once. */
function readAtOnce(value: object): string[] {
  const names: string[] = [];
  const pending = [value];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const { type = '', object, property } = node as { type?: string; object?: Node; property?: Node & { value?: string } };
    if (/Function|Class|(?:Method|Getter|Setter)Property/.test(type)) continue;
    if (object?.type === 'ThisExpression' && property?.type === 'Identifier') names.push(property.value!);
    for (const child of Object.values(node)) if (typeof child === 'object' && child !== null) pending.push(child as object);
  }
  return names;
}

function parameterProperties(member: ClassMember): string[] {
  return (member.type === 'Constructor' ? member.params : []).flatMap((each) => {
    const pattern = each.type === 'TsParameterProperty' ? each.param : undefined;
    const name = pattern?.type === 'AssignmentPattern' ? pattern.left : pattern;
    return name?.type === 'Identifier' ? name.value : [];
  });
}

function readFields({ body, superClass }: Class, scope: FileScope): ClassFields {
  const properties = body.flatMap(parameterProperties);
  const found: ClassFields = { values: [...properties], accessors: [], fields: [] };
  for (const member of body) {
    const { key, isStatic, isAbstract, declare } = member as Partial<Extract<ClassMember, { type: 'ClassProperty' }>>;
    if ((key?.type !== 'Identifier' && key?.type !== 'StringLiteral') || member.type === 'Constructor' || isStatic || isAbstract) continue;
    const isAccessor = isAutoAccessor(member) || (member.type === 'ClassMethod' && member.kind !== 'method');
    (isAccessor ? found.accessors : found.values).push(key.value);
    if (member.type !== 'ClassProperty' || declare) continue;
    const reads = member.value && properties.length ? readAtOnce(member.value).find((name) => properties.includes(name)) : undefined;
    if (superClass || reads) found.fields.push({ name: key.value, line: scope.lineOf(key), isBare: !member.value || undefined, reads });
  }
  return found;
}

/** By the names of the classes. */
export function readClassFields(classes: readonly Class[], scope: FileScope): Record<string, ClassFields> | undefined {
  const declared = (classes as ClassDeclaration[]).filter(({ body, declare }) => scope.declaredClasses.has(body) && !declare);
  const entries = declared.map((each) => [each.identifier?.value ?? 'default', readFields(each, scope)] as const);
  return entries.length ? Object.fromEntries(entries) : undefined;
}
