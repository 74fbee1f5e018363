import { Order, PriorityOrder } from '../metadata/annotations/components';
import { ContainerError } from '../base/errors/errors';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Entry } from '../definitions/entry';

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

function reading(entry: Entry, rank: () => Rank | undefined): Rank | undefined {
  return entry.container.isolation.consult(entry, 'Reading the order', rank);
}

export function beanRank(entry: Entry): Rank {
  const { type } = entry;
  return reading(entry, () => [type?.actual, type?.declared].map(classRank).find((rank) => rank !== UNRANKED)) ?? UNRANKED;
}

/** In an injected array, an `@Order` on the `@Bean` method counts before one on the class. */
export function injectionRank(entry: Entry): Rank {
  const { type } = entry;
  const product = type?.products?.at(-1);
  const ofClass = product?.kind === 'named' ? (reading(entry, () => classRank(product.declaration)) ?? UNRANKED) : beanRank(entry);
  const ofMethod = reading(entry, () => type?.factory && ownRank(type.factory.method));
  return ofMethod ? { tier: Math.min(ofMethod.tier, ofClass.tier), order: ofMethod.order } : ofClass;
}

/** Priority first, then by order value, and otherwise as they were. */
export function sortByRank<T>(items: readonly T[], rankOf: (item: T) => Rank): T[] {
  const isLater = ({ tier }: Rank): number => Number(tier !== Tier.priority);
  return items
    .map((item) => ({ item, rank: rankOf(item) }))
    .sort((a, b) => isLater(a.rank) - isLater(b.rank) || a.rank.order - b.rank.order || 0)
    .map(({ item }) => item);
}
