import { isWithin } from '../../../../container/hosting';
import { discoverPlugins } from '../find/discover';
import type { PluginCopy } from '../find/plugin-copy';
import { sameId } from '../find/plugin-id';
import { chooseCopies } from '../find/shadowing';
import type { TrashOptions } from './remove';

/** Where plugins are installed, and from where. */
export interface InstallPlaces extends TrashOptions {
  /** The first is the one to install in. */
  readonly folders: readonly string[];
  readonly bundledFolder?: string | undefined;
  readonly hostVersion: string;
  readonly registry?: string | undefined;
}

/** The plugins as they lie on the disk at one moment. */
export class Installed {
  /** The copy that stands for each id. */
  readonly chosen: readonly PluginCopy[];

  private constructor(readonly copies: readonly PluginCopy[], private readonly folder: string) {
    this.chosen = chooseCopies(copies).chosen;
  }

  static async read({ folders, bundledFolder, home, hostVersion }: InstallPlaces): Promise<Installed> {
    return new Installed((await discoverPlugins({ folders, bundledFolder, cacheFolder: home.cache, hostVersion })).copies, folders[0]);
  }

  get(id: string): PluginCopy | undefined {
    return this.chosen.find((copy) => sameId(copy.id, id));
  }

  copiesOf(id: string): PluginCopy[] {
    return this.copies.filter((copy) => sameId(copy.id, id));
  }

  /** The copies that an install of that id moves away. */
  displacedBy(id: string): PluginCopy[] {
    return this.copiesOf(id).filter(({ bundled, path }) => !bundled && isWithin(path, this.folder));
  }
}
