import { currentCall, interruption } from '../calls';
import { ENDED, type TimerHolder } from './timer-holder';
import { isSpared, otherWaiter, refusalOfWait } from './waits';

type PromiseTimers = typeof import('node:timers/promises');
type Options = { signal?: AbortSignal; ref?: boolean } | undefined;

interface Wait {
  readonly options: Options;
  /** A wait that its ledger has ended never settles, unless others are waiting: a rejection would run more of the plugin's code. */
  failed(error: unknown): Promise<never>;
  end(): void;
}

const isValid = (options: Options): boolean =>
  options === undefined
  || (typeof options === 'object' && options !== null && (options.signal === undefined || options.signal instanceof AbortSignal));

function refusedWait(code: TimerHolder): Wait {
  const refusal = refusalOfWait(code);
  const failed = (): Promise<never> => (refusal ? Promise.reject(refusal) : new Promise(() => {}));
  return { options: { signal: AbortSignal.abort() }, failed, end: () => {} };
}

function beginWait(code: TimerHolder, options: Options, isRepeated = false): Wait {
  const { current: plugin } = code;
  if (plugin === ENDED) return refusedWait(code);
  // Node has the words for what is wrong with options.
  if (!plugin || !isValid(options)) return { options, failed: (error) => Promise.reject(error), end: () => {} };
  const holder = plugin.supervisor.ledgerOfCaller(plugin);
  if (holder.isReleased) return refusedWait(code);
  const waiter = otherWaiter(holder);
  const controller = new AbortController();
  const given = options?.signal;
  const passOn = (): void => controller.abort(given?.reason);
  if (given?.aborted) passOn();
  else given?.addEventListener('abort', passOn);
  let [isReleased, isOver] = [false, false];
  let refusal: Error | undefined;
  const abort = (): void => {
    isReleased = true;
    given?.removeEventListener('abort', passOn);
    controller.abort();
  };
  currentCall()?.noteWait({ holder, isOver: () => isOver });
  let forget = holder.hold(() => {
    if (!isSpared(plugin, waiter)) return abort();
    if (!isRepeated) return void (forget = plugin.supervisor.spared.hold(abort));
    refusal = interruption();
    abort();
  }, { isLast: true });
  return {
    options: { ...options, signal: controller.signal },
    failed: (error) => (isReleased && !refusal ? new Promise(() => {}) : Promise.reject(refusal ?? error)),
    end() {
      isOver = true;
      forget();
      given?.removeEventListener('abort', passOn);
    },
  };
}

/** `node:timers/promises` for one plugin. */
export function promiseTimersOf(holder: TimerHolder): object {
  const node = require('node:timers/promises') as PromiseTimers;
  async function waitFor(options: Options, start: (options: Options) => Promise<unknown>): Promise<unknown> {
    const wait = beginWait(holder, options);
    try {
      return await start(wait.options);
    } catch (error) {
      return wait.failed(error);
    } finally {
      wait.end();
    }
  }
  const setTimeout = (ms?: number, value?: unknown, options?: Options): Promise<unknown> =>
    waitFor(options, (held) => node.setTimeout(ms, value, held));
  const setImmediate = (value?: unknown, options?: Options): Promise<unknown> => waitFor(options, (held) => node.setImmediate(value, held));
  async function* setInterval(ms?: number, value?: unknown, options?: Options): AsyncGenerator<unknown> {
    const wait = beginWait(holder, options, true);
    try {
      yield* node.setInterval(ms, value, wait.options);
    } catch (error) {
      await wait.failed(error);
    } finally {
      wait.end();
    }
  }
  const scheduler = { wait: (ms?: number, options?: Options) => setTimeout(ms, undefined, options), yield: () => setImmediate() };
  return { ...node, setTimeout, setImmediate, setInterval, scheduler };
}
