import { clearImmediate, clearTimeout, setTimeout } from 'node:timers';
import { ContainerError, type Problem, type SourcePosition } from '../../../container';
import { positionInStack, problemOf } from '../../../container/hosting';
import type { Cleanup } from '../plugin-api/plugin-context';
import { runAs } from './running-plugin';

export type Timer = NodeJS.Timeout | NodeJS.Immediate;

/** What a scope needs from the context that it belongs to. */
export interface ScopeKeeper {
  readonly timeoutMs: number;
  /** Whether plugin `id` depends on plugin `other`. */
  needs(id: string, other: string): boolean;
  /** The scope's code is ending the process, as in "process.exit()". */
  killing(scope: PluginScope, how: string, position: SourcePosition | undefined): void;
  caught(id: string, problem: Problem): void;
  guard<T>(work: () => T): T;
}

function stopTimer(timer: Timer): void {
  if ('refresh' in timer) clearTimeout(timer);
  else clearImmediate(timer);
}

function actionOf(cleanup: Cleanup): () => unknown {
  if (typeof cleanup === 'function') return cleanup;
  const methods = Object(cleanup) as Record<PropertyKey, unknown>;
  const method = [methods.dispose, methods.close].find((each) => typeof each === 'function');
  if (method) return () => method.call(cleanup);
  throw new ContainerError({
    code: 'not-disposable',
    summary: 'own() got something that it cannot clean up.',
    position: positionInStack(new Error().stack),
    fix: 'pass a function, or an object with dispose() or close().',
  });
}

/** All that one plugin has started in one context, and that must end with it. */
export class PluginScope {
  private ended = false;
  private readonly cleanups: (() => unknown)[] = [];
  // Node holds a timer for as long as it can fire, so a weak reference is enough and finished timers do not pile up.
  private timers: WeakRef<Timer>[] = [];
  private pruneAt = 64;

  constructor(readonly id: string, readonly keeper: ScopeKeeper) {}

  own(cleanup: Cleanup): void {
    const action = actionOf(cleanup);
    if (this.ended) void this.cleanUp(action);
    else this.cleanups.push(action);
  }

  /** Is called while Node is still making the timer. */
  adoptTimer(timer: Timer): void {
    if (this.ended) return queueMicrotask(() => stopTimer(timer));
    if (this.timers.push(new WeakRef(timer)) < this.pruneAt) return;
    this.timers = this.timers.filter((each) => each.deref());
    this.pruneAt = 2 * this.timers.length + 64;
  }

  reportError(thrown: unknown, doing = 'threw'): void {
    this.keeper.caught(this.id, problemOf(thrown, {
      code: 'plugin-error',
      summary: `Plugin "${this.id}" ${doing}`,
      fix: 'catch the error in the plugin, or correct its cause.',
    }));
  }

  /** Gives a promise only if there is something to wait for, and it never rejects. Timers go last, since cleaning up may need one. */
  end(): Promise<void> | undefined {
    const action = this.cleanups.pop();
    if (action) return this.cleanUp(action).then(() => this.end());
    this.ended = true;
    for (const timer of this.timers.splice(0).map((each) => each.deref())) if (timer) stopTimer(timer);
    return undefined;
  }

  private async cleanUp(action: () => unknown): Promise<void> {
    const { keeper } = this;
    let deadline: NodeJS.Timeout | undefined;
    try {
      const result = keeper.guard(() => runAs(this, action));
      const late = new Promise<boolean>((resolve) => (deadline = setTimeout(resolve, keeper.timeoutMs, true)));
      if (!(await Promise.race([Promise.resolve(result).then(() => false), late]))) return;
      keeper.caught(this.id, {
        code: 'timeout',
        summary: `Something that plugin "${this.id}" gave to own() did not close within ${keeper.timeoutMs} ms, and was given up on.`,
        fix: 'make the promise that it returns settle.',
      });
    } catch (thrown) {
      this.reportError(thrown, 'threw while cleaning up');
    } finally {
      clearTimeout(deadline);
    }
  }
}
