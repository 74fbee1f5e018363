import type { SourcePosition } from '../../base/errors/problem';
import { ModulePending } from '../../metadata/module-pending';
import type { Resolver, Target } from '../files/resolver';
import { SourceFile, type ModuleState } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { SourceTree } from '../files/source-tree';
import { exportsOfData, isDataModule } from './data-modules';
import { collectDecorated } from './decorated-classes';
import { newEsExports } from './interop';
import type { ModuleScript } from './kept-libraries';
import type { ModuleGlobals, ModuleHost } from './module-host';
import type { ErasedValues, InnerClassNote, ModuleLink, Request } from './module-link';
import { ModuleRecord } from './module-record';
import { ModuleRequests } from './module-requests';
import type { ModuleScripts } from './module-scripts';
import { takesCommonJsNames } from './module-wrapper';
import { asNodeSpells } from './node-spelling';
import { OwnerModules } from './owner-modules';
import { canRequireEsModules, nodeRequire, type ProgramLoader } from './program-loader';

type ModuleBody = (link: ModuleLink, ...parameters: unknown[]) => Generator | Promise<void> | undefined;

/** What a module that has not finished is waiting for, and where. */
type Rest = { readonly position: SourcePosition; readonly work: Promise<void> } | undefined;

/** The application's files stay when an owner goes, and so does a library that lies outside it, which may serve others too. */
const outlastsOwner = ({ owner, isLibrary, path }: SourceFile): boolean => !owner.place || (isLibrary && !owner.contains(path));

/** Where a class that no scan can find was written. */
export interface InnerOrigin extends InnerClassNote {
  readonly file: SourceFile;
}

/** Runs each module once: the plugins' by itself, the application's as the program would. */
export class ModuleRunner {
  /** Told when a module has finished, however it was loaded. */
  onLoaded: (file: SourceFile) => void = () => {};
  /** Set by the loader, since it needs the model that stands on this runner. */
  erased!: ErasedValues;
  /** While it is set, asking for a module that has not run throws, and leaves no trace. */
  isSealed = false;
  private readonly requests: ModuleRequests;
  private readonly byOwner = new Map<SourceOwner, OwnerModules>();

  constructor(
    private readonly tree: SourceTree,
    private readonly resolver: Resolver,
    private readonly scripts: ModuleScripts,
    private readonly program: ProgramLoader,
    private readonly host?: ModuleHost,
  ) {
    this.requests = new ModuleRequests(resolver, this);
  }

  get innerClasses(): WeakMap<object, InnerOrigin> {
    return this.requests.innerClasses;
  }

  /** The module, if it has been run by us or visibly by the program. */
  peek({ holder: file }: SourceFile): ModuleState | undefined {
    if (file.module || file.owner.place || file.isLibrary) return file.module;
    const exports = this.program.peek(file);
    return exports === undefined ? undefined : this.adopt(file, exports);
  }

  isInNode({ path }: SourceFile): boolean {
    return asNodeSpells(path) in nodeRequire(path).cache;
  }

  /** Throws `ModulePending` if the module has to await something first. */
  load(file: SourceFile): ModuleState {
    return this.finished(this.start(file));
  }

  /** Runs the module as far as it can without awaiting. One that `isShared` lies in no owner, and is left to Node if Node can load it. */
  start({ holder: file }: SourceFile, request?: Request, isShared = false, suffix = ''): ModuleState {
    if (this.isSealed && !this.peek(file)) throw new Error(`${file.path} may not run now.`);
    const module = (suffix ? this.variantOf(file, suffix) : undefined) ?? this.peek(file) ?? this.begin(file, request, isShared);
    if (module.failure) throw module.failure.thrown;
    return module;
  }

  private finished(module: ModuleState): ModuleState {
    if (module.pending) throw new ModulePending(module.pending.position, module.pending.ended);
    return module;
  }

