import { statSync } from 'node:fs';
import type { Output } from '@swc/core';
import { ContainerError } from '../base/errors/errors';
import { hashBytes } from './cache/hash';
import { hasStamp, settledStampOf, type SourceCache } from './cache/source-cache';
import { ComponentsIndexes } from './components-index';
import { decodeSource, readBytes } from './files/read-source';
import { isDeclarationName, isSourceName, type SourceFile } from './files/source-file';
import { unreadable, type SourceTree } from './files/source-tree';
import { tsconfigsOf } from './files/tsconfigs';
import { isLarge, lacksMemory } from './parsing/heap';
import { checkSourceSize } from './parsing/limits';
import { summarize } from './parsing/summarize';
import { isTypeScript } from './parsing/swc';
import { lacksCompiler } from './parsing/swc-binary';
import { compileModule, draftInBackground } from './running/compiler';
import { NO_DETAIL, toFileProblem, unreadableSummary, type Detail, type FileProblem, type Outline, type Summary } from './summary';

const NO_OUTLINE: Outline = { imports: [], types: [], commonJs: true };
const VENDORED: Summary = { outline: { ...NO_OUTLINE, vendored: true }, detail: NO_DETAIL };
const VENDORED_FROM_BYTES = 256 * 1024;
const MAY_HOLD_BEAN = /beanhost|^[ \t]*@[A-Z]\w*\(/m;

/** Only such a fault may be cached. The next start may have more memory, or a compiler that loads. */
const isFaultOfFile = (thrown: unknown): thrown is ContainerError =>
  thrown instanceof ContainerError && !lacksMemory(thrown) && !lacksCompiler(thrown);

const settingsTagOf = (file: SourceFile): string => `+${tsconfigsOf(file.owner).tagOf(file)}`;

/** Gives each file's summary: from a components index, from the cache, or else by parsing it. */
export class Summaries {
  readonly parsedFiles = new Set<string>();
  /** While it is set, files are compiled on other threads and added here. Their outlines lack the compiler's verdict until then. */
  compilations: Promise<void>[] | undefined;
  private readonly compiling = new Set<SourceFile>();
  private readonly indexes: ComponentsIndexes;

  constructor(tree: SourceTree, private readonly cache: SourceCache) {
    this.indexes = new ComponentsIndexes(tree);
  }

  /** Never throws: a file that cannot be read has an outline that says why. */
  outlineOf(file: SourceFile): Outline {
    if (file.outline) return file.outline;
    if (file.isLibrary || !isSourceName(file.path)) return NO_OUTLINE;
    if (!file.isDigested) file.owner.readFiles.push(file);
    try {
      return (file.outline = this.fromIndex(file) ?? this.read(file));
    } catch (error) {
      const { problem } = error instanceof ContainerError ? error : unreadable(file.path, error);
      return (file.outline = unreadableSummary(problem, file.path).outline);
    }
  }

  detailOf(file: SourceFile): Detail {
    const outline = this.outlineOf(file);
    if (outline === NO_OUTLINE || outline.unreadable) return NO_DETAIL;
    if (file.detail) return file.detail;
    const stored = this.cache.text(file, 'detail', file.hash);
    return (file.detail = stored === undefined ? this.readDetailAgain(file, outline) : (JSON.parse(stored) as Detail));
  }

  /** Of the file that runs, which for an indexed one is not the file that was summarised. */
  isCommonJs(file: SourceFile): boolean {
    const { commonJs } = this.outlineOf(file);
    return file.indexed?.entry.output?.commonJs ?? (commonJs === true && !isTypeScript(file.path));
  }

  /** What a file's summary and code are kept under, given its content. */
  tagOf(file: SourceFile, bytes: Buffer): string {
    return hashBytes(bytes) + settingsTagOf(file);
  }

  /** For text that is not the file's as it was read: an edited one, or what a transformer has made of it. */
  summarizeText(file: SourceFile, source: string): Summary {
    return summarize(source, file.path, tsconfigsOf(file.owner).settingsOf(file));
  }

  isCompiling(file: SourceFile): boolean {
    return this.compiling.has(file);
  }

  private fromIndex(file: SourceFile): Outline | undefined {
    const entry = isTypeScript(file.path) ? undefined : this.indexes.entryFor(file);
    if (!entry) return undefined;
    file.hash = entry.output?.hash ?? '';
    file.detail = entry.detail;
    return entry.outline;
  }

  private read(file: SourceFile): Outline {
    const record = this.cache.recordOf(file);
    const stats = record && file.isDigested ? undefined : statSync(file.path);
    if (!stats || (record && hasStamp(record, stats) && record.hash.endsWith(settingsTagOf(file)))) {
      file.hash = record!.hash;
      return record!.outline;
    }
    file.hash = `${stats.size} ${stats.mtimeMs}`;
    checkSourceSize(stats.size, file.path);
    // Taken before the read, so that an edit in between shows as a change next time.
    const stamp = settledStampOf(stats);
    const bytes = readBytes(file.path);
    file.hash = this.tagOf(file, bytes);
    const outline = record?.hash === file.hash ? record.outline : this.parse(file, bytes).outline;
    this.cache.setRecord(file, { stamp, hash: file.hash, outline });
    return outline;
  }

  private parse(file: SourceFile, bytes: Buffer): Summary {
    // Without its NULs, UTF-16 can be searched too.
    const mayHoldBean = file.isEntry || isTypeScript(file.path) || MAY_HOLD_BEAN.test(bytes.toString('latin1').replaceAll('\0', ''));
    const summary = mayHoldBean || bytes.length <= VENDORED_FROM_BYTES ? this.summarize(file, bytes) : VENDORED;
    const { outline } = summary;
    if (!mayHoldBean && (outline.unreadable || outline.unrunnable)) outline.irrelevant = true;
    this.cache.set(file, 'detail', file.hash, JSON.stringify(summary.detail));
    return summary;
  }

  private summarize(file: SourceFile, bytes: Buffer): Summary {
    this.parsedFiles.add(file.path);
    try {
      const source = decodeSource(bytes, file.path);
      const summary = this.summarizeText(file, source);
      // An owner's file is compiled as it is read, so that even a lazy module's faults show at once, and no later start needs the compiler.
      if (file.owner.place && !isDeclarationName(file.path) && !summary.outline.unrunnable) this.compileSoon(file, source, summary);
      return summary;
    } catch (error) {
      if (isFaultOfFile(error)) return unreadableSummary(error.problem, file.path);
      throw error;
    }
  }

  private compileSoon(file: SourceFile, source: string, summary: Summary): void {
    const finish = (draft?: Output): void => {
      this.compiling.delete(file);
      summary.outline.unrunnable = this.precompile(file, source, summary, draft);
    };
    // Large files take turns: the heap was found to have room for one.
    if (!this.compilations || !isTypeScript(file.path) || isLarge(source)) return finish();
    this.compilations.push(draftInBackground(source, file.path, summary).then(finish));
    this.compiling.add(file);
  }

  private precompile(file: SourceFile, source: string, summary: Summary, draft: Output | undefined): FileProblem | undefined {
    try {
      const { code, mappings } = compileModule(source, file.path, summary, draft);
      this.cache.set(file, 'code', file.hash, code);
      this.cache.set(file, 'map', file.hash, mappings);
      return undefined;
    } catch (error) {
      if (isFaultOfFile(error)) return toFileProblem(error.problem, file.path);
      throw error;
    }
  }

  /** The cache has lost it. */
  private readDetailAgain(file: SourceFile, outline: Outline): Detail {
    const bytes = readBytes(file.path);
    if (this.tagOf(file, bytes) === file.hash) return this.parse(file, bytes).detail;
    // The file has been edited since this start read it.
    const now = this.summarizeText(file, decodeSource(bytes, file.path));
    return {
      ...now.detail,
      types: outline.types.map(({ name }) => now.detail.types[now.outline.types.findIndex((each) => each.name === name)] ?? {}),
    };
  }
}
