// The asker's side of `presence.ts`.
import { join } from 'node:path';
import { ContainerError } from '../../../container';
import { sleep } from '../base/timers';
import { discard, writeAtomically, writeError } from './disk';
import type { Home } from './home';
import { awaitLock, tryLock } from './lock';
import { Presence, requestFileIn, type LetGoRequest } from './presence';

/** Well above the two seconds each that pages get to save and calls get to end. */
const ANSWER_MS = 20_000;
const STALE_MS = 10 * 60_000;

export interface Asking extends Pick<LetGoRequest, 'ids' | 'folders'> {
  /** The asker's own host, which it stops by itself. */
  readonly own?: Presence | undefined;
}

function inUse(ids: readonly string[], asker: Presence, silent: string): ContainerError {
  const [, pid, machine] = /^(\d+)-\w+@(.*)$/.exec(silent)!;
  return new ContainerError({
    code: 'plugin-in-use',
    summary: `The beanhost process ${pid} on ${decodeURIComponent(machine)} has not let go of ${ids.map((id) => `"${id}"`).join(' and ')} `
      + `within ${ANSWER_MS / 1000} s, so nothing was changed.`,
    fix: `it may be busy, paused or frozen: let it go on or end it, and try again. If it is not beanhost, delete ${asker.fileOf(silent)}.`,
  });
}

/** False if a host cannot let go. */
async function awaitAnswers(asker: Presence, { ids, own }: Asking): Promise<boolean> {
  for (const deadline = Date.now() + ANSWER_MS; ; await sleep(15)) {
    const hosts = asker.others().filter((name) => name !== own?.name).map((name) => ({ name, answer: asker.answerOf(name) }));
    if (hosts.some(({ answer }) => answer === 'native')) return false;
    const silent = hosts.find(({ answer }) => answer === undefined);
    if (!silent) return true;
    if (Date.now() > deadline) throw inUse(ids, asker, silent.name);
  }
}

/**
 * Does the work while no other host on this home runs those plugins. They start them again afterwards, or when this process dies.
 * False, with nothing done, if one of them has a native module loaded from those folders.
 */
export async function withOthersAway(home: Home, asking: Asking, work: () => Promise<void>): Promise<boolean> {
  const { ids, folders, own } = asking;
  const release = await awaitLock(() => tryLock(join(home.cache, '.let-go.lock'), STALE_MS), home.path);
  const asker = new Presence(home.cache);
  const file = requestFileIn(home.cache);
  try {
    own?.passOver(asker.name);
    try {
      asker.say('');
      writeAtomically(file, JSON.stringify({ version: 1, asker: asker.name, ids, folders } satisfies LetGoRequest));
    } catch (thrown) {
      throw writeError(thrown, file);
    }
    if (!(await awaitAnswers(asker, asking))) return false;
    await work();
    return true;
  } finally {
    discard(file);
    asker.leave();
    release();
  }
}
