import type { SourcePosition } from '../base/errors/problem';
import type { Creation } from '../creation/creation';
import type { Disposal } from '../creation/destruction';
import type { Scope } from '../creation/interfaces';
import type { Slot } from '../creation/processor-chain';
import type { BeanType } from '../lookup/bean-type';
import type { BeanLedger } from '../owners/work-ledgers';
import type { BeanDefinition } from './bean-definition';
import type { Operation } from './history';
import type { Registry } from './registry';
import type { Revision } from './revision';

/** One name in the registry: its definition, where that came from, and its singleton once there is one. */
export class Entry {
  /** Not in the registry now: its registration has been taken back, someone has removed it, or another entry has its name. */
  removed = true;
  /** Its registration stands. It is in the registry if, besides, no removal stands and its name is free. */
  isRegistered = false;
  removals = 0;
  /** An object that was registered as it is, and has no definition of its own. */
  manual = false;
  /** Defined in place inside another definition, and never in the registry. */
  isInner = false;
  serial = 0;
  /** The owner that registered it, which may be another than its own. */
  registrar: string | undefined = undefined;
  /** The processors that registered its first and its present definition. */
  firstRegisteredBy: string | null = null;
  registeredBy: string | null = null;
  operations: Operation[] | undefined = undefined;
  /** Worked out from the definition on first need, and dropped when it changes. */
  type: BeanType | undefined = undefined;

  /** The finished object that was registered as its singleton. */
  given: unknown = undefined;
  /** The singleton as it was constructed, and as the processors left it. */
  raw: unknown = undefined;
  instance: unknown = undefined;
  /** What the name gives, once that needs no more work: the instance, a factory's product, or a scoped proxy. */
  exposed: unknown = undefined;
  /** The custom scope that has been asked for it, where ledgers are kept. */
  heldBy: Scope | undefined = undefined;
  creation: Creation | undefined = undefined;
  disposal: Disposal | undefined = undefined;
  dependencies: Entry[] | undefined = undefined;
  dependents: Entry[] | undefined = undefined;

  /** Its singleton's, where ledgers are kept. */
  ledger: BeanLedger | undefined = undefined;
  /** The last try at making it failed, and its ledger still holds what that did and asked. */
  hasFailed = false;
  /** Counts the singletons that have been discarded, which tells one from the next. */
  generation = 0;
  madeDuring: Revision | undefined = undefined;
  /** The bean at the top of the path that led to making it. */
  madeFor: Entry | undefined = undefined;
  /** It was made before all the bean post-processors were. */
  isEarly = false;
  /** The processors that it has met and that may leave, each with whether it changed the bean. */
  processedBy: Map<Slot, boolean> | undefined = undefined;

  constructor(
    readonly registry: Registry,
    readonly name: string,
    readonly owner: string | undefined,
    public definition: BeanDefinition,
    /** Entries sort by their owner's place in the start order, and then by `serial`. */
    public rank: number,
  ) {}

  give(object: unknown): void {
    this.given = this.instance = this.raw = object;
    this.exposed = undefined;
  }

  get entry(): Entry {
    return this;
  }

  get shortName(): string {
    return this.owner === undefined ? this.name : this.name.slice(this.owner.length + 1);
  }

  get position(): SourcePosition | undefined {
    return this.definition.position ?? this.registry.sourceOf(this.definition)?.position;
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
