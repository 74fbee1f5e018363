// `@ConditionalOnBean` and `@ConditionalOnMissingBean`. Such a bean is registered like any other, and taken out again once all definitions
// are in, so that the verdict does not depend on who was read first.
import { ContainerError } from '../../base/errors/errors';
import { BeanMethodDefinition, classOf } from '../../definitions/definitions';
import type { Entry } from '../../definitions/entry';
import { fitOf } from '../../lookup/bean-fit';
import { isDefaultCandidate, type Candidates } from '../../lookup/candidates';
import { InjectionPoint } from '../../lookup/injection-point';
import { Configuration } from '../../metadata/annotations/components';
import { ConditionalOnBean, ConditionalOnMissingBean } from '../../metadata/annotations/conditions';
import { annotationTypeOf } from '../../metadata/annotations/model';
import { frameworkInterface } from '../../metadata/callbacks';
import { ClassMetadata, type MethodMetadata } from '../../metadata/class-metadata';
import { isSound } from '../../metadata/type-fit';
import { awaited, formatType, named, withoutNothing, type Class, type TypeRef } from '../../metadata/types';
import type { Containment } from '../../owners/containment';
import type { ReadingParts } from '../scanning/reading-parts';
import { hasBeanConditions, noteSkipped, type Objection } from './conditions';

type Element = ClassMetadata | MethodMetadata;

export interface BeanConditionParts extends ReadingParts {
  readonly containment: Containment;
  readonly candidates: Candidates;
}

/** One class or name in a condition, with the beans that answer to it. */
interface Demand {
  readonly label: string;
  readonly mustBeThere: boolean;
  readonly beans: readonly Entry[];
}

export interface Refusal extends Objection {
  readonly entry: Entry;
  readonly element: Element;
}

function invalid(element: Element, fault: string, fix: string): ContainerError {
  const name = element instanceof ClassMetadata ? element.className : `${element.name}()`;
  return new ContainerError({ code: 'invalid-configuration', summary: `${name} ${fault}.`, position: element.position, fix });
}

/** A method's return type. For a class, the one type that it extends or implements, or else itself. */
function ownTypeOf(element: Element, parts: ReadingParts): TypeRef {
  if (!(element instanceof ClassMetadata)) {
    const returned = withoutNothing(awaited(element.returnType));
    if (parts.beanTypes.keyOf(returned)) return returned;
    throw invalid(element, 'has a condition on its own type, which is not known', 'write its return type, or name a class or a bean.');
  }
  const supertypes = [element.superclass ?? [], element.interfaces].flat()
    .filter(({ declaration }) => declaration.kind === 'class' || declaration !== frameworkInterface(declaration.className));
  if (supertypes.length < 2) return supertypes[0] ?? named(element);
  const fault = `has a condition on the type that it stands for, which may be ${supertypes.map(formatType).join(' or ')}`;
  throw invalid(element, fault, 'name a class or a bean in the condition, or make it in a @Bean method with that return type.');
}

function refuseWhatHasActed(entry: Entry, element: Element, { beanTypes }: ReadingParts): void {
  const directive = element.annotations.find(({ type }) => type.needsFile && type !== annotationTypeOf(Configuration));
  const isProcessor = beanTypes.givenBy(entry)?.isSubtypeOf(frameworkInterface('BeanDefinitionRegistryPostProcessor'));
  if (!isProcessor && !(directive && element instanceof ClassMetadata)) return;
  const fault = `has a condition on other beans, and ${isProcessor ? 'it' : `its @${directive!.type.name}`} acts before they are all known`;
  throw invalid(element, fault, 'put the condition on the beans that it brings, or use @ConditionalOnProperty.');
}

/** A method with such a condition never displaces a bean of its name, which would be lost if the condition then failed. */
export function yieldsName(parts: ReadingParts, owner: string | undefined, method: MethodMetadata, existing: Entry): boolean {
  if (!hasBeanConditions(method)) return false;
  if (!method.isAnnotated(ConditionalOnMissingBean)) {
    throw invalid(method, `has a condition on other beans, and the name of the bean "${existing.name}"`, 'give it a name of its own.');
  }
  noteSkipped(parts, owner, existing.name, method, { reason: 'another bean has its name' });
  return true;
}

class Decision {
  private readonly elements = new Map<Entry, Element>();
  /** The configuration bean of each `@Bean` method. */
  private readonly holders = new Map<Entry, Entry>();
  private readonly open = new Map<Entry, readonly Demand[]>();
  private readonly refused = new Map<Entry, Objection>();

  constructor(private readonly parts: BeanConditionParts) {}

  decide(): Refusal[] {
    this.gather();
    while (this.open.size > 0) {
      const before = this.open.size;
      for (const [entry, demands] of this.open) this.judge(entry, demands);
      if (this.open.size === before) this.breakTie();
    }
    return [...this.elements].flatMap(([entry, element]) => {
      const objection = this.objectionTo(entry);
      return objection ? { entry, element, ...objection } : [];
    });
  }

