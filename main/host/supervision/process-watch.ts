// What plugins do to the process as a whole: timers, listeners, uncaught errors and exits. Active while any context is.
import { createHook } from 'node:async_hooks';
import { positionInStack } from '../../../container/hosting';
import { callerOf, filesInStack, isHostFile } from './call-stack';
import type { PluginScope, Timer } from './plugin-scope';
import { assignResource, runningPlugin, scopeOfResource } from './running-plugin';

/** One running context. */
export interface Watched {
  scopeOfFile(file: string): PluginScope | undefined;
  /** A callback is about to run, which is that plugin's or no one's. */
  callback(scope: PluginScope | undefined): void;
  /** Offers an uncaught error that is no plugin's. True if it has been dealt with. */
  stray(thrown: unknown): boolean;
  /** The process is ending in an orderly way. */
  exiting(): void;
}

const watched = new Set<Watched>();
/** Whose callback began last. Node leaves some, such as a microtask's, before it tells of what they threw. */
let latestCallback: PluginScope | undefined;
const LIBRARY = /[\\/]node_modules[\\/]/;
const HARMLESS_SIGNAL = /^(?:0|SIG(?:USR1|USR2|WINCH|CONT|STOP|TSTP|CHLD|PIPE))$/;

function scopeOfFile(file: string | undefined): PluginScope | undefined {
  if (!file || isHostFile(file)) return undefined;
  const scopes = [...watched].map((each) => each.scopeOfFile(file)).filter((scope) => scope !== undefined);
  // The same file may run in two hosts, or be left over from a context that has closed.
  const running = runningPlugin();
  if (running) return scopes.some(({ id }) => id === running.id) ? running : scopes[0];
  // With no plugin running, a library in its folder may be the test runner.
  return LIBRARY.test(file) ? undefined : scopes[0];
}

function onResource(_id: number, type: string, _trigger: number, resource: object): void {
  // Only by the caller's file: Node and the host start timers in a plugin's name too, and share them with others.
  const starter = type === 'Timeout' || type === 'Immediate' ? scopeOfFile(callerOf(onResource)) : undefined;
  assignResource(resource, runningPlugin() ?? starter);
  starter?.adoptTimer(resource as Timer);
}

function onCallback(): void {
  latestCallback = runningPlugin();
  for (const each of watched) each.callback(latestCallback);
}

function onNewListener(event: string | symbol, listener: (...args: unknown[]) => void): void {
  // A listener to "exit" could never run if it ended with its plugin.
  if (event !== 'exit') scopeOfFile(callerOf(onNewListener))?.own(() => process.off(event as string, listener));
}

/** The plugin that threw, unless it did so as a library of the one that was running. */
function culpritOf(thrown: unknown, running: PluginScope | undefined): PluginScope | undefined {
  const thrower = filesInStack(thrown).map(scopeOfFile).find(Boolean);
  return running && (!thrower || running.keeper.needs(running.id, thrower.id)) ? running : thrower;
}

/** An error of the application's own meets the fate that it would have met without us. */
function passOn(thrown: unknown, event: 'uncaughtException' | 'unhandledRejection'): void {
  if ([...watched].some((each) => each.stray(thrown))) return;
  // Electron has a listener of its own, which keeps quiet when there is another.
  if (process.versions.electron) return console.error(thrown);
  if (process.listenerCount(event) > 1) return;
  if (event === 'uncaughtException') process.off(event, onException);
  process.nextTick(() => {
    throw thrown;
  });
}

function onException(thrown: unknown): void {
  const culprit = culpritOf(thrown, runningPlugin() ?? latestCallback);
  if (culprit) culprit.reportError(thrown);
  else passOn(thrown, 'uncaughtException');
}

function onRejection(reason: unknown, promise: Promise<unknown>): void {
  const culprit = culpritOf(reason, scopeOfResource(promise));
  if (culprit) culprit.reportError(reason, 'left a rejection unhandled');
  else passOn(reason, 'unhandledRejection');
}

function blame(how: string): void {
  const scope = runningPlugin();
  scope?.keeper.killing(scope, how, positionInStack(new Error().stack));
}

function onExit(): void {
  blame('process.exit()');
  for (const each of watched) each.exiting();
}

/** These two end the process without an "exit" event. Returns what puts them back. */
function watchKills(): () => void {
  const { kill, abort } = process;
  process.abort = (): never => {
    blame('process.abort()');
    return abort.call(process);
  };
  process.kill = (pid, signal = 'SIGTERM'): true => {
    if (Number(pid) === process.pid && !HARMLESS_SIGNAL.test(String(signal))) blame(`process.kill() and ${signal}`);
    return kill.call(process, pid, signal);
  };
  return () => Object.assign(process, { kill, abort });
}

function install(): () => void {
  const hook = createHook({ init: onResource, before: onCallback }).enable();
  const restoreKills = watchKills();
  const listeners = Object.entries({
    uncaughtException: onException,
    unhandledRejection: onRejection,
    exit: onExit,
    newListener: onNewListener,
  });
  const emitter: NodeJS.EventEmitter = process;
  for (const [event, listener] of listeners) emitter.on(event, listener);
  return () => {
    for (const [event, listener] of listeners) emitter.off(event, listener);
    restoreKills();
    hook.disable();
  };
}

let uninstall: (() => void) | undefined;

/** Returns what ends the watch. */
export function watchProcess(target: Watched): () => void {
  uninstall ??= install();
  watched.add(target);
  return () => {
    if (!watched.delete(target) || watched.size > 0) return;
    uninstall?.();
    uninstall = latestCallback = undefined;
  };
}
