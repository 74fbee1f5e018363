import { ContainerError } from '../../../container';
import { now } from '../../../container/hosting';

/** A stretch also holds the container's work and the compiling of the plugin's modules, perhaps on a busy machine. */
export const ALLOWANCE_MS = 1000;
/** The application cannot be left out as a plugin can, so it gets much longer. */
const APPLICATION_ALLOWANCE_MS = 30_000;

/** A synchronous stretch ran past its time limit, and was stopped. */
export class EndlessLoopError extends ContainerError {
  /** `culprit` is the plugin that had used up its own time. If nobody had, `longerLimitMs` is the limit to try again with. */
  constructor(readonly culprit: string | undefined, timeoutMs: number, readonly longerLimitMs?: number) {
    const several = longerLimitMs === undefined ? 'The application' : 'The application and its plugins together';
    const who = culprit === undefined ? several : `Plugin "${culprit}"`;
    super({
      code: 'endless-loop',
      summary: `${who} ran for more than ${timeoutMs} ms without returning, and was stopped.`,
      fix: 'end the loop, or allow more time with --set beanhost.startTimeoutMs=N.',
    });
  }
}

/** How much of one synchronous stretch each plugin has used. Undefined stands for the application and the container. */
export class StretchTimes {
  private readonly spent = new Map<string | undefined, number>();
  private running: string | undefined;
  private since: number;

  constructor(private readonly clock: () => number = now) {
    this.since = clock();
  }

  switchTo(plugin: string | undefined): void {
    if (plugin === this.running) return;
    this.charge();
    this.running = plugin;
  }

  /** Whose fault it is that the stretch has reached `limitMs`. Node's limit is for the whole stretch, so it may be nobody's. */
  verdict(timeoutMs: number, limitMs: number): EndlessLoopError {
    this.charge();
    const { running } = this;
    const own = this.spent.get(running)!;
    if (own >= timeoutMs + (running === undefined ? APPLICATION_ALLOWANCE_MS : 0)) return new EndlessLoopError(running, timeoutMs);
    const [overdrawn] = [...this.spent].find(([plugin, ms]) => plugin !== undefined && ms > timeoutMs + ALLOWANCE_MS) ?? [];
    if (overdrawn !== undefined) return new EndlessLoopError(overdrawn, timeoutMs);
    const forApplication = running === undefined && own >= timeoutMs ? timeoutMs + APPLICATION_ALLOWANCE_MS + ALLOWANCE_MS : 0;
    return new EndlessLoopError(undefined, timeoutMs, Math.max(2 * limitMs, forApplication));
  }

  private charge(): void {
    const time = this.clock();
    this.spent.set(this.running, (this.spent.get(this.running) ?? 0) + time - this.since);
    this.since = time;
  }
}
