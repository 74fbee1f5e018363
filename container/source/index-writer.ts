import { renameSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { ContainerError } from '../base/errors/errors';
import { isFile, isFolder, isWithin } from '../base/paths';
import { SourceCache } from './cache/source-cache';
import { formatIndex, hashCompiled, INDEX_FILE, INDEX_VERSION, type ComponentsIndex, type IndexEntry } from './components-index';
import { readSource } from './files/read-source';
import { Resolver } from './files/resolver';
import { isDeclarationName, type SourceFile } from './files/source-file';
import { SourceTree } from './files/source-tree';
import { Linker } from './linking/linker';
import { summarize } from './parsing/summarize';
import { isTypeScript } from './parsing/swc';
import { isPlainScript } from './running/compiler';
import { Summaries } from './summaries';
import { isOffered, problemIn, type Summary } from './summary';

function withLine<T>(value: T, line: number): T {
  return JSON.parse(JSON.stringify(value, (key, each: unknown) => (key === 'line' && typeof each === 'number' ? line : each))) as T;
}

/** Problems will name the compiled file, so each declaration gets the line that it has there. */
function withCompiledLines({ outline, detail }: Summary, compiled: Summary | undefined): Summary {
  const lines = outline.types.map(({ name }) => compiled?.outline.types.find((type) => type.name === name)?.line ?? 1);
  return {
    outline: { ...withLine(outline, 1), types: outline.types.map((type, index) => withLine(type, lines[index])) },
    detail: { ...withLine(detail, 1), types: detail.types.map((type, index) => withLine(type, lines[index])) },
  };
}

class IndexWriter {
  private readonly tree = new SourceTree();
  private readonly linker = new Linker(new Resolver(this.tree), new Summaries(this.tree, new SourceCache(undefined)));
  private readonly source: string;
  private readonly files: ReadonlySet<SourceFile>;

  constructor(source: string, private readonly output: string) {
    const { tree } = this;
    this.source = isFolder(source) ? tree.canonical(source, tree.application) : source;
    const isIndexed = ({ path }: SourceFile): boolean => isTypeScript(path) && isWithin(path, this.source);
    this.files = this.linker.closure(tree.list(this.source, tree.application)?.filter(isIndexed) ?? [], (_each, target) =>
      isIndexed(target),
    );
    if (this.files.size === 0) {
      const fix = 'name the folder of the sources, and then the folder that they were compiled to: beanhost index src dist.';
      throw new ContainerError({ code: 'source-not-found', summary: `There is no TypeScript to index in ${source}.`, fix });
    }
  }

  build(): ComponentsIndex {
    const files = [...this.files].sort((a, b) => (this.nameOf(a) < this.nameOf(b) ? -1 : 1));
    const compiled = files.filter((file) => isFile(this.outputOf(file)));
    const lacking = files.filter((file) => {
      const { unreadable, types } = this.linker.summaries.outlineOf(file);
      if (unreadable) throw new ContainerError(problemIn(file.path, unreadable));
      return !compiled.includes(file) && !isDeclarationName(file.path) && types.some(({ kind }) => !kind);
    });
    if (compiled.length === 0 || (lacking.length > 0 && compiled.length > 1)) {
      throw new ContainerError({
        code: 'not-compiled',
        summary: `${this.outputOf(lacking[0] ?? files[0])} does not exist.`,
        fix: 'compile first, and name the folders that are "rootDir" and "outDir" to the compiler: beanhost index src dist.',
      });
    }
    const bundle = lacking.length > 0 ? compiled[0] : undefined;
    const exportedAs = bundle && this.exportsOfBundle(bundle);
    const entries = files.map((file) => [
      this.nameOf(file),
      { ...this.entryOf(file, !bundle), exportedAs: exportedAs?.get(file) },
    ]);
    return {
      version: INDEX_VERSION,
      bundle: bundle && this.nameOf(bundle),
      files: Object.fromEntries(entries) as Record<string, IndexEntry>,
    };
  }

  private nameOf({ path }: SourceFile): string {
    return relative(this.source, path).replaceAll(sep, '/').replace(/tsx?$/i, 'js');
  }

  private outputOf(file: SourceFile): string {
    return join(this.output, this.nameOf(file));
  }

  private entryOf(file: SourceFile, hasOwnLines: boolean): IndexEntry {
    const { summaries, resolver } = this.linker;
    const outline = summaries.outlineOf(file);
    const links = outline.imports.flatMap(({ from }) => {
      const target = resolver.resolve(file, from);
      return target.kind === 'file' && this.files.has(target) ? [[from, this.nameOf(target)]] : [];
    });
    const path = this.outputOf(file);
    const code = isFile(path) ? readSource(path) : undefined;
    return {
      ...withCompiledLines(
        // How to compile the source is nothing to the code that it was compiled to.
        { outline: { ...outline, settings: undefined }, detail: { ...summaries.detailOf(file), edits: undefined, classFields: undefined } },
        code !== undefined && hasOwnLines ? summarize(code, path) : undefined,
      ),
      output:
        code === undefined
          ? undefined
          : { hash: hashCompiled(path), commonJs: !path.endsWith('.mjs') && isPlainScript(code, path) },
      links: Object.fromEntries(links) as Record<string, string>,
    };
  }

  /** For each file, the names under which the entry exports what that file declares. */
  private exportsOfBundle(entry: SourceFile): Map<SourceFile, Record<string, string>> {
    const { summaries } = this.linker;
    const names = [...this.files].flatMap((file) => {
      const { types, exports = {} } = summaries.outlineOf(file);
      return [...types.map(({ name }) => name), ...Object.keys(exports)];
    });
    const found = new Map<SourceFile, Record<string, string>>();
    for (const name of new Set(names)) {
      const binding = this.linker.exported(entry, [name], 'value');
      if (binding?.kind !== 'type' && binding?.kind !== 'value') continue;
      const local = binding.kind === 'type' ? summaries.outlineOf(binding.file).types[binding.index].name : binding.name;
      found.set(binding.file, { ...found.get(binding.file), [local]: name });
    }
    return found;
  }
}

/** Writes the components index for the TypeScript in `source`, which has been compiled or bundled to `output`. */
export function writeComponentsIndex(source: string, output: string): { file: string; classes: number } {
  const index = new IndexWriter(source, output).build();
  const file = join(output, INDEX_FILE);
  writeFileSync(`${file}.tmp`, `${formatIndex(index)}\n`);
  renameSync(`${file}.tmp`, file);
  return {
    file,
    classes: Object.values(index.files).flatMap(({ outline }) => outline.types.filter((type) => isOffered(type, outline))).length,
  };
}
