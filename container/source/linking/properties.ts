import { completed, substitute } from '../../metadata/generics';
import { NONE, type PropertyType, type TypeRef } from '../../metadata/types';
import { resolving } from './source-class';

/** The properties of an object type, inherited ones first. `undefined` among them stands for any that are not known. */
function propertiesOf(type: TypeRef): readonly (PropertyType | undefined)[] {
  if (type.kind === 'object') return type.properties;
  if (type.kind !== 'named' || !type.declaration.position || resolving.has(type.declaration)) return [undefined];
  const { aliasOf, fields, superclass, interfaces, kind } = type.declaration;
  const parents = aliasOf ? [aliasOf] : superclass ? [superclass] : kind === 'class' ? NONE : interfaces;
  const own = aliasOf ? NONE : fields.filter(({ isStatic }) => !isStatic);
  const whole = completed(type, false);
  return [...parents.flatMap(propertiesOf), ...own]
    .map((each) => each && { name: each.name, optional: each.optional, type: substitute(each.type, whole, whole) });
}

export function knownProperty(type: TypeRef, name: string): PropertyType | undefined {
  return propertiesOf(type).findLast((property) => property?.name === name);
}

/** Those of an intersection. Nothing where they are not all known. */
export function mergedProperties(members: readonly TypeRef[]): PropertyType[] | undefined {
  const all = members.flatMap(propertiesOf);
  return all.every((each) => each !== undefined) ? [...new Map(all.map((property) => [property.name, property])).values()] : undefined;
}
