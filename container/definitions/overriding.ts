import { BeanDefinitionStoreError } from '../base/errors/errors';
import { formatPosition, type Problem } from '../base/errors/problem';
import type { BeanDefinition, BeanRole } from './bean-definition';
import type { Entry } from './entry';

const ROLES: readonly BeanRole[] = ['application', 'support', 'infrastructure'];
const roleRank = ({ role = 'application' }: BeanDefinition): number => ROLES.indexOf(role);
const at = ({ position }: Entry): string => (position ? ` (${formatPosition(position)})` : '');

export function overridingRefused(entry: Entry, place: Entry['position']): BeanDefinitionStoreError {
  return new BeanDefinitionStoreError({
    code: 'overriding-refused',
    summary: `There is already a bean named "${entry.name}"${at(entry)}, and overriding is turned off.`,
    position: place,
    fix: 'give one of them another name, or call setAllowBeanDefinitionOverriding(true).',
  });
}

/** For a bean that is overridden by one of a lesser role, which is seldom meant. */
export function overriddenWarning(entry: Entry, by: BeanDefinition, place: Entry['position']): Problem | undefined {
  if (roleRank(entry.definition) >= roleRank(by)) return undefined;
  const { role = 'application' } = entry.definition;
  return {
    code: 'bean-overridden',
    summary: `The ${role} bean "${entry.name}"${at(entry)} is overridden by one whose role is ${by.role}.`,
    position: place,
    fix: 'give one of them another name.',
  };
}
