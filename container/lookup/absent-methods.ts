import { didYouMean } from '../base/errors/near-matches';
import type { Problem } from '../base/errors/problem';
import { INFERRED } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain } from '../metadata/generics';
import type { BeanType } from './bean-type';

/** The names that an instance may have a function under. Undefined unless source shows them all. */
function membersOf(type: ClassMetadata): string[] | undefined {
  const chain = classChain(type);
  if (!chain.every((each) => each.kind === 'class' && each.position && each.declaresInterfaces && !each.indexType)) return undefined;
  return chain.flatMap(({ methodNames, fields, constructorParameters = [] }) =>
    [...methodNames, ...[...fields, ...constructorParameters].flatMap(({ name }) => name ?? [])]);
}

/** Warns of an init or destroy method that a factory's result lacks. The return type cannot tell, since a subclass may have it. */
export function absentMethods({ definition, factory }: BeanType, { name: bean, position }: Entry): Problem[] {
  return (['initMethod', 'destroyMethod'] as const).flatMap((field) => {
    const name = definition[field];
    if (!name || name === INFERRED || name in Object.prototype || definition.supplier) return [];
    const made = factory?.method.constructs?.();
    if (made?.kind !== 'named') return [];
    const members = membersOf(made.declaration);
    if (!members || members.includes(name)) return [];
    const summary = `The ${field} of "${bean}" is "${name}", and ${made.declaration.className} has no such method.`;
    return { code: 'invalid-definition', summary: summary + didYouMean(name, members), position, fix: `add it, or correct ${field}.` };
  });
}
