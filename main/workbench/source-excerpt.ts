import { statSync } from 'node:fs';
import { ContainerError } from '../../container';
import { readText } from '../../container/hosting';
import type { PluginHost } from '../host/plugin-host';
import type { Excerpt } from './protocol';

const LINES_AROUND = 4;
const MAX_LINE_LENGTH = 400;
const MAX_FILE_BYTES = 16 * 2 ** 20;

/** The lines around a position in a plugin. */
export function sourceExcerpt(host: PluginHost, reported: string, line: number): Excerpt {
  const file = host.fileBehind(reported);
  const excerpt = !file.includes('\0') && host.isPluginFile(file) && readExcerpt(file, line);
  if (!excerpt) throw new ContainerError({ code: 'no-source', summary: `${reported} is not a source file of a plugin.` });
  return excerpt;
}

export function readExcerpt(file: string, line: number): Excerpt | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
  const firstLine = Math.max(1, line - LINES_AROUND);
  const lines = readText(file).split(/\r\n|\r|\n/, Math.min(line + LINES_AROUND, MAX_FILE_BYTES)).slice(firstLine - 1);
  return { firstLine, lines: lines.map((text) => (text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text)) };
}
