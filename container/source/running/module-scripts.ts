import type { Script } from 'node:vm';
import { ContainerError } from '../../base/errors/errors';
import { isUnderInspector } from '../../base/inspector';
import { decodeText, readText } from '../../base/text/read-text';
import { hashBytes } from '../cache/hash';
import type { SourceCache } from '../cache/source-cache';
import type { ModuleFormats } from '../files/module-formats';
import { decodeSource, readBytes, readSource } from '../files/read-source';
import { isSourceName, type SourceFile } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { SourceTree } from '../files/source-tree';
import type { SourceTransformer } from '../../metadata/class-path';
import { MAX_SOURCE_BYTES } from '../parsing/limits';
import { mayNeedRedirects } from '../parsing/redirects';
import { isTypeScript } from '../parsing/swc';
import type { Summaries } from '../summaries';
import { NO_DETAIL, problemIn, type Summary } from '../summary';
import { asItIs, compileModule, toSyntaxProblem, type Compiled, type FileKind } from './compiler';
import type { KeptLibraries, ModuleScript } from './kept-libraries';
import { LinkedPackages } from './linked-packages';
import { formOf, globalsPrefix, toDebuggableScript, toScript, wrapApart } from './module-wrapper';
import { mapStackTraces, unmapStackTraces, type MappingSource } from './stack-traces';

/** Code that is ready for V8. `tag` says what it was made from. */
interface Code {
  readonly text: string;
  readonly tag: string;
  readonly mappings: MappingSource;
}

const V8_VERSION = process.versions.v8;
const unmapped: MappingSource = () => '';

const RUN_OPTIONS = { displayErrors: false };
/** Made apart, so that it holds nothing but the script. */
const makerOf = (script: Script) => (): unknown => script.runInThisContext(RUN_OPTIONS);

function notCode(file: string): ContainerError {
  return new ContainerError({
    code: 'not-a-module',
    summary: `${file} was imported as code, which it is not.`,
    fix: "to get its content, write `import text from '...' with { type: 'text' }`. A style sheet or an image belongs to a page.",
  });
}

/** Turns files into V8 scripts, with as little compiling as the cache allows. */
export class ModuleScripts {
  readonly transformers = new Set<SourceTransformer>();
  private readonly withoutBytecode = new Map<SourceFile, { tag: string; script: Script }>();
  private readonly mapped = new Map<string, MappingSource>();

  private readonly packages: LinkedPackages;

  constructor(
    tree: SourceTree,
    private readonly cache: SourceCache,
    private readonly summaries: Summaries,
    private readonly libraries: KeptLibraries,
    private readonly formats: ModuleFormats,
  ) {
    this.packages = new LinkedPackages(tree, cache, (file, tag) => this.storedMappings(file, tag));
  }

  scriptOf(file: SourceFile): ModuleScript {
    if (!this.runsAsLibrary(file)) return this.build(file, this.ownCode(file));
    const mayLink = file.isLibrary && !isUnderInspector() && this.cache.directory !== undefined;
    const linked = mayLink && this.packages.scriptOf(file);
    if (linked) return linked;
    const { made, stamp } = this.libraries.of(file, (bytes, hash) => this.buildLibrary(file, bytes, hash));
    if (mayLink) this.packages.note(file, made, stamp);
    if (!this.mapped.has(file.path)) this.map(file, made.isMapped ? this.storedMappings(file, made.tag) : unmapped);
    return made;
  }

  jsonOf(file: SourceFile): string {
    return file.isLibrary ? this.libraries.of(file, (bytes) => decodeText(bytes, file.path)).made : readText(file.path);
  }

  /** Asked for late, because V8's cache then also holds the functions that have been called. */
  *storeBytecode(): Generator<void> {
    for (const files of this.packages.store()) yield files.forEach((file) => this.withoutBytecode.delete(file));
    for (const file of [...this.withoutBytecode.keys()]) {
      this.storeBytecodeOf(file);
      yield;
    }
  }

  /** Call it while the owner's files still have their modules. */
  forgetOwner(owner: SourceOwner): void {
    for (const files of this.packages.store(owner)) files.forEach((file) => this.withoutBytecode.delete(file));
    this.packages.forget(owner);
  }

  forget(file: SourceFile): void {
    this.storeBytecodeOf(file);
    const mappings = this.mapped.get(file.path);
    if (mappings) unmapStackTraces(file.path, mappings);
    this.mapped.delete(file.path);
  }

  dispose(): void {
    for (const [path, source] of this.mapped) unmapStackTraces(path, source);
    this.mapped.clear();
    this.packages.dispose();
    this.withoutBytecode.clear();
    this.transformers.clear();
  }

  private storeBytecodeOf(file: SourceFile): void {
    const waiting = this.withoutBytecode.get(file);
    if (waiting) this.cache.set(file, 'bytecode', waiting.tag, waiting.script.createCachedData());
    this.withoutBytecode.delete(file);
  }

  private kindOfLibrary(file: SourceFile): FileKind {
    return file.isLibrary && !isTypeScript(file.path) && this.formats.isEsModule(file) ? 'es-package' : 'package';
  }

