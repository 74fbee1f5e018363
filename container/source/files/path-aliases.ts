import { join } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import { describeThrown } from '../../base/errors/thrown';
import { isFile } from '../../base/paths';
import { parseJson } from '../../base/text/json';
import { readText } from '../../base/text/read-text';

type Matcher = (specifier: string) => string[];

interface Config {
  extends?: unknown;
  compilerOptions?: { paths?: Record<string, string[]>; baseUrl?: string };
}

function readMatcher(file: string): Matcher | undefined {
  const text = readText(file);
  if (!/"(?:paths|baseUrl|extends)"/.test(text)) return undefined;
  const own = Object(parseJson(text, file)) as Config;
  const { createPathsMatcher, parseTsconfig } = require('get-tsconfig') as typeof import('get-tsconfig');
  let config = own as import('get-tsconfig').TsConfigJsonResolved;
  try {
    if (own.extends) config = parseTsconfig(file);
  } catch {
    // The base is often a development dependency, or lies outside the owner, and did not come with it.
  }
  try {
    return createPathsMatcher({ path: file, config }) ?? undefined;
  } catch (cause) {
    throw new ContainerError({
      code: 'invalid-tsconfig',
      summary: `The "paths" of tsconfig.json cannot be used: ${describeThrown(cause)}.`,
      position: { file, line: 1 },
      fix: 'correct "compilerOptions.paths".',
    }, { cause });
  }
}

/** The `paths` and `baseUrl` of tsconfig files. */
export class PathAliases {
  private readonly byFolder = new Map<string, { match: Matcher | undefined } | undefined>();

  /** The paths that the nearest tsconfig in those folders offers for a specifier. */
  candidates(specifier: string, folders: readonly string[]): string[] {
    for (const folder of folders) {
      if (!this.byFolder.has(folder)) {
        const file = join(folder, 'tsconfig.json');
        this.byFolder.set(folder, isFile(file) ? { match: readMatcher(file) } : undefined);
      }
      const config = this.byFolder.get(folder);
      if (config) return config.match?.(specifier).map((path) => join(path)) ?? [];
    }
    return [];
  }
}
