import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Problem } from '../../base/errors/problem';
import { problemOf } from '../../base/errors/thrown';
import { isFile } from '../../base/paths';
import { isPlainObject } from '../../base/plain-object';
import { parseJson } from '../../base/text/json';
import { readText } from '../../base/text/read-text';
import { foldersUpFrom, splitSpecifier } from './packages';

type Json = Record<string, unknown>;

/** A tsconfig with its bases worked in. Its paths are absolute. */
export interface Tsconfig {
  readonly options: Json;
  /** The folder of the file that gave `paths`. */
  readonly pathsFolder?: string;
  readonly files?: string[];
  readonly include?: string[];
  readonly exclude?: string[];
  /** As `extends` names it. */
  readonly absentBase?: string;
  readonly references?: string[];
}

const CONFIG_DIR = '${configDir}';
const FILE_LISTS = ['files', 'include', 'exclude'] as const;
const ONLY_COMMENTS = /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/;

const objectIn = (value: unknown): Json => (isPlainObject(value) ? value : {});
const textsIn = (value: unknown): string[] => [value].flat().filter((each) => typeof each === 'string');

/** A path as a file in `folder` writes it, where the tsconfig that is being read lies in `configDir`. */
export function pathIn(folder: string, path: string, configDir: string): string {
  return path.startsWith(CONFIG_DIR) ? join(configDir, path.slice(CONFIG_DIR.length)) : resolve(folder, path.replaceAll('\\', '/'));
}

/**
 * Reads tsconfig files. get-tsconfig would give up on all bases for one that is absent, and a base is often a development dependency
 * that did not come with its plugin. Nor would it tell which files the answer depends on.
 */
export class TsconfigReader {
  /** `exists` is asked about every file before it is read, and about every place where one would have counted. */
  constructor(private readonly exists: (path: string) => boolean, private readonly onFault: (problem: Problem) => void) {}

  /** Nothing for a file that cannot be read. */
  read(file: string, within: readonly string[] = []): Tsconfig | undefined {
    const json = this.jsonIn(file);
    if (!json) return undefined;
    const chain = [...within, file];
    const folder = dirname(file);
    const toPath = (path: string): string => pathIn(folder, path, dirname(chain[0]));

    const options = { ...objectIn(json.compilerOptions) };
    if (typeof options.baseUrl === 'string') options.baseUrl = toPath(options.baseUrl);
    const lists = FILE_LISTS.filter((key) => Array.isArray(json[key])).map((key) => [key, textsIn(json[key]).map(toPath)]);
    const own: Tsconfig = { options, ...(options.paths ? { pathsFolder: folder } : {}), ...Object.fromEntries(lists) };
    const bases = textsIn(json.extends).map((name): Tsconfig => {
      const base = this.findBase(name, file);
      return (base !== undefined && !chain.includes(base) && this.read(base, chain)) || { options: {}, absentBase: name };
    });
    const merged = [...bases, own].reduce((all, next) => ({ ...all, ...next, options: { ...all.options, ...next.options } }));
    const references = textsIn([json.references].flat().map((each) => objectIn(each).path))
      .map((path) => (path.endsWith('.json') ? toPath(path) : join(toPath(path), 'tsconfig.json')));
    return { ...merged, references };
  }

  private jsonIn(file: string): Json | undefined {
    try {
      const text = readText(file);
      return ONLY_COMMENTS.test(`${text}\n`) ? {} : objectIn(parseJson(text, file));
    } catch (thrown) {
      const fix = 'check that you may read it.';
      this.onFault(problemOf(thrown, { code: 'unreadable-file', summary: 'Reading it failed', position: { file, line: 1 }, fix }));
      return undefined;
    }
  }

  private findBase(name: string, from: string): string | undefined {
    const folder = dirname(from);
    const first = (path: string): string | undefined =>
      (path.endsWith('.json') ? [path] : [path, `${path}.json`, join(path, 'tsconfig.json')]).find(this.exists);
    if (/^\.\.?(?:[\\/]|$)/.test(name) || isAbsolute(name)) return first(pathIn(folder, name, folder));

    const [packageName, subpath] = splitSpecifier(name);
    for (const above of foldersUpFrom(folder)) {
      const root = join(above, 'node_modules', packageName);
      const manifest = join(root, 'package.json');
      const { exports, tsconfig } = (this.exists(manifest) && this.jsonIn(manifest)) || {};
      const inPackage = join(root, subpath === '.' ? (textsIn(tsconfig)[0] ?? 'tsconfig.json') : subpath);
      const found = first((exports ? exportedJson(name, from) : undefined) ?? inPackage);
      if (found) return found;
    }
    return undefined;
  }
}

function exportedJson(name: string, from: string): string | undefined {
  try {
    const path = createRequire(from).resolve(name);
    return path.endsWith('.json') ? path : undefined;
  } catch {
    // The package does not export it.
    return undefined;
  }
}

/** A tsconfig, its bases and the projects that it refers to, with the places outside packages where one of them is missing. */
export function filesOfTsconfig(file: string): string[] {
  const files = new Set<string>();
  const reader = new TsconfigReader((path) => {
    const exists = isFile(path);
    if (exists || !path.includes('node_modules')) files.add(path);
    return exists;
  }, () => {});
  const projects = new Set([file]);
  for (const project of projects) reader.read(project)?.references?.forEach((each) => projects.add(each));
  return [...new Set([...projects, ...files])];
}
