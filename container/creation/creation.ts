import type { PathStep } from '../base/errors/problem';
import type { Entry } from '../definitions/entry';
import type { Ledger } from '../owners/ledger';

/** One bean while it is being made. The chain of `parent`s is the dependency path that led to it. */
export class Creation {
  /** Set once it is instantiated, from when a cycle can be given it. */
  raw: unknown = undefined;
  earlyReference: unknown = undefined;
  /** The creation that it is waiting for. */
  blockedOn: Creation | undefined = undefined;
  /** Something that it was built from is no longer true, so it has to be made again. */
  stale = false;
  /** Set while a promise of the bean's own is awaited. */
  onStale: (() => void) | undefined = undefined;
  /** The life-cycle methods that have been called or are spoken for, so that one named twice runs once. */
  handled: Set<string> | undefined = undefined;
  dependencyMs = 0;
  private waiters: { promise: Promise<void>; resolve(): void; reject(error: unknown): void } | undefined = undefined;

  /** A prelude only makes the beans of `dependsOn`, and puts the bean on their path. */
  constructor(readonly entry: Entry, readonly parent: Creation | undefined, readonly ledger: Ledger, readonly isPrelude = false) {}

  makeStale(): void {
    if (!this.stale) this.onStale?.();
    this.stale = true;
  }

  get chain(): Creation[] {
    const chain: Creation[] = [this];
    for (let next = this.parent; next; next = next.parent) chain.push(next);
    return chain.reverse();
  }

  get path(): PathStep[] {
    return this.chain.map(({ entry }) => ({ name: entry.name, position: entry.position }));
  }

  /** Whether waiting for `other` would never end, because it is on the way here or waits for something that is. */
  wouldDeadlock(other: Creation): boolean {
    const chain = new Set(this.chain);
    for (let next: Creation | undefined = other; next; next = next.blockedOn) if (chain.has(next)) return true;
    return false;
  }

  finished(): Promise<void> {
    if (!this.waiters) {
      let settle!: { resolve(): void; reject(error: unknown): void };
      const promise = new Promise<void>((resolve, reject) => (settle = { resolve, reject }));
      this.waiters = { promise, ...settle };
    }
    return this.waiters.promise;
  }

  succeed(): void {
    this.waiters?.resolve();
  }

  fail(error: unknown): void {
    this.waiters?.reject(error);
  }
}
