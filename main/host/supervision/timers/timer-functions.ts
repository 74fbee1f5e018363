// The timer functions that plugins call. A plugin's modules get their own, which need no stack to know whose a timer is.
import nodeTimers from 'node:timers';
import { currentLedger, type Dispose, type ModuleGlobals } from '../../../../container/hosting';
import * as hostTimers from '../../base/timers';
import { callerOf } from '../call-stack';
import { patch, resembling, type Call } from '../patch';
import { noteThrow } from '../uncaught-errors';
import { pluginOfFile, runningPlugin, type SupervisedPlugin } from '../whose-code';
import { HeldTimers, startStopped, TIMER_NAMES, type TimerName } from './held-timers';
import { promiseTimersOf } from './promise-timers';
import { ENDED, TimerHolder } from './timer-holder';

type Functions = Record<string, Call>;

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');
const { queueMicrotask: hostMicrotask } = globalThis;
const original = hostTimers as unknown as Functions;
const globals = globalThis as unknown as Functions;
const builtIn = nodeTimers as unknown as Functions;
const byPlugin = new WeakMap<SupervisedPlugin, TimerFunctions>();
/** Apart from the functions, which must not lead to the plugin. */
const heldByPlugin = new WeakMap<SupervisedPlugin, HeldTimers>();

/** Set while one of these functions calls the one that it stands for, which may be a wrapper that leads back here. */
let isPassingOn = false;

/** For after a loop was stopped in the middle of `passOn`, which skips its `finally`. */
export function resetTimerFunctions(): void {
  isPassingOn = false;
}

function passOn(target: Call, args: unknown[]): unknown {
  isPassingOn = true;
  try {
    return target(...args);
  } finally {
    isPassingOn = false;
  }
}

function heldBy(plugin: SupervisedPlugin): HeldTimers {
  let held = heldByPlugin.get(plugin);
  if (!held) heldByPlugin.set(plugin, (held = new HeldTimers(plugin)));
  return held;
}

/** For a function that anyone may call. A plugin that is running may have called the application, so the caller's file decides. */
function startForCaller(name: TimerName, start: Call, args: unknown[], callee: Function): unknown {
  const plugin = !isPassingOn && runningPlugin() ? pluginOfFile(callerOf(callee)) : undefined;
  return plugin ? heldBy(plugin).start(name, (...given) => passOn(start, given), args) : start(...args);
}

/** Catches the timers that a plugin starts by way of the global object, or in a library that Node has loaded. */
export function watchGlobalTimers(): Dispose[] {
  return TIMER_NAMES.map((name) => patch(globalThis, name, (start) => {
    // Apart from the wrapper, so that the application's own calls make no array of their arguments.
    const inLedger: Call = (...args) => startForCaller(name, start, args, wrapper);
    const wrapper: Call = (...args) => (currentLedger() ? inLedger(...args) : start(...args));
    return wrapper;
  }));
}

export function timerFunctionsOf(plugin: SupervisedPlugin): TimerFunctions {
  let functions = byPlugin.get(plugin);
  if (!functions) byPlugin.set(plugin, (functions = new TimerFunctions(plugin)));
  return functions;
}

class TimerFunctions {
  private readonly holder: TimerHolder;
  private madeGlobals: ModuleGlobals | undefined;
  private madeModule: object | undefined;
  private madePromises: object | undefined;

  constructor(plugin: SupervisedPlugin) {
    this.holder = new TimerHolder(plugin);
  }

  mayServeOthers(): void {
    this.holder.servesOthers = true;
  }

  get globals(): ModuleGlobals {
    if (this.madeGlobals) return this.madeGlobals;
    const global = this.globalObject();
    return (this.madeGlobals = { ...this.functionsFor(globals), queueMicrotask: this.microtaskFunction(), globalThis: global, global });
  }

  /** `node:timers`. */
  get module(): object {
    if (this.madeModule) return this.madeModule;
    const clears = ['clearTimeout', 'clearInterval', 'clearImmediate'].map((name) => [name, (timer: unknown) => builtIn[name](timer)]);
    return (this.madeModule = { ...nodeTimers, ...Object.fromEntries(clears), ...this.functionsFor(builtIn), promises: this.promises });
  }

  /** `node:timers/promises`. */
  get promises(): object {
    return (this.madePromises ??= promiseTimersOf(this.holder));
  }

  /** Each looks up its namesake at every call, so that a fake clock that is installed later takes effect. */
  private functionsFor(source: Functions): Record<TimerName, Call> {
    const entries = TIMER_NAMES.map((name) => [name, this.standIn(name, () => source[name])]);
    return Object.fromEntries(entries) as Record<TimerName, Call>;
  }

  private standIn(name: TimerName, target: () => Call): Call {
    const start: Call = (...args) => passOn(target(), args);
    const standIn: Call = resembling(original[name], (...args) => {
      // A plugin that has saved it and put it back has made it everyone's.
      if (globals[name] === standIn) return startForCaller(name, original[name], args, standIn);
      if (isPassingOn) return original[name](...args);
      const plugin = this.holder.current;
      if (plugin === ENDED) return startStopped(name, start, args, this.holder);
      return plugin ? heldBy(plugin).start(name, start, args) : start(...args);
    });
    if (name === 'setInterval') return standIn;
    return Object.defineProperty(standIn, PROMISIFIED, { get: () => (this.promises as Functions)[name] });
  }

  private microtaskFunction(): Call {
    const queue: Call = (callback) => {
      const target = isPassingOn || globals.queueMicrotask === queue ? (hostMicrotask as Call) : globals.queueMicrotask;
      const running = runningPlugin() ?? this.holder.own;
      const noting = (): void => {
        try {
          (callback as Call)();
        } catch (thrown) {
          if (running) noteThrow(thrown, running);
          throw thrown;
        }
      };
      return isPassingOn ? target(callback) : passOn(target, [typeof callback === 'function' ? noting : callback]);
    };
    return queue;
  }

  /** For a module that calls `globalThis.setTimeout`: when the application calls that module directly, no ledger says whose it is. */
  private globalObject(): object {
    const standIns = new WeakMap<Call, Call>();
    const standsFor = new WeakMap<object, Call>();
    const standInFor = (name: TimerName, actual: Call): Call => {
      if (!standIns.has(actual)) standsFor.set(standIns.set(actual, this.standIn(name, () => actual)).get(actual)!, actual);
      return standIns.get(actual)!;
    };
    const proxy: object = new Proxy(globalThis, {
      get(target, key): unknown {
        const value: unknown = Reflect.get(target, key);
        const name = TIMER_NAMES.find((each) => each === key);
        if (name && typeof value === 'function') return standInFor(name, value as Call);
        return value === target ? proxy : value;
      },
      set: (target, key, value) => Reflect.set(target, key, standsFor.get(value) ?? value),
    });
    return proxy;
  }
}