  /** A failure is kept for whoever needs the module. */
  async import({ holder: file }: SourceFile): Promise<void> {
    try {
      if (!this.peek(file)) this.adopt(file, await this.program.import(file));
    } catch (thrown) {
      file.module = { exports: {}, loaded: true, failure: { thrown } };
    }
  }

  exportsOf(target: Target, from: SourceFile, specifier: string): unknown {
    return this.finished(this.requests.start({ from, specifier, way: 'static' }, target)).exports;
  }

  builtIn(name: string, from: SourceFile): unknown {
    const actual = nodeRequire(from.path)(`node:${name}`) as object;
    return this.host && !outlastsOwner(from) ? this.host.builtInOf(from.owner.id!, name, actual) : actual;
  }

  cacheOf(from: SourceFile): object {
    return this.modulesOf(from).cache;
  }

  moduleApiOf(from: SourceFile): object {
    return this.modulesOf(from).moduleApi;
  }

  /** The owner has gone, with its files. */
  forget(owner: SourceOwner): void {
    this.byOwner.get(owner)?.end();
    this.byOwner.delete(owner);
  }

  dispose(): void {
    for (const owner of this.byOwner.keys()) this.forget(owner);
  }

  private modulesOf(file: SourceFile): OwnerModules {
    const owner = !file.linked && outlastsOwner(file) ? this.tree.application : file.owner;
    let modules = this.byOwner.get(owner);
    if (!modules) this.byOwner.set(owner, (modules = new OwnerModules(owner, this.tree, this.requests)));
    return modules;
  }

  private hosted<T>(file: SourceFile, work: () => T): T {
    return this.host ? this.host.run(file.owner.id, outlastsOwner(file), work) : work();
  }

  /** What Node loads, it loads once for the process. */
  private inNode<T>(owner: string | undefined, work: () => T): T {
    return this.host ? this.host.run(owner, true, work) : work();
  }

