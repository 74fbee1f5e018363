import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ContainerError, Problem } from '../../../../container';
import { isWithin } from '../../../../container/hosting';
import { renamePatiently } from '../../storage/disk';
import { removeTree } from '../../storage/plain-fs';
import { Catalog } from './catalog';
import { writing } from './download';
import type { Fetched, Gathering } from './fetched';
import { scriptCautions } from './install-scripts';
import { checkHash, parseHash } from './integrity';
import { readLock } from './lockfile';
import { missingPackages, type Need } from './needed-packages';
import type { TreeNode } from './npm-libraries';
import { failure, hasCode, plainProblem } from './problems';
import type { Release } from './registry';
import { resolveTree, treeError } from './resolve-tree';
import { downloadRelease, labelOf, unpackRelease } from './tarball';

/** What an optional package may fail with. A wrong hash or a limit stops the install, whoever meets it. */
const BEARABLE = [
  'not-found', 'no-such-version', 'access-denied', 'offline', 'server-error', 'unsupported-dependency', 'unresolvable-packages',
];

/** The packages that cannot work without `failed`, and itself. They are all optional, as it is. */
function withDependents(failed: TreeNode): Set<TreeNode> {
  const nodes = new Set([failed]);
  for (const node of nodes) for (const { optional, from } of node.edgesIn) if (!optional) nodes.add(from);
  return nodes;
}

/** Fills in the `node_modules` of one plugin, which lies in the scratch folder. */
class PackageInstaller {
  readonly cautions: Problem[] = [];
  private readonly catalog: Catalog;

  constructor(private readonly gathering: Gathering, private readonly plugin: Fetched) {
    this.catalog = new Catalog(gathering.job, plugin.registry, readLock(plugin.copy.root));
  }

  async installIn(folder: string, needs: readonly Need[]): Promise<void> {
    const { job: { signal }, scratch } = this.gathering;
    const { copy } = this.plugin;
    const nested = existsSync(join(folder, 'node_modules'));
    const tree = await resolveTree({ plugin: copy.id, needs, nested, catalog: this.catalog, scratch, signal });
    for (const node of tree) if (node.errors.length > 0) this.skip(node, treeError(node.errors[0], copy.id));
    // Only a peer can be asked for where something is already, and then the plugin's own stays.
    const isShipped = ({ location }: TreeNode): boolean => existsSync(join(folder, location.split('/node_modules/')[0]));
    const nodes = tree.filter((node) => !node.inert && !isShipped(node));
    const downloads = nodes.map((node) => this.download(node));
    // They are awaited in turn, and one may fail before its turn.
    for (const download of downloads) download.catch(() => {});
    const leftOut = new Set<TreeNode>();
    for (const [index, node] of nodes.entries()) {
      try {
        await this.place(await downloads[index], join(folder, node.location));
      } catch (thrown) {
        this.skip(node, thrown);
        withDependents(node).forEach((other) => leftOut.add(other));
      }
    }
    for (const node of nodes) if (leftOut.has(node)) removeTree(join(folder, node.location));
  }

  private skip(node: TreeNode, thrown: unknown): void {
    if (!(node.optional || node.inert) || !hasCode(thrown, ...BEARABLE)) throw thrown;
    const { summary, fix } = (thrown as ContainerError).problem;
    const leftOut = `The optional package ${node.name} of plugin "${this.plugin.copy.id}" is left out.`;
    this.cautions.push(plainProblem({ code: 'optional-package-skipped', summary: `${leftOut} ${summary}`, fix }));
  }

  private async download({ packageName, version }: TreeNode): Promise<{ file: string; release: Release }> {
    const { releases, registry } = await this.catalog.listing(packageName);
    const release = releases.find((other) => other.version.split('+')[0] === version.split('+')[0])!;
    const file = await downloadRelease(this.gathering.job, release, registry, this.gathering.scratch);
    const locked = parseHash(this.catalog.lock.releases.get(labelOf(release)) ?? '');
    if (locked) await checkHash(file, locked, labelOf(release), "the plugin's lockfile");
    return { file, release };
  }

  private async place({ file, release }: { file: string; release: Release }, target: string): Promise<void> {
    const { copy, extractor } = this.plugin;
    const unpacked = await unpackRelease(file, release, extractor);
    this.cautions.push(...scriptCautions(unpacked, `The package ${labelOf(release)} of plugin "${copy.id}"`));
    writing(target, () => {
      mkdirSync(dirname(target), { recursive: true });
      if (!isWithin(realpathSync.native(dirname(target)), copy.root)) {
        throw failure('unsafe-archive', `The node_modules of plugin "${copy.id}" leads outside it.`, 'do not trust this plugin.');
      }
      removeTree(target);
      renamePatiently(unpacked, target);
    });
  }
}

/** Adds the packages that the plugin lacks, and leaves those that it has. Gives the cautions. */
export async function installPackages(gathering: Gathering, plugin: Fetched): Promise<Problem[]> {
  const installer = new PackageInstaller(gathering, plugin);
  for (const [folder, needs] of missingPackages(plugin.copy, { alone: true })) await installer.installIn(folder, needs);
  return installer.cautions;
}
