import { resolve, sep } from 'node:path';
import { ContainerError, type ClassMetadata, type Problem } from '../../../../container';
import {
  isDecorated, isFrameworkName, isWithin, moduleNotFound, problemIn, problemOf, splitSpecifier,
  type ImportSummary, type ModuleGraph, type SourceFile, type SourceOwner,
} from '../../../../container/hosting';
import { noteAmbiguity } from './ambiguous-imports';
import type { Digests } from './digests';
import type { ForeignImport, PluginContents, PluginLocation } from './plugin-contents';

function note(imports: Map<string, ForeignImport>, name: string, file: SourceFile, { line, needed }: ImportSummary): void {
  const optional = needed === 'on-demand';
  const known = imports.get(name);
  if (!known || (known.optional && !optional)) imports.set(name, { name, position: { file: file.path, line }, optional });
}

/** One for each file: a damaged index would otherwise be reported for all that it covers. */
function addProblem(problems: Problem[], problem: Problem): void {
  if (!problems.some(({ position }) => position?.file === problem.position?.file)) problems.push(problem);
}

function missingPlace(location: string, key: string, path: string): ContainerError {
  return new ContainerError({
    code: 'source-not-found',
    summary: `"beanhost.${key}" names ${path}, which is not in the plugin.`,
    position: { file: `${location}${sep}package.json`, line: 1 },
    fix: key === 'entry' ? 'build the plugin, or correct the path.' : 'correct the path.',
  });
}

/** Reads one plugin: which files are its own, what those ask for, and what is wrong with them. */
export class PluginReader {
  private foundRoots: SourceFile[] | undefined;
  private hasAwait = false;

  constructor(
    readonly plugin: PluginLocation,
    readonly owner: SourceOwner,
    private readonly graph: ModuleGraph,
    private readonly digests: Digests,
  ) {}

  read(): PluginContents {
    const imports = new Map<string, ForeignImport>();
    const unresolved = new Map<string, ForeignImport>();
    const problems: Problem[] = [];
    const warnings: Problem[] = [];
    try {
      if (this.survey(imports, problems, warnings)) this.checkWhatRuns(unresolved, problems);
      warnings.push(...this.tsconfigWarnings());
    } catch (thrown) {
      problems.push(
        problemOf(thrown, {
          code: 'unreadable-file',
          summary: 'Reading the plugin failed',
          fix: 'check that you may read its files.',
        }),
      );
    }
    this.graph.finishReading(this.owner);
    return { imports: [...imports.values()], unresolved: [...unresolved.values()], problems, warnings };
  }

  classes(): ClassMetadata[] {
    const { graph, roots } = this;
    if (this.hasAwait) this.runWhatAwaits();
    if (!this.plugin.entry) return graph.scan(roots);
    const [entry] = roots;
    const isRun = graph.isReflected(entry);
    if (isRun) graph.run(entry);
    const files = isRun ? this.owner.readFiles.filter((file) => file.module?.loaded) : this.filesOfEntry(entry);
    return graph.scan(files.filter((file) => file.holder === file).sort((a, b) => (a.path < b.path ? -1 : 1)));
  }

  /** The plugin's files that the host runs or takes types from, or whose imports bear on the start. Call it after `read`. */
  hostFiles(): Set<string> {
    const { graph, owner } = this;
    const ownImportsOf = (file: SourceFile): SourceFile[] => graph.outlineOf(file).imports
      .map(({ from }) => graph.resolve(file, from))
      .filter((target): target is SourceFile => target.kind === 'file' && target.owner === owner && !target.isLibrary);
    const importsForeign = (file: SourceFile): boolean =>
      graph.outlineOf(file).imports.some(({ from }) => from[0] !== '.' && from !== 'beanhost/view');

    const files = new Set([
      ...this.startingFiles(),
      ...owner.readFiles.filter((file) => file.module || importsForeign(file)),
      ...[...owner.importers ?? []].flatMap(({ readFiles }) => readFiles.flatMap(ownImportsOf)),
    ]);
    for (const file of files) for (const each of [file.holder, ...ownImportsOf(file)]) files.add(each);
    return new Set([...files].map(({ path }) => path));
  }

  /** Now, even in a lazy plugin, since a bean may later be asked for by code that cannot wait. */
  private runWhatAwaits(): void {
    const { graph, owner } = this;
    for (const file of this.startingFiles()) {
      if ([...graph.loadedWith([file], owner)].some((each) => graph.outlineOf(each).awaitsAt)) graph.run(file);
    }
  }

  /** Those from which the host's way into the plugin's code begins. */
  private startingFiles(): SourceFile[] {
    const { graph, owner } = this;
    const offered = graph.exportedBy(owner);
    return owner.readFiles.filter(
      (file) => file === offered || file.isEntry || graph.outlineOf(file).types.some(isDecorated) || graph.isReflected(file),
    );
  }

  /** With an index, all that it covers, as a scan of the source would have found. */
  private filesOfEntry(entry: SourceFile): SourceFile[] {
    // Reading the outline is what finds the index.
    this.graph.outlineOf(entry);
    return [...this.graph.loadedWith([entry, ...entry.indexed?.index.files.values() ?? []], entry.owner)];
  }

