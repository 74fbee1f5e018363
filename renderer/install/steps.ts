import type { FetchProgress, Result, Staged, WireError } from '../../main/workbench/protocol';
import { Store } from '../client/store';
import { transport } from '../state/host';

/** `without` installs a folder or archive as it is, though it lacks something. */
export type Answer = 'yes' | 'without' | 'no';

export type Verb = 'install' | 'update';

/** What the user is asked about. */
export interface Question {
  readonly verb: Verb;
  readonly staged: readonly Staged[];
}

export interface Failure {
  readonly name: string;
  readonly error: WireError;
}

/** A question has no `answer` while the host works: an install that has begun cannot be stopped. */
export type InstallStep =
  | { readonly kind: 'download'; readonly title: string; readonly progress?: FetchProgress; cancel(): void }
  | (Question & { readonly kind: 'confirm'; answer?(answer: Answer): void })
  | { readonly kind: 'harm'; readonly staged: Staged; readonly error: WireError; answer?(answer: Answer): void }
  | { readonly kind: 'failed'; readonly verb: Verb; readonly failures: readonly Failure[]; readonly others: boolean; close(): void };

/** What the dialog shows. */
export const installStep = new Store<InstallStep | undefined>(undefined);

let queue: Promise<unknown> = Promise.resolve();

/** There is one dialog, and what an install replaces depends on those before it. */
export function inTurn(work: () => Promise<void>): Promise<void> {
  const done = queue.then(work).finally(() => installStep.set(undefined));
  queue = done.catch(() => {});
  return done;
}

export function confirm(question: Question): Promise<Answer> {
  return new Promise((answer) => installStep.set({ kind: 'confirm', ...question, answer }));
}

/** `others` says that some plugins of the same batch have been installed. */
export function showFailures(verb: Verb, failures: readonly Failure[], others = false): Promise<void> {
  return new Promise((close) => installStep.set({ kind: 'failed', verb, failures, others, close }));
}

export function discard(staged: readonly Staged[]): void {
  for (const { ticket } of staged) void transport.request('cancelInstall', ticket);
}

/** Shows the progress of a request that downloads. Undefined if the user cancels it. */
export function download<T extends Staged | undefined>(title: string, request: Promise<Result<T>>): Promise<Result<T> | undefined> {
  return new Promise((resolve) => {
    const stop = transport.onPush((push) => push.kind === 'download' && installStep.set({ ...step, progress: push.progress }));
    const cancel = (): void => {
      stop();
      void transport.request('cancelDownloads');
      // It may have ended just then.
      void request.then((result) => result.ok && result.value && discard([result.value]));
      resolve(undefined);
    };
    const step = { kind: 'download', title, cancel } as const;
    installStep.set(step);
    void request.then(resolve).finally(stop);
  });
}
