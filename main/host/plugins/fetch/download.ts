import { closeSync, mkdirSync, mkdtempSync, openSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeError } from '../../storage/disk';
import type { Job } from './job';
import { FETCH_LIMITS, inMib } from './limits';
import { tooMuch } from './problems';
import { type Answer, fetchBytes, type Request } from './request';

/** Gives a fault of the disk its own code, so that it is not taken for one of the network. */
export function writing<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (thrown) {
    throw writeError(thrown, path);
  }
}

/** The real path of a new, empty folder. */
export function folderIn(scratch: string): string {
  return writing(scratch, () => {
    mkdirSync(scratch, { recursive: true });
    return realpathSync.native(mkdtempSync(join(scratch, 'f')));
  });
}

/** Saves what is at an address, in a folder of its own. */
export async function download(job: Job, request: Omit<Request, 'mostBytes'>, scratch: string): Promise<Answer & { file: string }> {
  let file = '';
  let descriptor: number | undefined;
  const close = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  try {
    const answer = await fetchBytes(job, { ...request, mostBytes: FETCH_LIMITS.downloadBytes }, () => {
      close();
      file ||= join(folderIn(scratch), '.download');
      const opened = (descriptor = writing(file, () => openSync(file, 'w')));
      return (chunk) => {
        if ((job.downloaded += chunk.length) > FETCH_LIMITS.totalBytes) {
          throw tooMuch(`With ${request.name}, the downloads pass the limit of ${inMib(FETCH_LIMITS.totalBytes)} in all.`);
        }
        writing(file, () => writeFileSync(opened, chunk));
      };
    });
    return { ...answer, file };
  } finally {
    close();
  }
}
