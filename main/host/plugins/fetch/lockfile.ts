import { join } from 'node:path';
import { parseJson, readText } from '../../../../container/hosting';
import { isJsonObject, type JsonObject } from '../../storage/json-object';

/** What a plugin's lockfile settles. Its addresses are never used: they may lead to git, or to its author's own registry. */
export interface Lock {
  /** The integrity of each `name@version`, or an empty text. */
  readonly releases: Map<string, string>;
  /** The version of each package at the top of `node_modules`. */
  readonly top: Map<string, string>;
}

const objectsIn = (value: unknown): [string, JsonObject][] =>
  Object.entries(isJsonObject(value) ? value : {}).filter((entry): entry is [string, JsonObject] => isJsonObject(entry[1]));

/** The nested entries of the first format, by their folders as in the later ones. */
function flattened(parent: JsonObject, above = ''): [string, JsonObject][] {
  return objectsIn(parent.dependencies).flatMap(([name, entry]) => {
    const location = `${above}node_modules/${name}`;
    return [[location, entry], ...flattened(entry, `${location}/`)];
  });
}

function entriesOf(file: string): [string, JsonObject][] | undefined {
  try {
    const json = parseJson(readText(file), file) as JsonObject;
    return json.packages ? objectsIn(json.packages) : flattened(json);
  } catch {
    return undefined;
  }
}

/** Empty if there is no lockfile that can be read. */
export function readLock(root: string): Lock {
  const lock: Lock = { releases: new Map(), top: new Map() };
  const entries = entriesOf(join(root, 'npm-shrinkwrap.json')) ?? entriesOf(join(root, 'package-lock.json')) ?? [];
  for (const [location, { name, version, integrity, dev }] of entries) {
    const [, ...folders] = location.split(/(?:^|\/)node_modules\//);
    if (dev || folders.length === 0 || typeof version !== 'string') continue;
    lock.releases.set(`${name ?? folders.at(-1)}@${version}`, typeof integrity === 'string' ? integrity : '');
    if (folders.length === 1 && name === undefined) lock.top.set(folders[0], version);
  }
  return lock;
}
