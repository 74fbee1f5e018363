import { didYouMean, type Problem } from '../../../../container';
import { nearMatches } from '../../../../container/hosting';
import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { positionInManifest } from './manifest-position';

/** The keys of the `beanhost` section. */
export const SECTION_KEYS = ['displayName', 'scan', 'entry', 'lazy', 'dependencies', 'optionalDependencies'];

const TOP_KEYS = ['name', 'version', 'description', 'engines', 'beanhost'];
const ONLY_IN_SECTION = ['scan', 'entry', 'lazy'];
// Other tools own the rest of package.json. Knowing their commonest keys saves comparing each with ours.
const OTHERS_KEYS = new Set([
  '$schema',
  'author',
  'bin',
  'bugs',
  'bundleDependencies',
  'dependencies',
  'devDependencies',
  'displayName',
  'exports',
  'files',
  'homepage',
  'imports',
  'keywords',
  'license',
  'main',
  'module',
  'optionalDependencies',
  'peerDependencies',
  'private',
  'repository',
  'scripts',
  'type',
  'types',
  'node',
  'npm',
  'electron',
]);

/** A warning for each key that was probably meant for the host, and that it does not read. */
export function unknownKeyWarnings(json: JsonObject, file: string): Problem[] {
  const warnings: Problem[] = [];
  const warn = (keys: string[], hint: string, fix: string): void => {
    const summary = `The manifest's key "${keys.join('.')}" is unknown, and has no effect.${hint}`;
    warnings.push({ code: 'unknown-manifest-key', summary, position: positionInManifest(file, keys), fix });
  };
  const warnOfNearMisses = (object: JsonObject, above: string[], ours: string[]): void => {
    for (const key of Object.keys(object)) {
      if (ours.includes(key) || OTHERS_KEYS.has(key)) continue;
      const meant = nearMatches(key, ours).filter((name) => !(name in object) && name[0] === key[0].toLowerCase());
      if (meant.length) warn([...above, key], didYouMean(key, meant), 'correct its spelling.');
    }
  };
  warnOfNearMisses(json, [], TOP_KEYS);
  if (isJsonObject(json.engines)) warnOfNearMisses(json.engines, ['engines'], ['beanhost']);
  for (const key of ONLY_IN_SECTION) {
    if (key in json) warn([key], ` Did you mean "beanhost.${key}"?`, 'move it into the "beanhost" section.');
  }
  for (const key of isJsonObject(json.beanhost) ? Object.keys(json.beanhost) : []) {
    if (SECTION_KEYS.includes(key)) continue;
    if (TOP_KEYS.includes(key)) warn(['beanhost', key], '', 'move it to the top level of package.json.');
    else warn(['beanhost', key], didYouMean(key, SECTION_KEYS), `remove it, or use one of ${SECTION_KEYS.join(', ')}.`);
  }
  return warnings;
}
