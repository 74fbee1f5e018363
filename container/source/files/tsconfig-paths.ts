import { dirname, join } from 'node:path';
import type { Problem } from '../../base/errors/problem';
import { isPlainObject } from '../../base/plain-object';
import { pathIn, type Tsconfig } from './tsconfig-reader';

/** A tsconfig's `paths` and `baseUrl`, as plain data with absolute paths. */
export interface Aliases {
  readonly patterns: readonly (readonly [pattern: string, targets: readonly string[]])[];
  readonly baseUrl?: string;
  readonly fault?: Problem;
}

const hasTwoStars = (text: string): boolean => text.indexOf('*') !== text.lastIndexOf('*');

function faultIn(pattern: string, targets: unknown): string | undefined {
  if (!Array.isArray(targets) || targets.some((each) => typeof each !== 'string')) return `"${pattern}" must have a list of paths`;
  const starred = [pattern, ...targets as string[]].find(hasTwoStars);
  return starred && `"${starred}" has more than one "*"`;
}

export function aliasesFrom({ options, pathsFolder }: Tsconfig, file: string): Aliases {
  const baseUrl = typeof options.baseUrl === 'string' ? options.baseUrl : undefined;
  const entries = Object.entries(isPlainObject(options.paths) ? options.paths : {});
  const reason = entries.map(([pattern, targets]) => faultIn(pattern, targets)).find(Boolean);
  if (reason) {
    const summary = `The "paths" of tsconfig.json cannot be used: ${reason}.`;
    const fix = 'correct "compilerOptions.paths".';
    return { patterns: [], fault: { code: 'invalid-tsconfig', summary, position: { file, line: 1 }, fix } };
  }
  const toPath = (target: string): string => pathIn(baseUrl ?? pathsFolder!, target, dirname(file));
  return { patterns: entries.map(([pattern, targets]) => [pattern, (targets as string[]).map(toPath)]), baseUrl };
}

/** As in `tsc`, an exact pattern wins, and else the one with the longest text before its star. */
export function pathsFor({ patterns, baseUrl }: Aliases, specifier: string): string[] {
  let best: { prefix: string; paths: string[] } | undefined;
  for (const [pattern, targets] of patterns) {
    if (pattern === specifier) return [...targets];
    const [prefix, suffix] = pattern.split('*');
    const matches = suffix !== undefined && specifier.startsWith(prefix) && specifier.slice(prefix.length).endsWith(suffix);
    if (!matches || (best && best.prefix.length >= prefix.length)) continue;
    const starred = specifier.slice(prefix.length, specifier.length - suffix.length);
    best = { prefix, paths: targets.map((target) => join(target.replace('*', () => starred))) };
  }
  return [...best?.paths ?? [], ...baseUrl === undefined ? [] : [join(baseUrl, specifier)]];
}
