import { statSync } from 'node:fs';
import { ContainerError } from '../errors/errors';
import { readText } from './read-text';

const MAX_MEGABYTES = 8;

/** Runs `read`, and turns a failure of the file system into a problem. `what` is as in "property file". */
export function readingFile<T>(file: string, what: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof ContainerError) throw cause;
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') {
      const summary = `The ${what} ${file} does not exist.`;
      throw new ContainerError({ code: 'missing-resource', summary, fix: 'create it, or correct the path.' }, { cause });
    }
    const summary = `The ${what} ${file} cannot be read (${code}).`;
    throw new ContainerError({ code: 'unreadable-file', summary, fix: 'check that it is a file that you may read.' }, { cause });
  }
}

/** The text of a property file, a message bundle or an XML file, which are parsed whole and so have a limit. */
export function readDefinitionFile(file: string, what: string): string {
  return readingFile(file, what, () => {
    if (statSync(file).size <= MAX_MEGABYTES * 1024 * 1024) return readText(file);
    const summary = `The ${what} ${file} is larger than ${MAX_MEGABYTES} MB.`;
    throw new ContainerError({ code: 'file-too-large', summary, fix: 'split it into smaller files.' });
  });
}
