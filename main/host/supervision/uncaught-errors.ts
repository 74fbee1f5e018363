// Keeps a plugin's uncaught errors from ending the process. The application's own meet the fate that they would without a host.
import type { Dispose } from '../../../container/hosting';
import { nextTick, setImmediate } from '../base/timers';
import { isInterruption } from './calls';
import { listenToProcess } from './patch';
import { culpritOfThrow, runAsHost, runningPlugin, supervisors, type SupervisedPlugin } from './whose-code';

let latestThrow: { thrown: unknown; plugin: SupervisedPlugin } | undefined;

/** For a microtask: Node has left its ledger by the time that it tells of what it threw. */
export function noteThrow(thrown: unknown, plugin: SupervisedPlugin): void {
  latestThrow = { thrown, plugin };
}

/** True if a host has dealt with it. */
function report(thrown: unknown, doing: string): boolean {
  // Nobody was waiting for that work after all.
  if (isInterruption(thrown) && doing !== 'threw') return true;
  const noted = latestThrow && Object.is(latestThrow.thrown, thrown) ? latestThrow.plugin : undefined;
  latestThrow = undefined;
  const culprit = culpritOfThrow(thrown, noted ?? runningPlugin());
  if (!culprit) return [...supervisors].some((each) => each.offerUnclaimedError(thrown));
  culprit.supervisor.reportError(culprit.id, thrown, doing);
  return true;
}

/** Node's exit and Electron's dialog are both held back by any listener to "uncaughtException", so there is one only for this error. */
function beforeException(thrown: unknown, origin: string): void {
  if (!report(thrown, origin === 'unhandledRejection' ? 'left a rejection unhandled' : 'threw')) return;
  const stop: Dispose = listenToProcess('uncaughtException', () => stop());
  // With a domain, Node tells no listener.
  nextTick(stop);
}

export function watchUncaughtErrors(): Dispose[] {
  let isWatching = true;
  let stopHearingRejections = listenToProcess('unhandledRejection', onRejection);

  function onRejection(reason: unknown): void {
    if (report(reason, 'left a rejection unhandled') || process.listenerCount('unhandledRejection') > 1) return;
    // Our listener made it count as handled. With that out of the way, Node does what it has been set to do with a rejection.
    stopHearingRejections();
    runAsHost(() => {
      void Promise.reject(reason);
      setImmediate(() => isWatching && (stopHearingRejections = listenToProcess('unhandledRejection', onRejection)));
    });
  }

  return [listenToProcess('uncaughtExceptionMonitor', beforeException), () => {
    isWatching = false;
    stopHearingRejections();
  }];
}
