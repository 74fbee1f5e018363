// Every host that works on a home's real data keeps a file in `cache/hosts/`. Whoever is about to replace a plugin puts a request beside
// them, and waits until each host has answered in its file. A host makes its file before it looks for a request, and an asker lists the
// files after it has made the request, so one of the two always sees the other.
import { existsSync, readdirSync, readFileSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasNativeModuleIn } from '../../../container/hosting';
import { clearInterval, setInterval, sleep } from '../base/timers';
import { discard, makeFolders } from './disk';
import { isLive, newClaimName } from './lock';

const LOOK_MS = 250;
const RENEW_MS = 60_000;
/** Matters only where the system cannot tell whether the process that made a file is still there. */
const STALE_MS = 3 * RENEW_MS;

export interface LetGoRequest {
  readonly version: 1;
  /** The name of the asker's own file. It is new for each request. */
  readonly asker: string;
  readonly ids: readonly string[];
  /** The real folders that are to be moved or replaced. */
  readonly folders: readonly string[];
}

export type Answer = 'stopped' | 'native';

/** Stops the plugins, awaits `stayAway`, and then starts them from what is on the disk. */
export type LetGo = (ids: readonly string[], stayAway: () => Promise<void>) => Promise<void>;

export const requestFileIn = (cache: string): string => join(cache, 'let-go.json');

/** One host's file. */
export class Presence {
  readonly name = newClaimName();
  private readonly folder: string;
  private timer: NodeJS.Timeout | undefined;
  private answered: string | undefined;
  private said = '';
  private written = 0;
  private isClosing = false;

  constructor(private readonly cache: string) {
    this.folder = join(cache, 'hosts');
  }

  /** Resolves once no plugin is being replaced. From then on `letGo` is called for each request. */
  async join(letGo: LetGo): Promise<void> {
    try {
      this.say('');
      this.others();
    } catch {
      // Where the home cannot be written, nobody can replace its data either.
      return;
    }
    for (let request; !this.isClosing && (request = this.standingRequest());) await this.stayAway(request);
    if (!this.isClosing) this.timer = setInterval(() => this.look(letGo), LOOK_MS).unref();
  }

  /** The host will start no plugin again. Its file stays until they have all stopped. */
  stopWaiting(): void {
    this.isClosing = true;
    clearInterval(this.timer);
  }

  leave(): void {
    this.stopWaiting();
    try {
      unlinkSync(this.fileOf(this.name));
    } catch {
      // It could not be made.
    }
  }

  /** The names of the other living hosts' files. Those of dead ones are removed. */
  others(): string[] {
    return readdirSync(this.folder).filter((name) => {
      if (name === this.name) return false;
      const isThere = isLive(this.fileOf(name), STALE_MS);
      if (!isThere) discard(this.fileOf(name));
      return isThere;
    });
  }

  fileOf(name: string): string {
    return join(this.folder, name);
  }

  /** What that host has said to this one's request. */
  answerOf(name: string): Answer | undefined {
    const [asker, answer] = readIfThere(this.fileOf(name))?.split(' ') ?? [];
    return asker === this.name && (answer === 'stopped' || answer === 'native') ? answer : undefined;
  }

  say(text: string): void {
    makeFolders(this.folder);
    writeFileSync(this.fileOf(this.name), (this.said = text));
    this.written = Date.now();
  }

  private sayIfAble(text: string): void {
    try {
      this.say(text);
    } catch {
      // An asker gives up on a host that does not answer.
    }
  }

  private look(letGo: LetGo): void {
    if (Math.abs(Date.now() - this.written) > RENEW_MS) this.sayIfAble(this.said);
    const request = this.standingRequest();
    if (!request || request.asker === this.answered) return;
    this.answered = request.asker;
    if (hasNativeModuleIn(request.folders)) this.sayIfAble(`${request.asker} native`);
    else void letGo(request.ids, () => this.stayAway(request));
  }

  /** For the requests that this host makes itself. */
  passOver(asker: string): void {
    this.answered = asker;
  }

  private async stayAway({ asker }: LetGoRequest): Promise<void> {
    const stands = (): boolean => !this.isClosing && this.standingRequest()?.asker === asker;
    if (stands()) this.sayIfAble(`${asker} stopped`);
    while (stands()) await sleep(15);
  }

  private standingRequest(): LetGoRequest | undefined {
    const file = requestFileIn(this.cache);
    if (!existsSync(file)) return undefined;
    try {
      const request = JSON.parse(readFileSync(file, 'utf8')) as LetGoRequest;
      return request.version === 1 && isLive(this.fileOf(request.asker), STALE_MS) ? request : undefined;
    } catch {
      // It has just been withdrawn.
      return undefined;
    }
  }
}

function readIfThere(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}
