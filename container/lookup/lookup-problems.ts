import {
  BeanCurrentlyInCreationError, BeanNotOfRequiredTypeError, ContainerError, NoSuchBeanDefinitionError, NoUniqueBeanDefinitionError,
} from '../base/errors/errors';
import type { PassedOver, PathStep, Problem } from '../base/errors/problem';
import type { Entry, Target } from '../definitions/entry';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NOT_EMITTED } from '../metadata/reflected-class';
import { formatType, isOpen } from '../metadata/types';
import { blame } from '../owners/blame';
import type { Asker } from './candidates';
import type { InjectionPoint } from './injection-point';
import { isNameless } from './nameless-types';

export const MOST_LISTED = 12;

export function passOver({ name, entry }: Target, reason: string): PassedOver {
  return { name, position: entry.position, reason };
}

export function describePoint({ type, qualifiers }: InjectionPoint): string {
  const labels = qualifiers.map(({ label, custom }) => (custom ? `@${custom.type.name}` : `"${label}"`));
  const what = isOpen(type) ? 'anything' : formatType(type);
  return labels.length ? `${what} with the qualifier ${labels.join(' and ')}` : what;
}

export function ambiguousBean(point: InjectionPoint, pool: readonly Target[], asker: Asker): NoUniqueBeanDefinitionError {
  const allPrimary = pool.every(({ entry }) => entry.definition.primary);
  const typeName = formatType(point.type);
  return blame(
    new NoUniqueBeanDefinitionError({
      code: 'ambiguous-bean',
      summary: `${pool.length} beans provide ${describePoint(point)}, and one is wanted.`,
      position: point.position,
      path: asker.entry && [{ name: typeName, note: 'ambiguous' }],
      passedOver: pool
        .slice(0, MOST_LISTED)
        .map((target) => passOver(target, allPrimary ? 'it is not the only one with @Primary' : 'nothing prefers it to the others')),
      fix: allPrimary
        ? 'leave @Primary() on one of them.'
        : `mark one with @Primary(), choose one with @Qualifier('${pool[0].name}'), or take them all as ${typeName}[].`,
    }),
    // The application must start whatever its plugins bring, so there the latest of them gives way.
    { owner: asker.owner ?? pool.at(-1)?.entry.owner },
  );
}

export function hiddenByWrapper({ name, type }: Entry, wanted: ClassMetadata, point: InjectionPoint): BeanNotOfRequiredTypeError {
  return new BeanNotOfRequiredTypeError({
    code: 'wrong-bean-type',
    summary: `A post-processor replaced "${name}" with an instance of ${type?.wrapper?.className}, and ${wanted.className} was asked for.`,
    position: point.position,
    fix: `ask for an interface that both implement, or have ${type?.wrapper?.className} extend ${wanted.className}.`,
  });
}

/** The point's type says nothing that a bean could be matched with. */
export function unusableType(point: InjectionPoint, asker: Asker): ContainerError {
  const what = point.name === undefined ? `parameter ${point.index + 1}` : `"${point.name}"`;
  const explicit = "@Inject(SomeClass), @Inject('beanName') or @Qualifier('beanName')";
  const { position } = point;
  if (point.type === NOT_EMITTED && asker.owner !== undefined) {
    return new ContainerError({
      code: 'no-type-metadata',
      summary: `The type of ${what} is unknown, because the TypeScript source of its class was not read.`,
      position: position ?? asker.entry?.position,
      fix: `name the dependency with ${explicit}, or give the bean a constructor that takes it.`,
    });
  }
  if (point.type === NOT_EMITTED && asker.entry?.type?.declared?.annotations.length === 0 && !asker.entry.type.factory) {
    return new ContainerError({
      code: 'no-type-metadata',
      summary: `The type of ${what} is unknown, because the compiler records types only for a class that has a decorator.`,
      position,
      fix: 'add @Component() and set "emitDecoratorMetadata": true in tsconfig.json, or give it constructorArgs or a supplier.',
    });
  }
  if (point.type === NOT_EMITTED) {
    return new ContainerError({
      code: 'no-type-metadata',
      summary: `The type of ${what} is unknown, because its class was compiled without decorator metadata.`,
      position,
      fix: `scan its source, or name the dependency with ${explicit}, or set "experimentalDecorators" and "emitDecoratorMetadata" `
        + 'in tsconfig.json (esbuild and tsx ignore the second).',
    });
  }
  const isReflected = !asker.entry?.type?.declared?.declaresInterfaces;
  const remedy = isReflected
    ? 'scan the TypeScript source or ship a components index ("beanhost index")'
    : `declare a class or an interface as its type${isNameless(point.type) ? ', return that very type from a @Bean method' : ''}`;
  return new NoSuchBeanDefinitionError({
    code: 'unknown-type',
    summary: isReflected
      ? `The type of ${what} cannot be seen at run time: it is an interface, a union or an element type, or its class was not defined yet.`
      : `No bean can be matched with ${what}, whose type is ${formatType(point.declared)}.`,
    position,
    fix: `${remedy}, or name the dependency with ${explicit}.`,
  });
}

