import Module from 'node:module';
import { isAbsolute, sep } from 'node:path';
import type { ContainerError } from '../../base/errors/errors';
import { positionInStack } from '../../base/errors/thrown';
import { toFilePath } from '../../base/paths';
import { decodeVerbatim } from '../../base/text/read-text';
import { ModulePending } from '../../metadata/module-pending';
import { readBytes } from '../files/read-source';
import { moduleNotFound, type Resolver, type Target, type Way } from '../files/resolver';
import type { ModuleState, SourceFile } from '../files/source-file';
import { asRequired, isEsExports, onlyDefault } from './interop';
import { requireElectron, type ErasedValues, type InnerClassNote, type ModuleServices, type Request } from './module-link';
import type { ModuleRunner } from './module-runner';
import { nodeImport } from './node-import';
import { nodeRequire } from './program-loader';

const urls = (): typeof import('node:url') => require('node:url') as typeof import('node:url');

const fileOf = (target: Target): SourceFile | undefined =>
  (target.kind === 'library' ? target.file : target.kind === 'file' ? target : undefined);

/** The query and the fragment, unless they are part of the file's name. */
function suffixOf({ specifier, way }: Request, { path }: SourceFile): string {
  const suffix = way === 'require' || !specifier ? undefined : /(?!^)[?#].*/s.exec(specifier)?.[0];
  return suffix === undefined || path.includes(suffix.split('.')[0]) ? '' : suffix;
}

const withCode = (error: Error, code: string | undefined): Error => Object.defineProperty(error, 'code', { value: code });

/** Packages that try an optional dependency look for Node's code, and some for its words. */
function notFound({ from, specifier, way }: Request, name: string | undefined): Error {
  let ofNode: NodeJS.ErrnoException | undefined;
  try {
    nodeRequire(from.path).resolve(specifier);
  } catch (thrown) {
    ofNode = thrown as NodeJS.ErrnoException;
  }
  const isAbsent = (ofNode?.code ?? 'MODULE_NOT_FOUND') === 'MODULE_NOT_FOUND';
  const code = isAbsent ? `${way === 'require' ? '' : 'ERR_'}MODULE_NOT_FOUND` : ofNode!.code;
  const position = positionInStack(new Error().stack) ?? { file: from.path, line: 1 };
  const error: Error | ContainerError = (from.isLibrary && ofNode) || moduleNotFound(specifier, { kind: 'missing', name }, position);
  return withCode(error, code);
}

/** Answers what running modules ask for. */
export class ModuleRequests implements ModuleServices {
  readonly innerClasses = new WeakMap<object, InnerClassNote & { readonly file: SourceFile }>();
  /** What the host gives by name is meant as an ES module, whatever it was built as. */
  private readonly provided = new WeakSet<object>();

  constructor(private readonly resolver: Resolver, private readonly runner: ModuleRunner) {}

  get erased(): ErasedValues {
    return this.runner.erased;
  }

  start(request: Request, target: Target = this.resolve(request)): ModuleState {
    const file = fileOf(target);
    if (file) return this.runner.start(file, request, target.kind === 'library' && target.isShared, suffixOf(request, file));
    if (target.kind === 'provided') return { exports: (this.provided.add(target.exports), target.exports), loaded: true };
    if (target.kind === 'platform') return { exports: this.platformModule(target.name, request.from), loaded: true };
    throw notFound(request, (target as { name?: string }).name);
  }

  require(request: Request): unknown {
    const { exports, pending, loaded } = this.start(request);
    if (pending) throw withCode(new ModulePending(pending.position, pending.ended), 'ERR_REQUIRE_ASYNC_MODULE');
    return loaded && isEsExports(exports) ? asRequired(exports as Record<string, unknown>) : exports;
  }

  async import(request: Request): Promise<unknown> {
    if (request.specifier.startsWith('data:')) return nodeImport(request.specifier);
    const module = this.start(request);
    await module.pending?.ended;
    if (module.failure) throw module.failure.thrown;
    return request.link!.asNamespace(module.exports, 'dynamic');
  }

  contentOf(request: Request, type: 'text' | 'bytes'): object {
    const target = this.resolve(request);
    const path = fileOf(target)?.path;
    if (path === undefined) throw notFound(request, (target as { name?: string }).name);
    request.from.owner.importedContents.add(path);
    const bytes = readBytes(path);
    return onlyDefault(type === 'text' ? decodeVerbatim(bytes, path) : new Uint8Array(bytes));
  }

  pathOf(request: Request): string | undefined {
    return fileOf(this.resolve(request))?.path;
  }

  /** As in Node, a path need not exist. */
  urlOf(request: Request): string {
    const { specifier, from } = request;
    if (/^(?:\.{0,2}\/|[a-z]+:)/.test(specifier)) return new URL(specifier, urls().pathToFileURL(from.path)).href;
    const target = this.resolve(request);
    if (target.kind === 'platform') return `node:${target.name}`;
    const file = fileOf(target);
    if (!file) throw notFound(request, (target as { name?: string }).name);
    return urls().pathToFileURL(file.path).href;
  }

  followsNode(from: SourceFile, exports: unknown, way: Way): boolean {
    return !this.provided.has(exports as object) && this.resolver.formats.followsNode(from, way);
  }

  cacheOf(from: SourceFile): object {
    return this.runner.cacheOf(from);
  }

  noteInner(file: SourceFile, type: object, note: InnerClassNote): void {
    this.innerClasses.set(type, { ...note, file });
  }

  /** What was missing may have been written since. */
  private resolve({ from, specifier, way }: Request): Target {
    const { linked } = from;
    const place = linked?.links[specifier];
    if (typeof place === 'number') return linked!.files[place];
    const known = this.resolver.resolve(from, specifier, way);
    const target = known.kind === 'missing' ? this.resolver.resolve(from, specifier, way, true) : known;
    if (from.isLibrary) (from.requests ??= new Map()).set(specifier, specifier[0] === '.' ? fileOf(target)?.path : undefined);
    return target;
  }

  private platformModule(name: string, from: SourceFile): unknown {
    if (name.startsWith('electron')) return requireElectron(from.path, name);
    const actual = this.runner.builtIn(name, from);
    return name === 'module' ? this.runner.moduleApiOf(from) : actual;
  }
}

/** `node:module`, with a `createRequire` whose modules are those that `import` gives. `requireAt` is undefined once the owner has gone. */
export function moduleApi(requireAt: (path: string) => NodeJS.Require | undefined): object {
  const createRequire = (location: string | URL): NodeJS.Require => {
    const path = toFilePath(String(location));
    const file = /[\\/]$/.test(path) ? `${path.slice(0, -1)}${sep}index.js` : path;
    return (isAbsolute(file) && requireAt(file)) || Module.createRequire(location);
  };
  const api: object = new Proxy(Module, {
    get: (target, key) => (key === 'createRequire' ? createRequire : key === 'Module' ? api : Reflect.get(target, key)),
  });
  return api;
}
