// What plugins give to `own()`, as releases for a ledger.
import { ContainerError } from '../../../container';
import { positionInStack, type Ledger } from '../../../container/hosting';
import { finishesInTime } from '../base/timers';
import type { Cleanup } from '../plugin-api/plugin-context';
import { runAsHost, type SupervisedPlugin } from './whose-code';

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

/** Has the caller's ledger clean it up. The release is bounded in time, never throws or rejects, and reports its own errors. */
export function holdCleanup(plugin: SupervisedPlugin, cleanup: Cleanup): void {
  const { id, supervisor } = plugin;
  const action = actionOf(cleanup);
  const ledger = supervisor.ledgerOfCaller(plugin);
  const report = (thrown: unknown): void => supervisor.reportError(id, thrown, 'threw while cleaning up');
  const waitFor = async (result: unknown): Promise<void> => {
    if (await finishesInTime(supervisor.timeoutMs, result)) return;
    supervisor.caught(id, {
      code: 'timeout',
      summary: `Something that plugin "${id}" gave to own() did not close within ${supervisor.timeoutMs} ms, and was given up on.`,
      fix: 'make the promise that it returns settle.',
    });
  };
  ledger.hold(() => runAsHost(() => {
    try {
      const result = supervisor.withinTimeLimit(() => supervisor.runIn(ledger, action));
      return typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function' ? waitFor(result).catch(report) : undefined;
    } catch (thrown) {
      return report(thrown);
    }
  }));
}

/** Releases all that the ledgers hold, one thing after another. */
export async function drain(ledgers: Iterable<Ledger>): Promise<void> {
  for (const ledger of ledgers) for (const ending of ledger.release()) if (ending) await ending;
}
