import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Creation } from '../creation/creation';
import { currentLedger } from './current';
import type { Ledger } from './ledger';

const asyncFunctionPrototype: object = Object.getPrototypeOf(async () => {});

/** Follows an async factory or init method past its `await`s, so that a cycle through one is an error and not a wait without end. */
export class AsyncCallers {
  private storage: AsyncLocalStorage<Creation> | undefined;
  private readonly underway = new Set<Creation>();
  /** A plugin's bean is followed by its ledger already, and a second storage would slow the whole process further. */
  private readonly byLedger = new Map<Ledger | undefined, Creation>();

  /** The creation whose async method is running now. */
  get current(): Creation | undefined {
    const creation = this.storage?.getStore();
    if (creation && this.underway.has(creation)) return creation;
    return this.byLedger.size === 0 ? undefined : this.byLedger.get(currentLedger()?.find((each) => this.byLedger.has(each)));
  }

  call(creation: Creation, method: Function, target: unknown, args: readonly unknown[]): unknown {
    if (Object.getPrototypeOf(method) !== asyncFunctionPrototype) return method.apply(target, args);
    if (creation.ledger.owner !== undefined) {
      const result = method.apply(target, args) as Promise<unknown>;
      this.byLedger.set(creation.ledger, creation);
      return result.finally(() => this.byLedger.delete(creation.ledger));
    }
    const storage = (this.storage ??= new (require('node:async_hooks') as typeof import('node:async_hooks')).AsyncLocalStorage<Creation>());
    this.underway.add(creation);
    return storage.run(creation, () => method.apply(target, args) as Promise<unknown>).finally(() => {
      this.underway.delete(creation);
      // Tracking slows every promise in the process.
      if (this.underway.size === 0) storage.disable();
    });
  }
}