  private buildLibrary(file: SourceFile, bytes: Buffer, hash: string): ModuleScript {
    const kind = this.kindOfLibrary(file);
    const tag = kind === 'package' ? hash : `${hash} es`;
    const stored = this.stored(file, tag);
    if (stored) return this.build(file, stored);

    // Most libraries are CommonJS, which needs neither the compiler nor a copy in the cache. V8 is the quickest judge of that.
    const source = bytes.toString().replace(/^\uFEFF/, '');
    const isTooLarge = source.length > MAX_SOURCE_BYTES;
    if (!isTypeScript(file.path) && kind === 'package' && !file.path.endsWith('.mjs') && (isTooLarge || !mayNeedRedirects(source))) {
      try {
        return this.build(file, { text: wrapApart(asItIs(source)), tag, mappings: unmapped });
      } catch {
        // An ES module, or a syntax error that the compiler describes better.
      }
    }
    try {
      return this.build(file, this.store(file, tag, compileModule(source, file.path, kind)));
    } catch (thrown) {
      throw isSourceName(file.path) || !/\.\w+$/.test(file.path) ? thrown : notCode(file.path);
    }
  }

  private build(file: SourceFile, { text, tag, mappings }: Code): ModuleScript {
    const prefix = file.owner.place ? globalsPrefix(text) : '';
    // V8 checks only the length of the source against its cache, so the tag must cover all that the script is made from.
    const bytecodeTag = `${tag} ${V8_VERSION}${prefix}`;
    const isDebugged = isUnderInspector();
    const bytecode = isDebugged ? undefined : this.cache.bytes(file, 'bytecode', bytecodeTag);
    const whole = prefix + text;
    let script: Script;
    try {
      script = isDebugged
        ? toDebuggableScript(whole, file.path, mappings(), () => readSource(file.path))
        : toScript(whole, file.path, bytecode);
    } catch (error) {
      throw toSyntaxProblem(error, file.path, mappings());
    }
    if (this.cache.directory !== undefined && !isDebugged && (!bytecode || script.cachedDataRejected)) {
      this.withoutBytecode.set(file, { tag: bytecodeTag, script });
    }
    this.map(file, mappings);
    return { make: makerOf(script), text: whole, takesGlobals: prefix !== '', form: formOf(text), tag, isMapped: mappings !== unmapped };
  }

  private map({ path }: SourceFile, mappings: MappingSource): void {
    this.mapped.set(path, mappings);
    mapStackTraces(path, mappings);
  }

  private ownCode(file: SourceFile): Code {
    const { unreadable: refusal, unrunnable = refusal } = this.summaries.outlineOf(file);
    if (unrunnable) throw new ContainerError(problemIn(file.path, unrunnable));
    const unchanged = this.transformers.size === 0 && !file.mayHaveChanged && this.stored(file, file.hash);
    return unchanged || this.fromSource(file);
  }

  private fromSource(file: SourceFile): Code {
    const bytes = readBytes(file.path);
    const original = decodeSource(bytes, file.path);
    let source = original;
    for (const transformer of this.transformers) source = transformer.transformSource(source, file.path) ?? source;
    if (source !== original) return this.woven(file, source);
    const tag = file.indexed ? file.hash : this.summaries.tagOf(file, bytes);
    const summary = (): Summary => (tag === file.hash ? this.summaryOf(file) : this.summaries.summarizeText(file, source));
    return this.stored(file, tag) ?? this.store(file, tag, compileModule(source, file.path, summary()));
  }

  private summaryOf(file: SourceFile): Summary {
    const outline = { ...this.summaries.outlineOf(file), commonJs: this.summaries.isCommonJs(file) || undefined };
    // A bundle's local names are the bundler's, and say nothing.
    return file.indexed?.index.bundle
      ? { outline: { ...outline, types: [] }, detail: NO_DETAIL }
      : { outline, detail: this.summaries.detailOf(file) };
  }

  private stored(file: SourceFile, tag: string): Code | undefined {
    const text = this.cache.text(file, 'code', tag);
    return text === undefined ? undefined : { text, tag, mappings: this.storedMappings(file, tag) };
  }

  private storedMappings(file: SourceFile, tag: string): MappingSource {
    let mappings: string | undefined;
    return () => (mappings ??= this.cache.text(file, 'map', tag) ?? this.compileAgain(file, tag).mappings());
  }

  /** The cache has kept the code and lost its mappings. */
  private compileAgain(file: SourceFile, tag: string): Pick<Code, 'mappings'> {
    const bytes = readBytes(file.path);
    const isLibrary = this.runsAsLibrary(file);
    const isSame = isLibrary ? tag.startsWith(hashBytes(bytes)) : this.summaries.tagOf(file, bytes) === tag;
    if (!file.indexed && !isSame) return { mappings: unmapped };
    const kind = isLibrary ? this.kindOfLibrary(file) : this.summaryOf(file);
    return this.store(file, tag, compileModule(decodeSource(bytes, file.path), file.path, kind));
  }

  private runsAsLibrary(file: SourceFile): boolean {
    return file.isLibrary || !isSourceName(file.path) || this.summaries.outlineOf(file).vendored === true;
  }

  /** Keyed by what the transformers made, and not by who they are: their output may depend on anything. */
  private woven(file: SourceFile, source: string): Code {
    const tag = this.summaries.tagOf(file, Buffer.from(source));
    const [text, stored] = [this.cache.text(file, 'woven-code', tag), this.cache.text(file, 'woven-map', tag)];
    if (text !== undefined && stored !== undefined) return { text, tag, mappings: () => stored };
    const { code, mappings } = compileModule(source, file.path, this.summaries.summarizeText(file, source));
    if (mappings) this.summaries.parsedFiles.add(file.path);
    this.cache.set(file, 'woven-code', tag, code);
    this.cache.set(file, 'woven-map', tag, mappings);
    return { text: code, tag, mappings: () => mappings };
  }

  private store(file: SourceFile, tag: string, { code, mappings }: Compiled): Code {
    if (mappings) this.summaries.parsedFiles.add(file.path);
    this.cache.set(file, 'code', tag, code);
    this.cache.set(file, 'map', tag, mappings);
    return { text: code, tag, mappings: this.storedMappings(file, tag) };
  }
}
