import {
  BeanCreationError, BeanCurrentlyInCreationError, BeanIsAbstractError, BeanIsNotAFactoryError, ContainerError,
} from '../base/errors/errors';
import type { PathStep } from '../base/errors/problem';
import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import type { Entry } from '../definitions/entry';
import { onPath } from '../lookup/lookup-problems';
import { blame, type Blame } from '../owners/blame';

/** Errors that hold their dependency path already, and pass through the beans further out as they are. */
const withPath = new WeakSet<object>();

export function hasPath(thrown: unknown): thrown is BeanCreationError {
  return withPath.has(thrown as object);
}

export function creationFailure(thrown: unknown, entry: Entry, path: () => PathStep[], fault: Blame): ContainerError {
  if (hasPath(thrown)) return thrown;
  const problem = problemOf(thrown, { code: 'bean-creation-failed', summary: 'It threw', position: entry.position, fix: FIX_THE_THROW });
  const error = new BeanCreationError(onPath(problem, path(), entry), { cause: thrown });
  withPath.add(error);
  return blame(error, fault);
}

export function circularDependsOn({ name, position }: Entry): BeanCreationError {
  return new BeanCreationError({
    code: 'circular-dependency',
    summary: `"${name}" depends on itself through @DependsOn.`,
    position,
    path: [{ name, note: 'the cycle closes here' }],
    fix: 'take one of the names out of its @DependsOn.',
  });
}

export function abstractBean({ name, position }: Entry): BeanIsAbstractError {
  return new BeanIsAbstractError({
    code: 'abstract-bean',
    summary: `"${name}" is an abstract definition, which is only a template.`,
    position,
    fix: 'ask for a definition that has it as its parent.',
  });
}

export function notAFactory({ name, position }: Entry): BeanIsNotAFactoryError {
  return new BeanIsNotAFactoryError({
    code: 'not-a-factory',
    summary: `"${name}" is not a FactoryBean.`,
    position,
    fix: `ask for "${name}" without the "&".`,
  });
}

export function wrappedAfterInjection({ name, dependents = [] }: Entry): BeanCurrentlyInCreationError {
  return new BeanCurrentlyInCreationError({
    code: 'wrapped-in-cycle',
    summary:
      `A post-processor replaced "${name}" after a cycle had given the original to ` +
      `${dependents.map((each) => `"${each.name}"`).join(', ')}.`,
    fix: 'break the cycle with @Lazy(), or have the processor wrap the bean in getEarlyBeanReference.',
  });
}

export function noLongerAvailable({ name, owner }: Entry, isClosing: boolean): ContainerError {
  const summary = isClosing
    ? `"${name}" cannot be made while the context closes.`
    : `"${name}" was removed while it was being made.`;
  return blame(new ContainerError({ code: 'bean-unavailable', summary, fix: 'have it injected instead of looking it up late.' }), {
    owner,
  });
}
