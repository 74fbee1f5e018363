import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));

/** `path` counts from the project's root. */
export const read = (path: string): string => readFileSync(join(PROJECT, path), 'utf8').replaceAll('\r\n', '\n');

/** The files in a folder of the project and below it, as paths from the project's root. */
export function filesIn(folder: string): string[] {
  return readdirSync(join(PROJECT, folder), { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file));
}