  private begin(file: SourceFile, request: Request | undefined, isShared: boolean): ModuleState {
    const { path } = file;
    if (file.linked) return this.run(file, request);
    if (isShared && /\.(?:[cm]?js|json|node)$/.test(path) && (canRequireEsModules() || !this.resolver.formats.isEsModule(file))) {
      try {
        return this.adopt(file, this.inNode(file.owner.id, () => nodeRequire(path)(asNodeSpells(path))));
      } catch (error) {
        // Our own loader can wait for it.
        if ((error as NodeJS.ErrnoException | null)?.code !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
      }
    } else if (!file.owner.place && !file.isLibrary && this.program.routeOf(file) !== 'compile') {
      return this.adopt(file, this.inNode(undefined, () => this.program.require(file)));
    }
    return isDataModule(path) ? this.readData(file) : this.run(file, request);
  }

  /** Each URL is an ES module of its own, read anew. CommonJS goes by its path alone. */
  private variantOf(file: SourceFile, suffix: string): ModuleState | undefined {
    const { variants } = this.modulesOf(file);
    let variant = variants.get(file.path + suffix);
    if (variant) return variant.module;
    variant = new SourceFile(file.path, file.owner, true);
    // So it is neither taken from an image nor put in one.
    variant.mayHaveChanged = true;
    if (isDataModule(file.path) || !this.scripts.scriptOf(variant).form.es) return undefined;
    variants.set(file.path + suffix, variant);
    return this.run(variant, undefined, suffix);
  }

  private adopt(file: SourceFile, exports: unknown): ModuleState {
    const module = Object.assign(new ModuleRecord(file.path), { exports, loaded: true });
    file.module = module;
    this.onLoaded(file);
    return module;
  }

  private readData(file: SourceFile): ModuleState {
    const modules = this.modulesOf(file);
    const read = (): unknown => exportsOfData(file, () => this.scripts.jsonOf(file), () => modules.newLink(file));
    modules.add(file);
    return this.adopt(file, file.path.endsWith('.node') ? this.inNode(file.owner.id, read) : read());
  }

  private run(file: SourceFile, request: Request | undefined, suffix?: string): ModuleState {
    const modules = this.modulesOf(file);
    const link = modules.newLink(file, suffix);
    const module = new ModuleRecord(file.path);
    file.module = link.module = module;
    module.decorated = [];
    modules.add(file);
    let isEs = true;
    try {
      const begin = (): Rest => {
        const script = this.scripts.scriptOf(file);
        isEs = script.form.es !== undefined;
        if (takesCommonJsNames(script.form)) module.require = link.newRequire();
        if (!isEs) this.giveParent(module, file, request);
        module.exports = isEs ? newEsExports(script.form.es === 'strict') : {};
        return this.evaluate(file, module, link, script);
      };
      // An import is made while its importer loads, so within one package the host has been told already.
      const isWithinLoad = request?.way === 'static' && file.linked && request.from.linked?.image === file.linked.image;
      const rest = isWithinLoad ? begin() : this.hosted(file, begin);
      if (rest) this.await(file, module, rest);
      else this.finish(file, module);
    } catch (thrown) {
      module.failure = { thrown };
      // Node forgets CommonJS that has failed.
      if (!isEs && request && file.module === module) file.module = undefined;
    }
    return module;
  }

  /** Gives what is left to do, if the module has to wait. */
  private evaluate(file: SourceFile, module: ModuleRecord, link: ModuleLink, { make, text, takesGlobals, form }: ModuleScript): Rest {
    this.host?.beforeCode({ path: file.path, text, isLibrary: file.isLibrary || file.isEntry || file.outline?.vendored === true });
    const made = make();
    const globals = takesGlobals && (this.host && !outlastsOwner(file) ? this.host.globalsOf(file.owner.id!) : globalThis);
    const body = globals ? (made as (globals: ModuleGlobals) => ModuleBody)(globals) : (made as ModuleBody);
    const { exports } = module;
    return collectDecorated(module.decorated!, () => {
      const outcome = takesCommonJsNames(form)
        ? body.call(exports, link, exports, module.require, module, file.path, file.folder)
        : body(link, exports);
      if (form.awaitsAt) return { position: { file: file.path, line: form.awaitsAt }, work: outcome as Promise<void> };
      const steps = form.es && (outcome as Generator | undefined);
      if (!steps || steps.next().done) return undefined;
      const goOn = (): void => this.hosted(file, () => void collectDecorated(module.decorated!, () => steps.next()));
      return { position: link.waits![0].pending!.position, work: link.imported().then(goOn) };
    });
  }

  private await(file: SourceFile, module: ModuleRecord, { position, work }: NonNullable<Rest>): void {
    const ended = work
      .then(() => {
        module.pending = undefined;
        if (this.tree.isPresent(file.owner)) this.finish(file, module);
      })
      .catch((thrown: unknown) => void Object.assign(module, { pending: undefined, failure: { thrown } }));
    module.pending = { position, ended };
  }

  private finish(file: SourceFile, module: ModuleRecord): void {
    // A copy has no spare capacity, and this is kept for every module.
    module.decorated = module.decorated!.slice();
    module.loaded = true;
    if (file.module === module) this.onLoaded(file);
  }

  /** As in Node, what an ES module imports has none. Packages take that for a sign that they are the main program. */
  private giveParent(module: ModuleRecord, file: SourceFile, request: Request | undefined): void {
    if (request && request.way !== 'require' && this.resolver.formats.followsNode(request.from, request.way)) return;
    const parent = request?.link?.module;
    // One that goes at another time must not be kept alive.
    const goesWithIt = parent !== undefined && this.modulesOf(request!.from) === this.modulesOf(file);
    module.parent = goesWithIt ? parent : new ModuleRecord(request?.from.path ?? __filename);
    if (goesWithIt) parent.children.push(module);
  }
}
