import {
  BeanCurrentlyInCreationError,
  BeanNotOfRequiredTypeError,
  ContainerError,
  NoSuchBeanDefinitionError,
  NoUniqueBeanDefinitionError,
} from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import type { PassedOver, PathStep } from '../base/errors/problem';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NOT_EMITTED, ReflectedClass } from '../metadata/reflected-class';
import { formatType } from '../metadata/types';
import type { Entry, Target } from '../definitions/entry';
import type { Operation } from '../definitions/journal';
import { blame } from '../owners/blame';
import type { Asker } from './candidates';
import type { Container } from '../context/container';
import type { InjectionPoint } from './injection-point';

const MOST_LISTED = 12;

function passOver({ name, entry }: Target, reason: string): PassedOver {
  return { name, position: entry.position, reason };
}

function describePoint({ type, qualifiers }: InjectionPoint): string {
  const labels = qualifiers.map(({ label, custom }) => (custom ? `@${custom.type.name}` : `"${label}"`));
  const what = type.kind === 'unknown' ? 'anything' : formatType(type);
  return labels.length ? `${what} with the qualifier ${labels.join(' and ')}` : what;
}

interface Absentees {
  readonly passedOver: PassedOver[];
  readonly blockedBy: string | undefined;
  readonly remover: string | undefined;
  readonly remedy: string | undefined;
}

const removal = (entry: Entry): Operation | undefined => entry.operations?.findLast(({ action }) => action === 'removed');

/** Beans that would have answered, had they not been removed, evicted or left out by a condition. */
function absentees(container: Container, isNamed: (name: string) => boolean, key: ClassMetadata | undefined): Absentees {
  const { registry, beanTypes, isolation, skipped } = container;
  const provides = (entry: Entry): boolean => {
    const type = key && beanTypes.tryOf(entry);
    return !!type && (type.products ?? type.instanceTypes).some((each) => beanTypes.keyOf(each)?.isSubtypeOf(key));
  };
  const departed = [...registry.departed].filter((entry) => isNamed(entry.name) || isNamed(entry.shortName) || provides(entry));
  const evictedFor = (entry: Entry): string | undefined =>
    [entry.owner, entry.operations?.[0].owner].find((owner) => isolation.isEvicted(owner));
  const reasonFor = (entry: Entry): string => {
    const [evicted, processor] = [evictedFor(entry), removal(entry)?.processor];
    return evicted ? `plugin "${evicted}" did not start` : processor ? `the processor "${processor}" removed it` : 'it was removed';
  };
  const leftOut = [...skipped.values()].filter(
    ({ name, owner, provides: type }) =>
      isNamed(name) || (owner && isNamed(name.slice(owner.length + 1))) || (key && type?.isSubtypeOf(key)),
  );
  return {
    passedOver: [
      ...departed.map((entry) => passOver(entry, reasonFor(entry))),
      ...leftOut.map(({ name, position, reason }) => ({ name, position, reason })),
    ],
    blockedBy: departed.map(evictedFor).find(Boolean),
    remover: departed.map((entry) => removal(entry)?.owner).find(Boolean),
    remedy: leftOut[0]?.remedy,
  };
}

function namesake(container: Container, key: ClassMetadata): PassedOver[] {
  const twins = [...container.typeIndex.keys].filter((other) => other !== key && other.className === key.className);
  return twins.flatMap((other) =>
    container.typeIndex.lookup(other).map((entry) => passOver(entry, `it is another type named ${key.className}`)),
  );
}

/** The names worth suggesting: an owner mostly misspells its own. */
function neighbours(container: Container, { owner, entry: asking }: Asker): Entry[] {
  const entries = (owner === undefined ? undefined : container.owners.get(owner)?.entries) ?? [...container.registry.entries.values()];
  return entries.filter((entry) => !entry.removed && !entry.isPlumbing && entry !== asking);
}

export function missingName(container: Container, name: string, asker: Asker, point?: InjectionPoint): NoSuchBeanDefinitionError {
  const { passedOver, blockedBy, remover, remedy } = absentees(container, (each) => each === name, undefined);
  const isFullName = name.includes(':');
  const known = neighbours(container, isFullName ? { owner: undefined } : asker).map((entry) =>
    isFullName ? entry.name : entry.shortName,
  );
  return blame(new NoSuchBeanDefinitionError({
    code: 'missing-bean',
    summary: `No bean is named "${name}".${didYouMean(name, known)}`,
    position: point?.position,
    path: asker.entry && [{ name: `"${name}"`, note: 'missing' }],
    passedOver: passedOver.slice(0, MOST_LISTED),
    fix: `${remedy ?? 'correct the name'}, or register a bean with it.`,
  }), { owner: asker.owner ?? remover, blockedBy });
}

