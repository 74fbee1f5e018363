import { setMaxListeners } from 'node:events';
import { clearTimeout, setTimeout } from '../../base/timers';
import type { FetchOptions } from '../../install-report';
import { FETCH_LIMITS } from './limits';
import { loadNpmSettings, type NpmSettings, registryAddress } from './npm-settings';
import { failure } from './problems';

/** What the requests of one install, search or check have in common. */
export interface Job {
  readonly settings: NpmSettings;
  /** Its reason is the error to throw. */
  readonly signal: AbortSignal;
  readonly onProgress: FetchOptions['onProgress'];
  /** Runs `request` once few enough others are running. */
  inTurn<T>(request: () => Promise<T>): Promise<T>;
  /** The bytes of all the files so far. */
  downloaded: number;
}

/** Lets `most` tasks run at a time. */
export function turns(most: number): Job['inTurn'] {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (running < most) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

/** However `work` ends, no request of it is still running when this does. */
export async function runJob<T>(options: FetchOptions, work: (job: Job) => Promise<T>, { projectSettings = true } = {}): Promise<T> {
  if (options.registry !== undefined) registryAddress(options.registry);
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const cancel = (): void => controller.abort(failure('cancelled', 'The download was cancelled.', 'start it again if you want it.'));
  const overdue = `The downloads took longer than the limit of ${FETCH_LIMITS.totalMs / 60_000} minutes.`;
  const deadline = setTimeout(() => controller.abort(failure('download-timeout', overdue, 'try a faster connection.')), FETCH_LIMITS.totalMs);
  if (options.signal?.aborted) cancel();
  options.signal?.addEventListener('abort', cancel);
  const queue = turns(FETCH_LIMITS.requestsAtOnce);
  const requests: Promise<unknown>[] = [];
  const inTurn: Job['inTurn'] = (request) => {
    const result = queue(request);
    requests.push(result.then(() => {}, () => {}));
    return result;
  };
  try {
    signal.throwIfAborted();
    const settings = await loadNpmSettings(projectSettings);
    const result = await work({ settings, signal, onProgress: options.onProgress, inTurn, downloaded: 0 });
    signal.throwIfAborted();
    return result;
  } catch (thrown) {
    throw signal.aborted ? signal.reason : thrown;
  } finally {
    clearTimeout(deadline);
    options.signal?.removeEventListener('abort', cancel);
    cancel();
    await Promise.all(requests);
  }
}
