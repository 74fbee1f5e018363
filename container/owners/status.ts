import type { Owners } from './owners';
import { Revisable } from './revisable';

/** How far a context has come. */
export class Status {
  state: 'new' | 'refreshing' | 'active' | 'closing' | 'closed' = 'new';
  isDestroying = false;
  /** Whether the definitions have been declared final, by refresh or by a processor. */
  readonly frozen: Revisable<boolean>;

  constructor(owners: Owners) {
    this.frozen = new Revisable<boolean>(false, () => owners);
  }
}
