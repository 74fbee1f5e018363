import { NoSuchBeanDefinitionError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import type { PassedOver } from '../base/errors/problem';
import type { Entry } from '../definitions/entry';
import type { Operation } from '../definitions/history';
import type { Registry } from '../definitions/registry';
import type { SkippedBeans } from '../definitions/skipped';
import { Component } from '../metadata/annotations/components';
import type { ClassMetadata } from '../metadata/class-metadata';
import { ReflectedClass } from '../metadata/reflected-class';
import { formatType } from '../metadata/types';
import { blame } from '../owners/blame';
import type { Owners } from '../owners/owners';
import type { BeanTypes } from './bean-type';
import type { Asker, Candidates } from './candidates';
import type { InjectionPoint } from './injection-point';
import { describePoint, MOST_LISTED, passOver } from './lookup-problems';
import type { TypeIndex } from './type-index';

interface Absentees {
  readonly passedOver: PassedOver[];
  readonly blockedBy: string | undefined;
  readonly remover: string | undefined;
  readonly remedy: string | undefined;
}

const removal = (entry: Entry): Operation | undefined => entry.operations?.findLast(({ action }) => action === 'removed');

export interface AbsencesParts {
  readonly owners: Owners;
  readonly registry: Registry;
  readonly skipped: SkippedBeans;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly candidates: Candidates;
}

/** Explains why no bean answers a lookup. */
export class Absences {
  constructor(private readonly parts: AbsencesParts) {}

  /** Beans that would have answered, had they not been removed, lost with their owner or left out by a condition. */
  private absentees(isNamed: (name: string) => boolean, key: ClassMetadata | undefined): Absentees {
    const { registry, beanTypes, owners, skipped } = this.parts;
    const provides = (entry: Entry): boolean => {
      const type = key && beanTypes.tryOf(entry);
      return !!type && (type.products ?? type.instanceTypes).some((each) => beanTypes.keyOf(each)?.isSubtypeOf(key));
    };
    const departed = [...registry.departed.values()].filter((entry) => isNamed(entry.name) || isNamed(entry.shortName) || provides(entry));
    const failedOwnerOf = (entry: Entry): string | undefined =>
      [entry.owner, entry.registrar].find((owner) => owners.hasLeft(owner));
    const reasonFor = (entry: Entry): string => {
      const [failed, processor] = [failedOwnerOf(entry), removal(entry)?.processor];
      return failed ? `plugin "${failed}" did not start` : processor ? `the processor "${processor}" removed it` : 'it was removed';
    };
    const leftOut = skipped.all.filter(
      ({ name, owner, provides: type }) =>
        isNamed(name) || (owner && isNamed(name.slice(owner.length + 1))) || (key && type?.isSubtypeOf(key)),
    );
    return {
      passedOver: [
        ...departed.map((entry) => passOver(entry, reasonFor(entry))),
        ...leftOut.map(({ name, position, reason }) => ({ name, position, reason })),
      ],
      blockedBy: departed.map(failedOwnerOf).find(Boolean),
      remover: departed.map((entry) => removal(entry)?.owner).find(Boolean),
      remedy: leftOut[0]?.remedy,
    };
  }

  private namesake(key: ClassMetadata): PassedOver[] {
    const twins = [...this.parts.typeIndex.keys].filter((other) => other !== key && other.className === key.className);
    return twins.flatMap((other) =>
      this.parts.typeIndex.lookup(other).map((entry) => passOver(entry, `it is another type named ${key.className}`)),
    );
  }

  /** The names worth suggesting: an owner mostly misspells its own. */
  private neighbours({ owner, entry: asking }: Asker): Entry[] {
    const entries = this.parts.owners.get(owner)?.entries ?? this.parts.registry.names.inOrder();
    return entries.filter((entry) => !entry.removed && !entry.isPlumbing && entry !== asking);
  }

  missingName(name: string, asker: Asker, point?: InjectionPoint): NoSuchBeanDefinitionError {
    const { passedOver, blockedBy, remover, remedy } = this.absentees((each) => each === name, undefined);
    const isFullName = name.includes(':');
    const known = this.neighbours(isFullName ? { owner: undefined } : asker).map((entry) =>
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

  missingBean(point: InjectionPoint, asker: Asker): NoSuchBeanDefinitionError {
    const { candidates, beanTypes } = this.parts;
    const key = beanTypes.keyOf(point.type);
    const label = point.qualifiers.find((each) => each.label)?.label;
    const { passedOver, blockedBy, remover, remedy } = this.absentees((name) => !key && name === label, key);
    const possible = candidates.possible(point, asker);
    const rejected = key
      ? possible.slice(0, MOST_LISTED).map((target) => passOver(target, candidates.rejection(target, point) ?? 'it is the bean that asks'))
      : [];
    const wrapped = key ? this.parts.typeIndex.lookup(key).filter(({ type }) => type?.isHiddenFrom(key)) : [];
    for (const entry of wrapped) {
      rejected.push(passOver(entry, `a post-processor replaced it with an instance of ${entry.type?.wrapper?.className}`));
    }
    const twins = key && possible.length === 0 ? this.namesake(key) : [];
    const typeName = formatType(point.type);
    const hint = label ? didYouMean(label, possible.map(({ entry }) => entry.shortName))
      : didYouMean(key?.className ?? '', this.neighbours(asker).flatMap(({ type }) => type?.declared?.className ?? []));

    let fix = key?.kind === 'class'
      ? `add @Component() to ${typeName} or a subclass, or make one in a @Bean method.`
      : `register a bean that says "implements ${typeName}".`;
    const marker = key?.kind === 'class' && key.isAbstract ? markerOf(key) : undefined;
    if (marker) fix = `add a scan for @${marker}, or widen its paths or filters: ${typeName} is outside every such scan.`;
    if (point.type.alias || point.type.spelling) fix = `make one in a @Bean method whose return type is ${typeName}.`;
    else if (['string', 'number', 'boolean', 'bigint'].includes(point.type.kind)) {
      fix = "give it a value with @Value('${some.key}'), or a default.";
    }
    if (label || (rejected.length > 0 && !point.type.alias)) {
      fix = `change what is asked for, or register a bean that is ${describePoint(point)}.`;
    }
    if (twins.length > 0) fix = `import ${typeName} from the file that the bean takes it from.`;
    if (twins.length > 0 && key instanceof ReflectedClass && !this.parts.owners.policy.keepsLedgers) {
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
}

/** An annotation from `defineAnnotation`, such as `@Mapper`, by which some other scan than that for components would know the class. */
function markerOf(type: ClassMetadata): string | undefined {
  return type.isAnnotated(Component) ? undefined : type.annotations.find((use) => !use.type.isBuiltIn)?.type.name;
}
