import { Pending, type Steps } from '../base/steps';
import type { Runner } from './runner';
import type { Status } from './status';

/** Work that no caller can wait for. A refresh or a close waits for it, and fails if it does. */
export class Background {
  /** Each with whether a live change began it. One waits for no other work, which may well be waiting for the change. */
  private readonly outcomes = new Map<Promise<unknown>, boolean>();

  constructor(private readonly runner: Runner, private readonly status: Status) {}

  /** Gives a promise if the work goes on. */
  start(steps: Steps<unknown>): Promise<unknown> | undefined {
    const result = this.runner.run(steps);
    if (!(result instanceof Pending)) return undefined;
    const { outcome } = result;
    const isOfChange = this.runner.isChanging && !this.runner.isBystanding;
    this.outcomes.set(outcome, isOfChange);
    outcome.then(() => this.outcomes.delete(outcome), (error: unknown) => {
      if (isOfChange || this.status.state === 'refreshing' || this.status.state === 'closing') return;
      this.outcomes.delete(outcome);
      throw error;
    });
    return outcome;
  }

  *finish(): Steps {
    for (const [outcome, isOfChange] of this.outcomes) {
      if (this.runner.isChanging && !isOfChange) continue;
      this.outcomes.delete(outcome);
      yield outcome;
    }
  }
}
