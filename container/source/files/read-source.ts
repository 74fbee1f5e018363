import { readFileSync } from 'node:fs';
import { decodeText } from '../../base/text/read-text';
import { unreadable } from './source-tree';

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** A lone CR ends a line in JavaScript, and must for whatever counts lines here. */
export function decodeSource(bytes: Buffer, path: string): string {
  return decodeText(bytes, path).replaceAll('\r', '\n');
}

export function readSource(path: string): string {
  return decodeSource(readBytes(path), path);
}