export function missingBean(container: Container, point: InjectionPoint, asker: Asker): NoSuchBeanDefinitionError {
  const { candidates, beanTypes } = container;
  const key = beanTypes.keyOf(point.type);
  const label = point.qualifiers.find((each) => each.label)?.label;
  const { passedOver, blockedBy, remover, remedy } = absentees(container, (name) => !key && name === label, key);
  const possible = candidates.possible(point, asker);
  const rejected = key
    ? possible.slice(0, MOST_LISTED).map((target) => passOver(target, candidates.rejection(target, point) ?? 'it is the bean that asks'))
    : [];
  const wrapped = key ? container.typeIndex.lookup(key).filter(({ type }) => type?.isHiddenFrom(key)) : [];
  for (const entry of wrapped) {
    rejected.push(passOver(entry, `a post-processor replaced it with an instance of ${entry.type?.wrapper?.className}`));
  }
  const twins = key && possible.length === 0 ? namesake(container, key) : [];
  const typeName = formatType(point.type);
  const hint = label ? didYouMean(label, possible.map(({ entry }) => entry.shortName))
    : didYouMean(key?.className ?? '', neighbours(container, asker).flatMap(({ type }) => type?.declared?.className ?? []));

  let fix = key?.kind === 'class'
    ? `add @Component() to ${typeName} or a subclass, or make one in a @Bean method.`
    : `register a bean that says "implements ${typeName}".`;
  if (['string', 'number', 'boolean', 'bigint'].includes(point.type.kind)) {
    fix = "give it a value with @Value('${some.key}'), or a default.";
  }
  if (label || rejected.length > 0) fix = `change what is asked for, or register a bean that is ${describePoint(point)}.`;
  if (twins.length > 0) fix = `import ${typeName} from the file that the bean takes it from.`;
  if (twins.length > 0 && key instanceof ReflectedClass && container.owners.size === 0) {
    fix += ' If that is the same file, it was loaded twice: call context.setModuleImporter((file) => import(file)) before scanning.';
  }
  if (remedy) fix = `${remedy}, or register another ${typeName}.`;
  if (blockedBy) fix = `fix plugin "${blockedBy}" first.`;
  return blame(new NoSuchBeanDefinitionError({
    code: 'missing-bean',
    summary: `No bean provides ${describePoint(point)}.${hint}`,
    position: point.position,
    path: asker.entry && [{ name: key ? typeName : describePoint(point), note: 'missing' }],
    passedOver: [...rejected, ...passedOver, ...twins].slice(0, MOST_LISTED),
    fix,
  }), { owner: asker.owner ?? remover, blockedBy });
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

export function ambiguousName(name: string, entries: readonly Entry[]): NoUniqueBeanDefinitionError {
  return new NoUniqueBeanDefinitionError({
    code: 'ambiguous-bean',
    summary: `${entries.length} plugins have a bean named "${name}".`,
    passedOver: entries.slice(0, MOST_LISTED).map((entry) => passOver(entry, 'it is not the only one of that name')),
    fix: `use the full name, such as "${entries[0].name}".`,
  });
}

/** The point's type says nothing that a bean could be matched with. */
export function unusableType(point: InjectionPoint, asker: Asker): ContainerError {
  const what = point.name === undefined ? `parameter ${point.index + 1}` : `"${point.name}"`;
  const explicit = "@Inject(SomeClass), @Inject('beanName') or @Qualifier('beanName')";
  const { position } = point;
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
      fix: `set "emitDecoratorMetadata": true in tsconfig.json (esbuild and tsx ignore it), or name the dependency with ${explicit}.`,
    });
  }
  const isReflected = !asker.entry?.type?.declared?.declaresInterfaces;
  const remedy = isReflected
    ? 'scan the TypeScript source or ship a components index ("beanhost index")'
    : 'declare a class or an interface as its type';
  return new NoSuchBeanDefinitionError({
    code: 'unknown-type',
    summary: isReflected
      ? `The type of ${what} cannot be seen at run time: it is an interface, a union or an element type, or its class was not defined yet.`
      : `No bean can be matched with ${what}, whose type is ${formatType(point.declared)}.`,
    position,
    fix: `${remedy}, or name the dependency with ${explicit}.`,
  });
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
