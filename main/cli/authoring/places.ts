import { ContainerError, didYouMean, type Problem } from '../../../container';
import { formatProblem } from '../../../container/hosting';
import { discoverPlugins } from '../../host/plugins/find/discover';
import type { PluginCopy } from '../../host/plugins/find/plugin-copy';
import { sameId } from '../../host/plugins/find/plugin-id';
import type { InstallPlaces } from '../../host/plugins/install/install-places';
import type { PluginHostOptions } from '../../host/host-options';
import { bundledPluginsFolder } from '../../host/base/package-root';
import { Home } from '../../host/storage/home';
import { VERSION } from '../../host/base/version';

export function printWarning(problem: Problem): void {
  console.error(`Warning: ${formatProblem(problem)}`);
}

/** The home and the plugins folders that a command line names, for commands that must run no plugin. */
export class Places implements InstallPlaces {
  readonly home: Home;
  readonly folders: readonly string[];
  readonly bundledFolder: string | undefined;
  readonly hostVersion = VERSION;
  readonly registry: string | undefined;

  constructor({ home, pluginFolders, bundled, registry }: PluginHostOptions) {
    this.home = new Home(home);
    this.registry = registry;
    this.folders = pluginFolders ?? [this.home.plugins];
    this.bundledFolder = bundled ? bundledPluginsFolder() : undefined;
  }

  async copies(): Promise<PluginCopy[]> {
    const { folders, bundledFolder, home } = this;
    const { copies, warnings } = await discoverPlugins({ folders, bundledFolder, cacheFolder: home.cache, hostVersion: VERSION });
    warnings.forEach(printWarning);
    return copies;
  }
}

/** Every copy of the plugin `id`. There is at least one. */
export function copiesOf(id: string, copies: readonly PluginCopy[]): PluginCopy[] {
  const found = copies.filter((copy) => sameId(copy.id, id));
  if (found.length) return found;
  const summary = `There is no plugin "${id}".${didYouMean(id, copies.map((copy) => copy.id))}`;
  throw new ContainerError({ code: 'unknown-plugin', summary, fix: 'see "beanhost list".' });
}
