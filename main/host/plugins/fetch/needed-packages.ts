// Which npm packages a folder needs, and where they are. It uses no network and none of npm's libraries.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { isWithin, parseJson, readText } from '../../../../container/hosting';
import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { MANIFEST } from '../find/file-names';
import type { PluginCopy } from '../find/plugin-copy';

/** The host gives these to every plugin. */
const PROVIDED_PACKAGES = new Set(['beanhost', 'electron']);

export interface Need {
  readonly name: string;
  readonly spec: string;
  readonly kind: 'required' | 'optional' | 'peer';
}

/** As npm has allowed at any time. Such a name is safe as a path below `node_modules`. */
export const isPackageName = (name: string): boolean =>
  name.length <= 214 && name !== 'node_modules' && /^(?:@[\w~!*'()-][\w.~!*'()-]*\/_*)?[a-z\d~!*'()-][\w.~!*'()-]*$/i.test(name);

/** An empty object if it is missing or damaged. */
export function readPackageJson(folder: string): JsonObject {
  const file = join(folder, MANIFEST);
  try {
    const json = parseJson(readText(file), file);
    return isJsonObject(json) ? json : {};
  } catch {
    return {};
  }
}

/** A package's dependencies. As in npm, one that is both required and optional is optional. */
export function declaredNeeds(json: Readonly<JsonObject>): Need[] {
  const lists = { peer: json.peerDependencies, required: json.dependencies, optional: json.optionalDependencies };
  const needs = new Map<string, Need>();
  for (const kind of ['required', 'optional', 'peer'] as const) {
    for (const [name, spec] of Object.entries(isJsonObject(lists[kind]) ? lists[kind] : {})) {
      if (!PROVIDED_PACKAGES.has(name) && !(kind === 'peer' && needs.has(name))) needs.set(name, { name, spec: String(spec), kind });
    }
  }
  return [...needs.values()];
}

/** Without what no code can load: types, and what the host provides under another name. */
export function runtimeNeeds(json: Readonly<JsonObject>): Need[] {
  return declaredNeeds(json).filter(({ name, spec }) =>
    !name.startsWith('@types/') && !PROVIDED_PACKAGES.has(/^npm:([^@]+)/.exec(spec)?.[1] ?? ''));
}

/** Where Node would find `name` from code in `folder`, looking no higher than `top`. Links are not followed. */
export function locatePackage(name: string, folder: string, top?: string): string | undefined {
  if (!isPackageName(name)) return undefined;
  for (let current = folder; ; current = dirname(current)) {
    const candidate = join(current, 'node_modules', name);
    if (existsSync(candidate)) return candidate;
    if (current === top || current === dirname(current)) return undefined;
  }
}

/**
 * What is not there, by the folder that needs it. Of optional packages only the plugin's own are listed. With `alone`, only that
 * counts which a copy of the plugin's folder would take along.
 */
export function missingPackages({ root, form, manifest }: PluginCopy, { alone }: { alone: boolean }): Map<string, Need[]> {
  const missing = new Map<string, Need[]>();
  const plugins = { ...manifest.dependencies, ...manifest.optionalDependencies };
  const seen = new Set([root]);
  const queue = form === 'file' ? [] : [root];
  for (const folder of queue) {
    const isPlugin = folder === root;
    for (const need of runtimeNeeds(isPlugin ? manifest.packageJson : readPackageJson(folder))) {
      if (isPlugin && Object.hasOwn(plugins, need.name)) continue;
      const found = locatePackage(need.name, folder, alone ? root : undefined);
      if (!found) {
        if (need.kind === 'required' || (isPlugin && need.kind === 'optional')) missing.set(folder, [...(missing.get(folder) ?? []), need]);
        continue;
      }
      const real = realpathSync.native(found);
      // A copy keeps a link that stays inside, except on Windows. In place of any other it puts what that leads to.
      if (!seen.has(real)) queue.push(!alone || (sep === '/' && isWithin(real, root)) ? real : found);
      seen.add(real);
    }
  }
  return missing;
}
