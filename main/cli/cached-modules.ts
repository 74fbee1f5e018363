import { readFileSync, statSync } from 'node:fs';
import { Module } from 'node:module';
import { sep } from 'node:path';
import { Script } from 'node:vm';
import { Pack } from '../../container/hosting';

type ModuleBody = (exports: unknown, require: unknown, module: unknown, filename: string, dirname: string) => void;

const UNCACHED = './node-import.js';

/** Loads the library's own files, which lie in one folder, with the code that V8 compiled for them in an earlier run. */
export class CachedModules {
  readonly require: NodeJS.Require;
  private readonly pack: Pack;
  private readonly compiled: { id: string; tag: string; script: Script }[] = [];

  constructor(private readonly folder: string, private readonly nodeRequire: NodeJS.Require, packFile: string | undefined) {
    this.pack = new Pack(packFile);
    const load = (id: string): unknown => (id.startsWith('./') && id !== UNCACHED ? this.load(id) : nodeRequire(id));
    this.require = packFile === undefined ? nodeRequire : Object.assign(load, nodeRequire);
  }

  /** Never throws: without it, the next start is only slower. */
  store(): void {
    try {
      for (const { id, tag, script } of this.compiled) this.pack.set(id, tag, script.createCachedData());
      this.pack.write((id) => this.pathOf(id) in this.nodeRequire.cache);
    } catch {
      // A full disk or a read-only folder.
    }
  }

  private pathOf(id: string): string {
    return this.folder + sep + id.slice(2);
  }

  private load(id: string): unknown {
    const path = this.pathOf(id);
    // In Node's own table, so that a library that requires beanhost gets this copy.
    const { cache } = this.nodeRequire;
    if (cache[path]) return cache[path].exports;
    const script = this.scriptOf(id, path);
    const module = (cache[path] = Object.assign(new Module(path), { filename: path }));
    (script.runInThisContext() as ModuleBody)(module.exports, this.require, module, path, this.folder);
    module.loaded = true;
    return module.exports;
  }

  private scriptOf(id: string, path: string): Script {
    // V8 compares only the length of the source with its cache.
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    const tag = `${path} ${size} ${mtimeMs} ${ctimeMs} ${ino} ${process.versions.v8}`;
    const cachedData = this.pack.bytes(id, tag);
    // The build writes ASCII, which Node decodes far more quickly than UTF-8.
    const source = `(function (exports, require, module, __filename, __dirname) {\n${readFileSync(path, 'latin1')}\n})`;
    const script = new Script(source, { filename: path, lineOffset: -1, cachedData });
    if (!cachedData || script.cachedDataRejected) this.compiled.push({ id, tag, script });
    return script;
  }
}
