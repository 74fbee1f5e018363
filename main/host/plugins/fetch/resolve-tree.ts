// Arborist only decides which version goes where. It is never asked to install, so it runs no script and writes nothing.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ContainerError } from '../../../../container';
import { nextTurn } from '../../base/timers';
import { codeOf } from '../../storage/disk';
import { isRange, satisfies } from '../plan/versions';
import { type Catalog, specsOf, tooManyPackages } from './catalog';
import { folderIn, writing } from './download';
import { FETCH_LIMITS } from './limits';
import type { Need } from './needed-packages';
import { npm, type TreeNode } from './npm-libraries';
import { registrySpec } from './package-spec';
import { failure } from './problems';
import { shownSource } from './source';

/** Arborist is told of this one registry, so that the keys that it looks up end in a package's name. Nothing is sent there. */
const NOWHERE = 'http://registry.invalid/';

export interface TreeRequest {
  /** The plugin's id. */
  readonly plugin: string;
  readonly needs: readonly Need[];
  /** Keeps what each package needs below that package, where it cannot clash with what is already there. */
  readonly nested: boolean;
  readonly catalog: Catalog;
  readonly scratch: string;
  readonly signal: AbortSignal;
}

function unsupported(plugin: string, what: string): ContainerError {
  const summary = `Plugin "${plugin}" needs ${what}, which is not a package in a registry. Git, paths and addresses are not fetched.`;
  return failure('unsupported-dependency', summary, 'ask its author to publish that package, or to ship it with "beanhost pack".');
}

/** What Arborist threw, or noted of an optional package, as an error of ours. */
export function treeError(thrown: unknown, plugin: string): ContainerError {
  if (thrown instanceof ContainerError) return thrown;
  const code = codeOf(thrown) ?? '';
  const { message, package: spec, pkgid } = thrown as Error & { package?: string; pkgid?: string };
  if (/^EALLOW|^EUNSUPPORTEDPROTOCOL$|^EINVALID(?:TAG|PACKAGE)NAME$/.test(code)) {
    return unsupported(plugin, shownSource(spec ?? `something (${message})`));
  }
  const summary = `The packages of plugin "${plugin}" cannot be installed`;
  if (code === 'ETARGET' || code === 'ENOVERSIONS') return failure('no-such-version', `${summary}. ${message}`, "tell the plugin's author.");
  const reason = code === 'EBADPLATFORM' ? `${pkgid} is not made for ${process.platform} on ${process.arch}` : shownSource(message);
  return failure('unresolvable-packages', `${summary}: ${reason}.`, "tell the plugin's author.");
}

function pinned(need: Need, { lock }: Catalog): Need {
  const version = lock.top.get(need.name);
  const { spec } = need;
  return version !== undefined && isRange(version) && isRange(spec) && satisfies(version, spec) ? { ...need, spec: version } : need;
}

async function build(path: string, { catalog, nested, signal }: TreeRequest, force: boolean): Promise<TreeNode[]> {
  const packuments = new Map<string, Promise<object>>();
  let lookups = 0;
  // It asks its cache before the network. This one has everything, and so all requests are ours, with our limits.
  const packumentCache = {
    has: () => true,
    async get(key: string): Promise<object> {
      await nextTurn();
      signal.throwIfAborted();
      if (++lookups > FETCH_LIMITS.packages * 10) throw tooManyPackages();
      const name = decodeURIComponent(key.slice(key.indexOf(NOWHERE) + NOWHERE.length));
      if (!packuments.has(name)) packuments.set(name, catalog.packument(name));
      return packuments.get(name)!;
    },
  };
  const Arborist = npm.arborist();
  const arborist = new Arborist({
    path, force, packumentCache,
    registry: NOWHERE,
    offline: true,
    cache: join(path, 'cache'),
    packageLock: false,
    installStrategy: nested ? 'shallow' : 'hoisted',
    allowGit: 'none', allowRemote: 'none', allowFile: 'none', allowDirectory: 'none',
  });
  const { inventory } = await arborist.buildIdealTree();
  return [...inventory.values()].filter(({ location }) => location !== '');
}

/** The packages to install, each after the one that it lies in. */
export async function resolveTree(request: TreeRequest): Promise<TreeNode[]> {
  const { plugin, catalog } = request;
  const refused = request.needs.find(({ name, spec, kind }) => kind === 'required' && !registrySpec(name, spec));
  if (refused) throw unsupported(plugin, `"${refused.name}" from ${shownSource(refused.spec)}`);
  const needs = request.needs.map((need) => pinned(need, catalog));
  catalog.foresee(needs);
  const path = folderIn(request.scratch);
  const manifest = { dependencies: specsOf(needs, 'required'), optionalDependencies: specsOf(needs, 'optional') };
  writing(path, () => writeFileSync(join(path, 'package.json'), JSON.stringify(manifest)));
  const nodes = await build(path, request, false)
    // npm too lets peers disagree in a package that is not the user's own.
    .catch((thrown) => (codeOf(thrown) === 'ERESOLVE' ? build(path, request, true) : Promise.reject(thrown)))
    .catch((thrown) => Promise.reject(treeError(thrown, plugin)));
  if (nodes.length > FETCH_LIMITS.packages) throw tooManyPackages();
  return nodes.sort((a, b) => a.location.length - b.location.length);
}
