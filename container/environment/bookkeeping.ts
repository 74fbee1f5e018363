import type { Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import { Revisable } from '../owners/revisable';

/** An environment's link to the ledgers of its context. Until it has one, changes are final and questions go unrecorded. */
export class Bookkeeping {
  context: { readonly owners: Owners; readonly questions: Questions } | undefined = undefined;

  revisable<T>(initial: T, onChange?: () => void): Revisable<T> {
    return new Revisable(initial, () => this.context?.owners, onChange);
  }

  ask<T>(ask: () => T): T {
    return this.context ? this.context.questions.ask(ask) : ask();
  }
}
