import { join } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import { describeThrown } from '../../base/errors/thrown';
import { isFile } from '../../base/paths';
import { parseJson } from '../../base/text/json';
import { readText } from '../../base/text/read-text';
import { NO_SETTINGS, type CompilerSettings } from './compiler-settings';
import { foldersUpFrom } from './packages';
import type { SourceFile } from './source-file';
import type { SourceOwner } from './source-owner';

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

function readSettings(file: string): CompilerSettings {
  const module = /"module"\s*:\s*"(\w+)"/.exec(readText(file))?.[1] ?? '';
  return /^node/i.test(module) ? { modules: 'node' } : /^(?:es|preserve)/i.test(module) ? { modules: 'bundler' } : NO_SETTINGS;
}

/** The tsconfig files of one owner. */
class Tsconfigs {
  private readonly byFolder = new Map<string, { match: Matcher | undefined; settings: CompilerSettings } | undefined>();

  /** The paths that `paths` and `baseUrl` offer for a specifier. */
  aliasesFor(file: SourceFile, specifier: string): string[] {
    return this.nearest(file)?.match?.(specifier).map((path) => join(path)) ?? [];
  }

  settingsOf(file: SourceFile): CompilerSettings {
    return this.nearest(file)?.settings ?? NO_SETTINGS;
  }

  private nearest({ owner, path, folder: own }: SourceFile): { match: Matcher | undefined; settings: CompilerSettings } | undefined {
    for (const folder of foldersUpFrom(own).filter((each) => !owner.contains(path) || owner.contains(each))) {
      if (!this.byFolder.has(folder)) {
        const file = join(folder, 'tsconfig.json');
        this.byFolder.set(folder, isFile(file) ? { match: readMatcher(file), settings: readSettings(file) } : undefined);
      }
      const config = this.byFolder.get(folder);
      if (config) return config;
    }
    return undefined;
  }
}

const byOwner = new WeakMap<SourceOwner, Tsconfigs>();

export function tsconfigsOf(owner: SourceOwner): Tsconfigs {
  if (!byOwner.has(owner)) byOwner.set(owner, new Tsconfigs());
  return byOwner.get(owner)!;
}
