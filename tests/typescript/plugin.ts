import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { TOOLS } from '../runners/project';
import { Loaded } from '../source/loaded';
import { PROJECT } from '../support/project';
import { scratch, type Files } from '../support/scratch';

export const tsconfig = (compilerOptions: object, rest: object = {}): string => JSON.stringify({ compilerOptions, ...rest });

/** A plugins folder whose one plugin, `p`, has these files and these of the project's packages. */
export function pluginWith(files: Files, packages: readonly string[] = []): string {
  const folder = scratch(Object.fromEntries(Object.entries(files).map(([path, text]) => [`p/${path}`, text])));
  for (const name of packages) {
    mkdirSync(join(folder, 'p/node_modules'), { recursive: true });
    symlinkSync(join(PROJECT, 'node_modules', name), join(folder, 'p/node_modules', name), 'junction');
  }
  return folder;
}

/** What the plugin's `src/main` exports as `result`. The plugin must have no problem. */
export function resultOf(folder: string, cacheDirectory?: string): unknown {
  const loaded = new Loaded(folder, { cacheDirectory });
  const { problems, unresolved } = loaded.contents.p;
  if (problems.length || unresolved.length) throw new Error(JSON.stringify([...problems, ...unresolved]));
  const { result } = loaded.exportsOf('p/src/main');
  loaded.loader.writeCache();
  return result;
}

/** The same once `tsc` has compiled it and Node runs it, through JSON. */
export function resultByTsc(folder: string): unknown {
  const cwd = join(folder, 'p');
  const run = (...args: string[]): string => {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    if (status !== 0) throw new Error(stdout + stderr);
    return stdout;
  };
  run(TOOLS.tsc, '--noCheck', '--target', 'es2022', '--module', 'commonjs', '--rootDir', 'src', '--outDir', '.out', '-p', '.');
  const polyfill = "Symbol.metadata ??= Symbol('metadata')";
  return JSON.parse(run('-e', `${polyfill}; console.log(JSON.stringify(require('./.out/main.js').result))`));
}

/** As `code file:line`. */
export function warningsOf(folder: string, cacheDirectory?: string): string[] {
  const loaded = new Loaded(folder, { cacheDirectory });
  loaded.loader.writeCache();
  return loaded.contents.p.warnings.map((warning) => loaded.brief(warning));
}
