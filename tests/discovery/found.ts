import { join } from 'node:path';
import { type Discovery, discoverPlugins } from '../../main/host/plugins/find/discover';
import type { PluginCopy } from '../../main/host/plugins/find/plugin-copy';
import { type Files, scratch } from '../support/scratch';

export const HOST_VERSION = '0.1.0';

export function discoverIn(folder: string, cacheFolder = join(scratch(), 'cache')): Promise<Discovery> {
  return discoverPlugins({ folders: [folder], cacheFolder, hostVersion: HOST_VERSION });
}

/** The copies in a plugins folder with those files. */
export async function found(files: Files): Promise<PluginCopy[]> {
  return (await discoverIn(scratch(files))).copies;
}

export const idsOf = (copies: readonly PluginCopy[]): string[] => copies.map(({ id }) => id);

/** The files of a plugin whose bean `greeter` answers `hello()` with `answer`. */
export function greeter(manifest: object, answer = 'hello'): Record<string, string> {
  return {
    'package.json': JSON.stringify(manifest, undefined, 2),
    'src/greeter.ts': `import { Service } from 'beanhost';
@Service()
export class Greeter {
  hello(): string { return ${JSON.stringify(answer)}; }
}
`,
  };
}

export function inFolder(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
}