  /** The entry, or the files that the scan covers. */
  private get roots(): SourceFile[] {
    return (this.foundRoots ??= this.findRoots());
  }

  private findRoots(): SourceFile[] {
    const { graph, owner, plugin: { location, scan, entry } } = this;
    if (entry) {
      const path = resolve(location, entry);
      const file = isWithin(path, location) ? graph.openEntry(path, owner) : undefined;
      if (!file) throw missingPlace(location, 'entry', entry);
      return [file];
    }
    if (!scan) return graph.list(`${location}${sep}src`, owner) ?? graph.list(location, owner) ?? [];
    return [...new Set(scan.flatMap((each) => {
      const path = resolve(location, each);
      const files = isWithin(path, location) ? graph.list(path, owner) : undefined;
      if (!files) throw missingPlace(location, 'scan', each);
      return files;
    }))];
  }

  /** Goes through all of a plugin's files. Tells whether any has a fault that matters only if the file is run. */
  private survey(imports: Map<string, ForeignImport>, problems: Problem[], warnings: Problem[]): boolean {
    const { graph, owner, roots } = this;
    const hasEntry = roots[0]?.isEntry === true;
    const digested = hasEntry ? undefined : this.digests.apply(owner, roots);
    const files = hasEntry ? this.filesOfEntry(roots[0]) : roots.slice();
    let found: Set<SourceFile> | undefined;
    let hasLatentFaults = false;
    for (let index = 0; index < files.length; index++) {
      const file = files[index];
      let asked = digested?.[index];
      if (asked) {
        // Here, so that faults are found in the same order with a digest as without.
        owner.readFiles.push(file);
      } else {
        const outline = graph.outlineOf(file);
        const refusal = outline.unreadable ?? (outline.unrunnable?.code === 'syntax-error' ? outline.unrunnable : undefined);
        if (refusal && !outline.irrelevant) addProblem(problems, problemIn(file.path, refusal));
        else if (outline.unreadable || outline.unrunnable) hasLatentFaults = true;
        if (outline.awaitsAt) this.hasAwait = true;
        asked = outline.imports;
      }
      if (asked.length === 0) continue;

      for (const each of asked) {
        const target = graph.resolve(file, each.from);
        if (owner.ambiguousNames) noteAmbiguity(warnings, file, each);
        if (target.kind === 'file' && target.owner === owner) {
          found ??= new Set(files);
          if (target.isLibrary || each.content || found.has(target)) continue;
          found.add(target);
          files.push(target);
        } else if (target.kind === 'file' && target.owner.id !== undefined) {
          note(imports, target.owner.id, file, each);
        } else if (target.kind === 'missing' || (target.kind === 'library' && !target.file)) {
          if (target.name !== undefined && target.name !== owner.id && this.isPluginName(target.name)) {
            note(imports, target.name, file, each);
          }
          hasLatentFaults = true;
        }
      }
    }
    if (!hasEntry && !digested) this.digests.store(owner, roots);
    return hasLatentFaults;
  }

  /** A digested file has none, and a file that the host never runs is compiled by someone else. */
  private tsconfigWarnings(): Problem[] {
    const { graph, owner } = this;
    const faults = graph.tsconfigFaultsOf(owner).map((fault) =>
      ({ ...fault, code: 'invalid-tsconfig', summary: `This tsconfig is left out. ${fault.summary}` }));
    const warned = owner.readFiles.filter((file) => !file.isDigested && graph.warningsOf(file).length > 0);
    if (warned.length === 0) return faults;
    const used = this.hostFiles();
    return [...faults, ...warned.filter(({ path }) => used.has(path)).flatMap((file) => graph.warningsOf(file))];
  }

  private isPluginName(name: string): boolean {
    return this.graph.ownerNamed(name) !== undefined || this.plugin.dependencies?.includes(name) === true;
  }

  /** A plugin's folder may also hold its pages and its build scripts, whose imports are none of our business. */
  private checkWhatRuns(unresolved: Map<string, ForeignImport>, problems: Problem[]): void {
    const { graph, owner } = this;
    for (const file of graph.loadedWith(this.startingFiles(), owner)) {
      // A bundle has its dependencies inside.
      if (file.indexed?.index.bundle) continue;
      const outline = graph.outlineOf(file);
      const fault = outline.unreadable ?? outline.unrunnable;
      if (fault) addProblem(problems, problemIn(file.path, fault));
      for (const each of outline.imports) {
        const target = graph.resolve(file, each.from);
        if (target.kind !== 'missing' && (target.kind !== 'library' || target.file)) continue;
        const [name] = splitSpecifier(each.from);
        const isAbsentPlugin = target.name !== undefined && this.isPluginName(name) && !graph.ownerNamed(name);
        if (isAbsentPlugin || (!each.needed && target.name !== undefined)) continue;
        if (target.kind === 'missing' && target.name !== undefined && !this.isPluginName(name) && !isFrameworkName(name)) {
          note(unresolved, name, file, each);
        } else if (each.needed === 'at-load' || each.content) {
          problems.push(
            moduleNotFound(each.from, { kind: 'missing', name: undefined }, { file: file.path, line: each.line }).problem,
          );
        }
      }
    }
  }
}
