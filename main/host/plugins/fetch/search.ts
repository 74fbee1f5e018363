import type { FetchOptions, FoundPlugin, FoundPlugins } from '../../install-report';
import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { cleanVersion } from '../plan/versions';
import { type Job, runJob } from './job';
import { hasPluginKeyword, PLUGIN_KEYWORD } from './keyword';
import { isPackageName } from './needed-packages';
import { registryAddress } from './npm-settings';
import { badAnswer, hasCode, plainText } from './problems';
import { askRegistry } from './registry';
import { withoutCredentials } from './source';

const MOST_RESULTS = 100;
/** The most that npm's registry gives at once. */
const PAGE = 250;
const MOST_PAGES = 8;
/** npm's registry refuses a query of more than 64 characters. */
const MOST_CHARACTERS = 64 - `keywords:${PLUGIN_KEYWORD} `.length;

interface Results {
  readonly packages: JsonObject[];
  readonly more: boolean;
}

const fieldOf = (value: unknown, key: string): unknown => (isJsonObject(value) ? value[key] : undefined);
const textOf = (value: unknown, most: number): string | undefined => (typeof value === 'string' && plainText(value, most)) || undefined;

/** Verdaccio gives the version and the date under other keys than npm does. */
function describe(found: JsonObject): FoundPlugin[] {
  const { name } = found;
  const version = found.version ?? fieldOf(found['dist-tags'], 'latest');
  if (typeof name !== 'string' || !isPackageName(name) || typeof version !== 'string' || cleanVersion(version) !== version) return [];
  const description = textOf(found.description, 300);
  const publisher = textOf(fieldOf(found.publisher, 'username'), 80);
  const time = Date.parse(String(textOf(found.date ?? fieldOf(found.time, 'modified'), 40)));
  const date = Number.isNaN(time) ? undefined : new Date(time).toISOString();
  return [{ name, version, ...(description && { description }), ...(publisher && { publisher }), ...(date && { date }) }];
}

async function ask(job: Job, registry: URL, text: string, from = 0): Promise<Results> {
  const query = new URLSearchParams({ text, size: String(PAGE), from: String(from) });
  const { objects } = await askRegistry(job, registry, `-/v1/search?${query}`, 'the list of plugins');
  if (!Array.isArray(objects)) throw badAnswer(withoutCredentials(registry), 'did not answer the search with a list');
  const packages = objects.map((object) => fieldOf(object, 'package')).filter(isJsonObject);
  return { packages: packages.filter(({ keywords }) => hasPluginKeyword(keywords)), more: objects.length >= PAGE };
}

/**
 * For a registry that takes `keywords:` as a word to look for, as Verdaccio does. The empty text lists its own packages, and the
 * user's text also reaches the registries behind it.
 */
async function askPlainly(job: Job, registry: URL, text: string): Promise<Results> {
  const packages: JsonObject[] = [];
  let more = false;
  try {
    if (text) packages.push(...(await ask(job, registry, text)).packages);
    for (let page = 0; page === 0 || (more && page < MOST_PAGES); page++) {
      const results = await ask(job, registry, '', page * PAGE);
      packages.push(...results.packages);
      more = results.more;
    }
  } catch (thrown) {
    // npm's registry refuses the empty text, and its first answer then stands.
    if (!hasCode(thrown, 'request-refused')) throw thrown;
  }
  const words = text.toLowerCase().split(' ');
  const matches = ({ name, description, keywords }: JsonObject): boolean => {
    const all = [name, description, keywords].flat().filter((part) => typeof part === 'string').join(' ').toLowerCase();
    return words.every((word) => all.includes(word));
  };
  return { packages: packages.filter(matches), more };
}

/** The packages that have the keyword of plugins and match `text`, in the registry's order. */
export function searchPlugins(text: string, options: FetchOptions): Promise<FoundPlugins> {
  return runJob(options, async (job) => {
    const registry = registryAddress(options.registry ?? job.settings.registry);
    const words = plainText(text).slice(0, MOST_CHARACTERS).trim();
    const byKeyword = await ask(job, registry, `keywords:${PLUGIN_KEYWORD} ${words}`.trim());
    const { packages, more } = byKeyword.packages.length > 0 ? byKeyword : await askPlainly(job, registry, words);
    const plugins = [...new Map(packages.flatMap(describe).map((plugin) => [plugin.name, plugin])).values()];
    return { registry: withoutCredentials(registry), plugins: plugins.slice(0, MOST_RESULTS), more: more || plugins.length > MOST_RESULTS };
  });
}
