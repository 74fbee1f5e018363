import { Pending, type Steps } from '../base/steps';
import type { Runner } from './runner';
import type { Status } from './status';

/** Work that no caller can wait for. A refresh or a close waits for it, and fails if it does. */
export class Background {
  private readonly outcomes = new Set<Promise<unknown>>();

  constructor(private readonly runner: Runner, private readonly status: Status) {}

  /** Gives a promise if the work goes on. */
  start(steps: Steps<unknown>): Promise<unknown> | undefined {
    const result = this.runner.run(steps);
    if (!(result instanceof Pending)) return undefined;
    const { outcome } = result;
    this.outcomes.add(outcome);
    outcome.then(() => this.outcomes.delete(outcome), (error: unknown) => {
      if (this.status.state === 'refreshing' || this.status.state === 'closing') return;
      this.outcomes.delete(outcome);
      throw error;
    });
    return outcome;
  }

  *finish(): Steps {
    for (const outcome of this.outcomes) {
      this.outcomes.delete(outcome);
      yield outcome;
    }
  }
}
