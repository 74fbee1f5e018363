import { resolve } from 'node:path';
import { SourceFile, type ModuleState } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { SourceTree } from '../files/source-tree';
import { ModuleLink, type ModuleServices } from './module-link';
import { moduleApi } from './module-requests';
import { asNodeSpells } from './node-spelling';
import { nodeRequire } from './program-loader';
import { requireCacheOf } from './require-cache';

/** Through this alone may anything that a module can keep lead back to its loader. */
interface Tie {
  modules: OwnerModules | undefined;
}

const moduleApiFor = (tie: Tie): object => moduleApi((path) => tie.modules?.requireAt(path));

/** The modules that have been run for one owner, and what they share. */
export class OwnerModules {
  /** By path with its suffix: the ES modules that have been imported with a query or a fragment. */
  readonly variants = new Map<string, SourceFile>();
  private readonly links: ModuleLink[] = [];
  private readonly files = new Set<SourceFile>();
  private readonly tie: Tie = { modules: this };
  private requireCache: ReturnType<typeof requireCacheOf> | undefined;
  private api: object | undefined;

  constructor(private readonly owner: SourceOwner, private readonly tree: SourceTree, private readonly services: ModuleServices) {}

  get cache(): object {
    return (this.requireCache ??= requireCacheOf(this)).cache;
  }

  get moduleApi(): object {
    return (this.api ??= moduleApiFor(this.tie));
  }

  add(file: SourceFile): void {
    this.files.add(file);
  }

  newLink(file: SourceFile, suffix?: string): ModuleLink {
    const link = new ModuleLink(file, this.services, suffix);
    this.links.push(link);
    return link;
  }

  requireAt(path: string): NodeJS.Require {
    return this.newLink(this.tree.known(path) ?? new SourceFile(resolve(path), this.owner, !this.owner.contains(path))).newRequire();
  }

  paths(): string[] {
    return [...new Set([...this.files].filter(({ module }) => module).map(({ path }) => path))];
  }

  get(path: string): ModuleState | undefined {
    return this.reachable(path)?.module;
  }

  set(path: string, module: ModuleState | undefined): void {
    const file = this.reachable(path) ?? (module && !this.tree.known(path) ? this.tree.fileAt(path, this.owner, true) : undefined);
    // A native module cannot be loaded twice.
    if (!file || (!module && path.endsWith('.node'))) return;
    file.module = module;
    file.mayHaveChanged = true;
    if (!module && !this.owner.contains(path)) delete nodeRequire(path).cache[asNodeSpells(path)];
  }

  end(): void {
    for (const link of this.links.splice(0)) link.cut();
    this.requireCache?.end();
    this.tie.modules = undefined;
  }

  /** Another owner's modules are not this one's to replace. */
  private reachable(path: string): SourceFile | undefined {
    const file = this.tree.known(path);
    return file && (file.owner === this.owner || (file.isLibrary && !file.owner.contains(path))) ? file : undefined;
  }
}
