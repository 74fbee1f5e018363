import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Problem } from '../../../../container';
import { isWithin } from '../../../../container/hosting';
import type { InstallOptions, Lacks, PluginOrigin } from '../../install-report';
import { writeError } from '../../storage/disk';
import type { PluginCopy } from '../find/plugin-copy';
import { nameAsId, readPlugin } from '../find/read-plugin';
import { copyTree } from '../install/copy-tree';
import { folderIn } from './download';
import { Extractor } from './extract';
import { downloadError, type Fetched, type Gathering } from './fetched';
import { fromAddress, parseAddress } from './from-address';
import { fromRegistry } from './from-registry';
import { installPackages } from './install-packages';
import { scriptCautions } from './install-scripts';
import { runJob } from './job';
import { findLacks } from './lacks';
import { type Surroundings, withNeededPlugins } from './needed-plugins';
import { parseNpmSource } from './package-spec';
import { pickRelease } from './pick-release';
import { fetchListing, pluginRegistry } from './registry';
import { isAddress, isRemote, withoutCredentials } from './source';

export interface GatherOptions extends InstallOptions, Surroundings {
  /** An empty folder, which the caller deletes. */
  readonly scratch: string;
  /** The home's cache, where a local archive is unpacked. */
  readonly cacheFolder: string;
  readonly hostVersion: string;
}

export interface Gathered {
  /** The wanted plugin, and then those that it needs. Each path is a folder, file or archive that `readPlugin` takes. */
  readonly plugins: { readonly path: string; readonly origin: PluginOrigin }[];
  readonly cautions: Problem[];
  readonly lacks?: Lacks;
}

async function fetchRemote(gathering: Gathering, source: string, registry: string | undefined): Promise<Fetched> {
  const { job, hostVersion } = gathering;
  if (!isAddress(source)) {
    const { name, wanted } = parseNpmSource(source);
    const listing = await fetchListing(job, pluginRegistry(job, name, registry), name);
    return fromRegistry(gathering, listing, pickRelease(listing, wanted, hostVersion), registry);
  }
  const parsed = parseAddress(source);
  const { copy, extractor } = await fromAddress(gathering, parsed);
  if (copy.problem) throw downloadError(copy.problem, copy.path, parsed.name);
  const cautions = scriptCautions(copy.root, `The plugin ${copy.id}`);
  return { copy, origin: { from: 'url', url: withoutCredentials(parsed.address) }, registry, extractor, cautions };
}

/** A folder that packages can be added to, since the user's own is never written. */
async function workingCopy({ job, scratch, hostVersion }: Gathering, copy: PluginCopy, cacheFolder: string): Promise<PluginCopy> {
  const folder = join(folderIn(scratch), nameAsId(basename(copy.path), copy.form));
  // An author may keep a home for trials inside the plugin.
  const ours = [scratch, dirname(cacheFolder)].filter((path) => existsSync(path)).map((path) => realpathSync.native(path));
  await copyTree(copy.root, folder, {
    keepLinks: true,
    skip({ path, realPath }) {
      job.signal.throwIfAborted();
      return /^(?:\.git|\.hg|\.svn|\.beanhost-link|node_modules\/beanhost)$/.test(path) || ours.includes(realPath);
    },
  }).catch((thrown) => Promise.reject(writeError(thrown, folder)));
  return readPlugin(folder, { hostVersion });
}

/** Adds all that `wanted` needs. With `asItIs`, nothing is written in `wanted` itself. */
async function complete(gathering: Gathering, wanted: Fetched, options: GatherOptions, asItIs = false): Promise<Gathered> {
  const { plugins, cautions } = await withNeededPlugins(gathering, wanted, options);
  for (const plugin of plugins) {
    cautions.push(...plugin.cautions);
    if (plugin !== wanted || !asItIs) cautions.push(...(await installPackages(gathering, plugin)));
  }
  return {
    plugins: plugins.map(({ copy, origin }) => ({ path: copy.path, origin })),
    cautions: [...new Map(cautions.map((caution) => [caution.summary, caution])).values()],
  };
}

/** Brings a plugin, with the packages and plugins that it needs, onto this machine. Nothing of them is run. */
export async function gather(source: string, options: GatherOptions): Promise<Gathered> {
  const { scratch, cacheFolder, hostVersion, registry } = options;
  if (isRemote(source)) {
    return runJob(options, async (job) => {
      const gathering = { job, scratch, hostVersion };
      return complete(gathering, await fetchRemote(gathering, source, registry), options);
    });
  }
  const local = await readPlugin(source, { cacheFolder, hostVersion });
  const origin: PluginOrigin = { from: 'file', name: basename(local.path) };
  const lacks = local.problem ? undefined : findLacks(local, options.installed);
  if (!lacks || !options.fetchMissing) return { plugins: [{ path: local.path, origin }], cautions: [], ...(lacks && { lacks }) };
  // From inside the plugin, the project's .npmrc would be the plugin's own, which could send the user's secrets anywhere.
  const projectSettings = !isWithin(realpathSync.native('.'), local.root);
  return runJob(options, async (job) => {
    const gathering = { job, scratch, hostVersion };
    const asItIs = lacks.packages.length === 0;
    const copy = asItIs ? local : await workingCopy(gathering, local, cacheFolder);
    return complete(gathering, { copy, origin, registry, extractor: new Extractor(job.signal), cautions: [] }, options, asItIs);
  }, { projectSettings });
}
