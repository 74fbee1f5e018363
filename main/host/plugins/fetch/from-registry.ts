import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { Extractor } from './extract';
import { downloadError, type Fetched, type Gathering, readDownloaded } from './fetched';
import { scriptCautions } from './install-scripts';
import { readPackageJson } from './needed-packages';
import type { Picked } from './pick-release';
import { failure } from './problems';
import type { Listing } from './registry';
import { withoutCredentials } from './source';
import { downloadRelease, labelOf, unpackRelease } from './tarball';
import { hasPluginKeyword, PLUGIN_KEYWORD } from './keyword';

function isMarkedAsPlugin({ beanhost, engines, keywords }: JsonObject): boolean {
  return beanhost !== undefined || (isJsonObject(engines) && engines.beanhost !== undefined) || hasPluginKeyword(keywords);
}

/** `named` is the registry as the user gave it, if they did. */
export async function fromRegistry(gathering: Gathering, listing: Listing, picked: Picked, named: string | undefined): Promise<Fetched> {
  const { job, scratch, hostVersion } = gathering;
  const { release } = picked;
  const label = labelOf(release);
  const extractor = new Extractor(job.signal);
  const folder = await unpackRelease(await downloadRelease(job, release, listing.registry, scratch), release, extractor);
  if (!isMarkedAsPlugin(readPackageJson(folder))) {
    const summary = `${label} is not a plugin: its package.json has no "beanhost", no "engines.beanhost" and no keyword ${PLUGIN_KEYWORD}.`;
    throw failure('not-a-plugin', summary, 'check the name. If the package is yours, add that keyword.');
  }
  const copy = await readDownloaded(folder, label, hostVersion);
  if (copy.problem) throw downloadError(copy.problem, folder, label);
  return {
    copy,
    origin: { from: 'npm', name: release.name, ...(named !== undefined && { registry: withoutCredentials(listing.registry) }) },
    registry: named,
    extractor,
    cautions: [...picked.cautions, ...scriptCautions(folder, `The plugin ${label}`)],
  };
}
