// Sees who ends the process.
import type { SourcePosition } from '../../../container';
import type { Dispose } from '../../../container/hosting';
import { filesBelow, latestCallers, positionOfCallTo } from './call-stack';
import { listenToProcess, patch, type Call } from './patch';
import { culpritOfStack, isApplicationFile, runningPlugin, supervisors, type SupervisedPlugin } from './whose-code';

const HARMLESS_SIGNAL = /^(?:0|SIG(?:USR1|USR2|WINCH|CONT|STOP|TSTP|CHLD|PIPE))$/;

/** A call that ends the process. `how` is as in "process.exit()". */
export interface Exit {
  readonly how: string;
  readonly position: SourcePosition | undefined;
}

interface SeenExit extends Exit {
  readonly plugin: SupervisedPlugin | undefined;
}

/** The call of `process.exit` that is under way. */
let exitInHand: SeenExit | undefined;

/** Only for a signal, or the end of the event loop, does Node call `process.emit` with no code of its own below. */
const answersSignal = (files: readonly string[]): boolean => files.findLast((file) => !file.includes('async_hooks')) === 'node:events';

function see(how: string, callee: Function): SeenExit {
  const files = filesBelow(callee);
  const plugin = culpritOfStack(files);
  // As with a command, the application may call a plugin in order to quit.
  const wasCalled = !runningPlugin() && !plugin?.supervisor.isStarting && latestCallers(files).some(isApplicationFile);
  return { how, position: positionOfCallTo(callee), plugin: wasCalled || answersSignal(files) ? undefined : plugin };
}

function blame({ plugin, ...exit }: SeenExit): void {
  plugin?.supervisor.exiting(plugin.id, exit);
}

function onExitEvent(): void {
  blame(exitInHand ?? see('process.exit()', onExitEvent));
  for (const each of supervisors) each.removeMarks();
}

/** The blame is left to the "exit" event, since the application may have made this function do something else. */
function aroundExit(exit: Call, args: unknown[], callee: Function): unknown {
  const seen = see('process.exit()', callee);
  const takeBack = seen.plugin?.supervisor.permitExit(seen.plugin.id, seen);
  exitInHand = seen;
  try {
    return exit.apply(process, args);
  } catch (thrown) {
    takeBack?.();
    throw thrown;
  } finally {
    exitInHand = undefined;
  }
}

/** For the calls that end the process without an "exit" event. */
function beforeDeath(how: string, callee: Function): void {
  const seen = see(how, callee);
  seen.plugin?.supervisor.permitExit(seen.plugin.id, seen);
  blame(seen);
  // The mark may name another plugin, which only set the caller off.
  for (const each of supervisors) if (seen.plugin) each.clearMark();
}

function aroundAbort(abort: Call, args: unknown[], callee: Function): unknown {
  beforeDeath('process.abort()', callee);
  return abort.apply(process, args);
}

function aroundKill(kill: Call, args: unknown[], callee: Function): unknown {
  const signal = String(args[1] ?? 'SIGTERM');
  if (Number(args[0]) === process.pid && !HARMLESS_SIGNAL.test(signal)) beforeDeath(`process.kill() and ${signal}`, callee);
  return kill.apply(process, args);
}

export function watchExits(): Dispose[] {
  let isWatching = true;
  const patches = Object.entries({ exit: aroundExit, abort: aroundAbort, kill: aroundKill }).map(([name, around]) =>
    patch(process, name, (original) => function wrapper(...args): unknown {
      return isWatching ? around(original, args, wrapper) : original.apply(process, args);
    }));
  return [...patches, listenToProcess('exit', onExitEvent), () => void (isWatching = false)];
}
