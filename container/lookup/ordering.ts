import { ContainerError } from '../base/errors/errors';
import type { Entry } from '../definitions/entry';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import { Order, PriorityOrder } from '../metadata/annotations/components';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Containment } from '../owners/containment';

export const Tier = { priority: 0, ordered: 1, plain: 2 } as const;

export interface Rank {
  readonly tier: number;
  readonly order: number;
}

export const UNRANKED: Rank = { tier: Tier.plain, order: Infinity };

export function ownRank(element: AnnotatedTypeMetadata): Rank | undefined {
  const priority = element.raw(PriorityOrder);
  const order = priority ?? element.raw(Order);
  if (order && typeof order.value !== 'number') {
    throw new ContainerError({
      code: 'invalid-annotation',
      summary: `An order must be a number, and this one has the type ${typeof order.value}.`,
      position: element.position,
      fix: 'write it as in @Order(10).',
    });
  }
  return order && { tier: priority ? Tier.priority : Tier.ordered, order: order.value };
}

/** On a class these annotations stand for Spring's `Ordered` interfaces, so a subclass inherits them. */
export function classRank(type: ClassMetadata | undefined): Rank {
  return type ? (ownRank(type) ?? classRank(type.superclass?.declaration)) : UNRANKED;
}

/** Reading a rank may run the bean's module, and what that throws is the fault of the bean's owner. */
export class BeanRanks {
  constructor(private readonly containment: Containment) {}

  of(entry: Entry): Rank {
    const { type } = entry;
    return this.read(entry, () => [type?.actual, type?.declared].map(classRank).find((rank) => rank !== UNRANKED)) ?? UNRANKED;
  }

  /** In an injected array, an `@Order` on the `@Bean` method counts before one on the class. */
  inList(entry: Entry): Rank {
    const { type } = entry;
    const product = type?.products?.at(-1);
    const ofClass = product?.kind === 'named' ? (this.read(entry, () => classRank(product.declaration)) ?? UNRANKED) : this.of(entry);
    const ofMethod = this.read(entry, () => type?.factory && ownRank(type.factory.method));
    return ofMethod ? { tier: Math.min(ofMethod.tier, ofClass.tier), order: ofMethod.order } : ofClass;
  }

  private read(entry: Entry, rank: () => Rank | undefined): Rank | undefined {
    return this.containment.consult(entry, 'Reading the order', rank);
  }
}

/** Priority first, then by order value, and otherwise as they were. */
export function sortByRank<T>(items: readonly T[], rankOf: (item: T) => Rank): T[] {
  const isLater = ({ tier }: Rank): number => Number(tier !== Tier.priority);
  return items
    .map((item) => ({ item, rank: rankOf(item) }))
    .sort((a, b) => isLater(a.rank) - isLater(b.rank) || a.rank.order - b.rank.order || 0)
    .map(({ item }) => item);
}
