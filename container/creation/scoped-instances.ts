import type { Entry } from '../definitions/entry';
import type { Owners } from '../owners/owners';
import type { Scope } from './interfaces';

interface Origin {
  readonly entry: Entry;
  readonly generation: number;
}

/** A custom scope knows its instances only by name. This keeps it from handing out one that was made from what has since changed. */
export class ScopedInstances {
  private readonly origins = new WeakMap<object, Origin>();
  private readonly destroyers = new WeakMap<object, () => Promise<void>>();
  private latestDestroyer: (() => Promise<void>) | undefined;

  constructor(private readonly owners: Owners) {}

  /** Call it as the instance is finished. The result does its work once, since both the scope and a change may call it. */
  destroyWith(destroy: () => Promise<void>): () => Promise<void> {
    let destroying: Promise<void> | undefined;
    return this.owners.policy.keepsLedgers ? (this.latestDestroyer = () => (destroying ??= destroy())) : destroy;
  }

  get(entry: Entry, scope: Scope, make: () => unknown): unknown {
    if (!this.owners.policy.keepsLedgers) return scope.get(entry.name, make);
    const create = (): unknown => this.note(entry, make());
    const instance = scope.get(entry.name, create);
    const origin = this.origins.get(instance as object);
    entry.heldBy = scope;
    if (!origin || (origin.entry === entry && origin.generation === entry.generation)) return instance;
    // A scope with an instance for each request or window shows only the present one when the bean is discarded.
    void this.evict(entry, scope)?.();
    return scope.get(entry.name, create);
  }

  /** Takes the present instance out of the scope, and gives what destroys it. */
  evict({ name }: Entry, scope: Scope): (() => Promise<void>) | undefined {
    try {
      return this.destroyers.get(scope.remove(name) as object);
    } catch {
      // It has no present instance, as a request scope has none between requests.
      return undefined;
    }
  }

  private note(entry: Entry, instance: unknown): unknown {
    const destroy = this.latestDestroyer;
    this.latestDestroyer = undefined;
    if (Object(instance) !== instance) return instance;
    this.origins.set(instance as object, { entry, generation: entry.generation });
    if (destroy) this.destroyers.set(instance as object, destroy);
    return instance;
  }
}