  private gather(): void {
    const { registry, beanTypes, containment } = this.parts;
    const entries = registry.names.inOrder().filter(({ manual, isPlumbing }) => !manual && !isPlumbing);
    for (const entry of entries) {
      const { definition } = entry;
      const element = definition instanceof BeanMethodDefinition ? definition.method : beanTypes.givenBy(entry);
      if (element) this.elements.set(entry, element);
    }
    const conditional = [...this.elements].filter(([, element]) => hasBeanConditions(element));
    for (const [entry] of this.elements) {
      const { definition, owner } = entry;
      const isHolder = ([other, element]: [Entry, Element]): boolean =>
        (definition.factoryBeanName ? other.name === definition.factoryBeanName : other.owner === owner && element === classOf(definition));
      const holder = definition instanceof BeanMethodDefinition ? conditional.find(isHolder) : undefined;
      if (holder) this.holders.set(entry, holder[0]);
    }
    for (const [entry, element] of conditional) {
      this.open.set(entry, containment.consult(entry, 'Reading the conditions', () => this.demandsOf(entry, element)) ?? []);
    }
  }

  private demandsOf(entry: Entry, element: Element): Demand[] {
    const { parts } = this;
    refuseWhatHasActed(entry, element, parts);
    return [ConditionalOnBean, ConditionalOnMissingBean].flatMap((annotation) => element.findAll(annotation).flatMap(({ raw }) => {
      const given = raw.value as (Class | ClassMetadata | string)[];
      if (given.some((each) => !each)) throw invalid(element, 'has a condition on something that is no class', 'name a class or a bean.');
      const wanted = given.length > 0 ? given.map((each) => (typeof each === 'string' ? each : named(parts.classes.of(each)))) : undefined;
      return (wanted ?? [ownTypeOf(element, parts)]).map((each): Demand => ({
        label: typeof each === 'string' ? `the name "${each}"` : `the type ${formatType(each)}`,
        mustBeThere: annotation === ConditionalOnBean,
        beans: this.beansFor(each, entry.owner).filter((other) => other !== entry && this.holders.get(other) !== entry),
      }));
    }));
  }

  private beansFor(wanted: string | TypeRef, owner: string | undefined): Entry[] {
    const { registry, candidates, beanTypes } = this.parts;
    if (typeof wanted === 'string') {
      const own = registry.names.matching(wanted, owner);
      return own.length > 0 ? [...own] : [registry.parent?.firstNamed(wanted) ?? []].flat();
    }
    const point = new InjectionPoint(wanted);
    const fitting = candidates.ofType(beanTypes.keyOf(wanted)!).filter((each) => isSound(fitOf(each, point)));
    return fitting.filter(isDefaultCandidate).map(({ entry }) => entry);
  }

  private objectionTo(entry: Entry): Objection | undefined {
    return this.refused.get(this.holders.get(entry) ?? entry) ?? this.refused.get(entry);
  }

  private isOpen(entry: Entry): boolean {
    return !this.objectionTo(entry) && (this.open.has(entry) || this.open.has(this.holders.get(entry)!));
  }

  private presentAmong({ beans }: Demand): Entry | undefined {
    return beans.find((each) => !this.isOpen(each) && !this.objectionTo(each));
  }

  private settle(entry: Entry, objection?: Objection): void {
    this.open.delete(entry);
    if (objection) this.refused.set(entry, objection);
  }

  private judge(entry: Entry, demands: readonly Demand[]): void {
    let isCertain = true;
    for (const demand of demands) {
      const present = this.presentAmong(demand);
      const { label, mustBeThere, beans } = demand;
      if (present && !mustBeThere) return this.settle(entry, { reason: `the bean "${present.name}" has ${label}` });
      if (present) continue;
      if (beans.some((each) => this.isOpen(each))) isCertain = false;
      else if (mustBeThere) return this.settle(entry, { reason: `no bean has ${label}`, remedy: `add a bean with ${label}` });
    }
    if (isCertain) this.settle(entry);
  }

  /** Of defaults that exclude each other, the first stays. Beans that only wait for each other go. */
  private breakTie(): void {
    const open = [...this.open];
    const hasAllItNeeds = (demands: readonly Demand[]): boolean => demands.every((each) => !each.mustBeThere || this.presentAmong(each));
    const first = open.find(([entry, demands]) => hasAllItNeeds(demands) && !this.open.has(this.holders.get(entry)!));
    if (first) this.settle(first[0]);
    else this.settle(open[0][0], { reason: 'it depends on a bean that in turn depends on it' });
  }
}

/** The beans that have to go. It changes nothing. */
export const decideBeanConditions = (parts: BeanConditionParts): Refusal[] => new Decision(parts).decide();