export function unreadableParameter({ name, position }: InjectionPoint, { entry }: Asker): Problem {
  return {
    code: 'unreadable-parameter',
    summary: `"${entry?.name}" inherits a constructor whose ${name?.includes(' ') ? name : `"${name}"`} has no type, so it gets nothing.`,
    position: entry?.position ?? position,
    fix: 'give the class a constructor of its own, which calls super() with what the superclass needs.',
  };
}

export function doubtfulFit(point: InjectionPoint, pool: readonly Target[], isGiven: boolean): Problem {
  const names = pool.slice(0, MOST_LISTED).map(({ name }) => `"${name}"`).join(' and ');
  return {
    code: 'doubtful-type',
    summary: `The source does not show that ${names} can serve as ${formatType(point.type)}. `
      + (isGiven ? 'It is injected, since nothing else could be.' : 'Nothing is injected.'),
    position: point.position,
    fix: `write the type the same way in both places, and a mixin's as in Mixin<User>(...), or name the bean with @Inject('${pool[0].name}').`,
  };
}

/** `steps` are those that the dependency path does not hold yet. */
export function circularDependency(entry: Entry, steps: PathStep[] = []): BeanCurrentlyInCreationError {
  return new BeanCurrentlyInCreationError({
    code: 'circular-dependency',
    summary: `"${entry.name}" needs itself before it exists.`,
    position: entry.position,
    path: [...steps, { name: entry.name, note: 'the cycle closes here' }],
    fix: 'break the cycle: mark one of the parameters @Lazy(), take an ObjectProvider, or between singletons inject a field.',
  });
}

/** A bean's problem, told from the start of the path that led to it. */
export function onPath(problem: Problem, path: readonly PathStep[], entry: Entry): Problem {
  const steps = [...path, ...(problem.path ?? [])];
  const summary = problem.summary.replace(/^[A-Z](?=[a-z]* )/, (letter) => letter.toLowerCase());
  return {
    ...problem,
    summary: `Bean "${entry.name}" cannot start: ${summary}`,
    position: problem.position ?? entry.position,
    path: steps.length > 1 ? steps : undefined,
  };
}

export function nullBean({ name, entry }: Target, point: InjectionPoint): Problem {
  return {
    code: 'no-instance',
    summary: `The factory of "${name}" gave null, and ${point.name === undefined ? 'a parameter' : `"${point.name}"`} needs a bean.`,
    position: point.position ?? entry.position,
    fix: 'return the bean, or make what needs it optional.',
  };
}

export function argumentsRefused({ name, entry }: Target, reason: string): ContainerError {
  return new ContainerError({
    code: 'invalid-lookup',
    summary: `"${name}" ${reason}, so it cannot be given arguments.`,
    position: entry.position,
    fix: "leave them out, or make it a class or @Bean method with @Scope('prototype').",
  });
}
