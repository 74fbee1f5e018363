import type { SourcePosition } from '../base/errors/problem';
import type { BeanType } from '../lookup/bean-type';
import type { Container } from '../context/container';
import type { Creation } from '../creation/creation';
import type { Disposal } from '../creation/destruction';
import type { BeanDefinition } from './bean-definition';
import type { Operation } from './journal';

/** One name in the registry: its definition, where that came from, and its singleton once there is one. */
export class Entry {
  /** No longer in the registry. */
  removed = false;
  /** An object that was registered as it is, and has no definition of its own. */
  manual = false;
  /** Defined in place inside another definition, and never in the registry. */
  isInner = false;
  operations: Operation[] | undefined = undefined;
  /** Worked out from the definition on first need, and dropped when it changes. */
  type: BeanType | undefined = undefined;

  instance: unknown = undefined;
  /** What the name gives, once that needs no more work: the instance, a factory's product, or a scoped proxy. */
  exposed: unknown = undefined;
  creation: Creation | undefined = undefined;
  disposal: Disposal | undefined = undefined;
  dependencies: Entry[] | undefined = undefined;
  dependents: Entry[] | undefined = undefined;

  constructor(
    readonly container: Container,
    readonly name: string,
    readonly owner: string | undefined,
    public definition: BeanDefinition,
    /** Entries sort by their owner's place in the start order, and then by registration. */
    readonly rank: number,
    readonly serial: number,
    public registeredBy: string | null,
  ) {}

  get entry(): Entry {
    return this;
  }

  get shortName(): string {
    return this.owner === undefined ? this.name : this.name.slice(this.owner.length + 1);
  }

  get position(): SourcePosition | undefined {
    return this.definition.position ?? this.container.beanTypes.sourceOf(this.definition)?.position;
  }

  /** The container's own plumbing, which owners can neither list nor change. */
  get isPlumbing(): boolean {
    return this.owner === undefined && this.definition.role === 'infrastructure';
  }
}

/** A `FactoryBean` itself, where an `Entry` stands for its product. */
export class FactoryItself {
  constructor(readonly entry: Entry) {}

  get name(): string {
    return `&${this.entry.name}`;
  }
}

export type Target = Entry | FactoryItself;

export const byOrder = (a: Entry, b: Entry): number => a.rank - b.rank || a.serial - b.serial;
