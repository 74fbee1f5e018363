import type { Target } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NONE } from '../metadata/types';
import type { Owners } from '../owners/owners';
import { Revisable } from '../owners/revisable';
import type { Absences } from './absences';
import type { BeanTypes } from './bean-type';
import type { Asker, Candidates } from './candidates';
import type { InjectionPoint } from './injection-point';
import { isNameless } from './nameless-types';

/** The beans that answer a point. With `asCollection` they are gathered; without, there is one at most. */
export interface Choice {
  readonly targets: readonly Target[];
  readonly asCollection: boolean;
}

/** Gives an object that can be injected and is no bean. Undefined means that this owner has none. */
export type Supplier = (owner: string | undefined) => unknown;

export interface ChoicesParts {
  readonly owners: Owners;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly candidates: Candidates;
  readonly absences: Absences;
}

/** Answers an injection point as things stand, and makes nothing. */
export class Choices {
  readonly suppliers: Revisable<ReadonlyMap<ClassMetadata, Supplier>>;

  constructor(private readonly parts: ChoicesParts, onChange: () => void) {
    this.suppliers = new Revisable<ReadonlyMap<ClassMetadata, Supplier>>(new Map(), () => parts.owners, onChange);
  }

  /** What answers the point in the place of a bean. */
  supplierFor(point: InjectionPoint, { owner }: Asker): Supplier | undefined {
    const { type } = point;
    if (type.kind !== 'named' || point.shape !== 'one' || point.isLookup || point.beanName !== undefined || point.qualifiers.length > 0) {
      return undefined;
    }
    const suppliers = this.suppliers.value;
    const exact = suppliers.get(type.declaration);
    if (exact) return exact(owner) === undefined ? undefined : exact;
    // A value that was registered for a class also answers for its own subclass of it.
    for (let above = type.declaration.superclass; above; above = above.declaration.superclass) {
      const supplier = suppliers.get(above.declaration);
      const value = supplier?.(owner);
      if (value !== undefined && this.parts.beanTypes.ofValue(value).isSubtypeOf(type.declaration)) return supplier;
    }
    return undefined;
  }

  /** The types under which the beans that answer it are filed. Undefined if it goes by a name or by a qualifier alone. */
  typesBehind(point: InjectionPoint): ClassMetadata[] | undefined {
    const keys = (point.isCollection ? [point.type, point.declared] : [point.type]).map((type) => this.parts.beanTypes.keyOf(type));
    return point.beanName === undefined && keys[0] && !isNameless(point.type) ? keys.filter((key) => key !== undefined) : undefined;
  }

  /** Throws if the point is required and nothing answers it. */
  choose(point: InjectionPoint, asker: Asker): Choice {
    const choice = this.find(point, asker);
    if (choice) return choice;
    const { beanName, fallsBackToType } = point;
    const { absences } = this.parts;
    throw beanName === undefined || fallsBackToType ? absences.missingBean(point, asker) : absences.missingName(beanName, asker, point);
  }

  find(point: InjectionPoint, asker: Asker): Choice | undefined {
    const { registry, candidates, owners } = this.parts;
    if (point.beanName !== undefined) {
      const target = registry.findByName(point.beanName, asker.owner);
      if (target || (point.optional && !point.fallsBackToType)) return { targets: target ? [target] : NONE, asCollection: false };
      if (!point.fallsBackToType) return undefined;
    }
    if (point.isCollection) {
      const targets =
        point.isLookup && point.type.kind === 'named' ? candidates.local(point.type.declaration) : candidates.all(point, asker);
      if (targets.length > 0 || point.isLookup) return { targets, asCollection: true };
    }
    // A collection with no elements may be a bean itself.
    const target = candidates.one(point.isCollection ? point.with({ shape: 'one', type: point.declared, isLookup: false }) : point, asker);
    if (target || point.optional) return { targets: target ? [target] : NONE, asCollection: false };
    return point.isCollection && (point.mayBeEmpty || owners.policy.listsMayBeEmpty) ? { targets: NONE, asCollection: true } : undefined;
  }
}
