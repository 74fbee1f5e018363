// A window hands over bytes, never a path. They are kept in a temporary folder until the user has answered.
import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { ContainerError, type Problem } from '../../container';
import { mapPlaces } from '../host/plugins/find/archives/places';
import { badRequest } from './request-checks';

export const MAX_UPLOAD_BYTES = 100 * 2 ** 20;
const FILE_NAME = /^(?!\.+$)[^\\/:\p{Cc}]{1,255}$/u;

/** A file or folder on this machine that is to be installed. */
export interface LocalSource {
  readonly path: string;
  /** The folder that was made to hold an upload. */
  readonly temporary?: string;
}

export function removeUpload(source: LocalSource | undefined): void {
  try {
    if (source?.temporary) rmSync(source.temporary, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // The system clears its temporary folder. An install that has worked must not be called failed for this.
  }
}

/** Where an upload was kept means nothing to the user. */
export function withoutUploadFolder(problem: Problem, { temporary }: LocalSource): Problem {
  return temporary ? mapPlaces(problem, (position) => position, (text) => text.replaceAll(temporary + sep, '')) : problem;
}

async function unpackFolder(zip: Uint8Array, folder: string): Promise<void> {
  const { inspect, unpackFiles } = await import('../host/plugins/find/archives/unpack');
  const archive = `${folder}.zip`;
  await writeFile(archive, zip);
  await inspect(archive);
  await mkdir(folder);
  await unpackFiles(archive, dirname(folder));
}

async function receive(fileName: string, bytes: Uint8Array, write: (path: string) => Promise<void>): Promise<LocalSource> {
  if (!FILE_NAME.test(fileName)) throw badRequest(`${JSON.stringify(fileName.slice(0, 100))} is not a file name.`);
  if (bytes.length > MAX_UPLOAD_BYTES) {
    throw new ContainerError({
      code: 'upload-too-large',
      summary: `${fileName} is larger than ${MAX_UPLOAD_BYTES / 2 ** 20} MB, the most that a window can send.`,
      fix: 'copy it into the plugins folder, or use "beanhost install".',
    });
  }
  const temporary = await mkdtemp(join(tmpdir(), 'beanhost-upload-'));
  const upload = { path: join(temporary, fileName), temporary };
  try {
    await write(upload.path);
    return upload;
  } catch (error) {
    removeUpload(upload);
    throw error instanceof ContainerError ? error.amend(withoutUploadFolder(error.problem, upload)) : error;
  }
}

export function receiveFile(fileName: string, bytes: Uint8Array): Promise<LocalSource> {
  return receive(fileName, bytes, (path) => writeFile(path, bytes));
}

export function receiveFolder(name: string, zip: Uint8Array): Promise<LocalSource> {
  return receive(name, zip, (path) => unpackFolder(zip, path));
}
