// npm's libraries, each loaded at its first use, with the types of the little that is used of them.
import type { JsonObject } from '../../storage/json-object';

export interface HttpResponse {
  readonly status: number;
  readonly headers: { get(name: string): string | null };
  readonly body: AsyncIterable<Buffer>;
}

export interface PackageSpec {
  readonly type: 'tag' | 'version' | 'range' | 'alias' | 'git' | 'remote' | 'file' | 'directory';
  readonly name?: string;
  readonly fetchSpec: string;
  readonly subSpec?: PackageSpec;
}

export interface TreeNode {
  /** Its folder from the top of the tree, such as `node_modules/a/node_modules/b`. */
  readonly location: string;
  readonly name: string;
  /** Differs from `name` for an alias. */
  readonly packageName: string;
  readonly version: string;
  readonly optional: boolean;
  /** Optional, and left out: it is for another system, or it or something that it needs has failed. */
  readonly inert: boolean;
  readonly errors: readonly unknown[];
  readonly edgesIn: Iterable<{ readonly optional: boolean; readonly from: TreeNode }>;
}

interface Arborist {
  buildIdealTree(): Promise<{ readonly inventory: ReadonlyMap<string, TreeNode> }>;
}

interface Config {
  load(): Promise<void>;
  /** The layers, from the strongest to the weakest. */
  readonly list: readonly JsonObject[];
}

interface ConfigClass {
  new (options: object): Config;
  readonly typeDefs: Readonly<Record<'path', { readonly type: unknown }>>;
}

interface RegistryFetch {
  getAuth(address: string, options: object): Readonly<Record<'token' | 'auth' | 'cert' | 'key', string | null | undefined>>;
}

export const npm = {
  arborist: (): (new (options: object) => Arborist) => require('@npmcli/arborist'),
  config: (): ConfigClass => require('@npmcli/config'),
  fetch: (): ((address: string, options: object) => Promise<HttpResponse>) => require('make-fetch-happen'),
  packageArg: (): { resolve(name: string, spec: string): PackageSpec } => require('npm-package-arg'),
  pickManifest: (): ((packument: object, wanted: string) => { readonly version: string }) => require('npm-pick-manifest'),
  registryFetch: (): RegistryFetch => require('npm-registry-fetch'),
};
