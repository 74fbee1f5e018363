import { resolve, sep } from 'node:path';
import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { problemOf } from '../base/errors/thrown';
import { isWithin } from '../base/paths';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Digests } from './digests';
import { splitSpecifier } from './files/packages';
import { isFrameworkName, moduleNotFound } from './files/resolver';
import { type SourceFile, type Unit } from './files/source-file';
import type { SourceTree } from './files/source-tree';
import type { ClassModel } from './linking/class-model';
import type { ForeignImport, PluginContents } from './plugin-source';
import { isDecorated, problemIn, type ImportSummary } from './summary';

function note(imports: Map<string, ForeignImport>, name: string, file: SourceFile, { line, needed }: ImportSummary): void {
  const optional = needed === 'on-demand';
  const known = imports.get(name);
  if (!known || (known.optional && !optional)) imports.set(name, { name, position: { file: file.path, line }, optional });
}

/** One for each file: a damaged index would otherwise be reported for all that it covers. */
function addProblem(problems: Problem[], problem: Problem): void {
  if (!problems.some(({ position }) => position?.file === problem.position?.file)) problems.push(problem);
}

function missingPlace(unit: Unit, key: string, path: string): ContainerError {
  return new ContainerError({
    code: 'source-not-found',
    summary: `"beanhost.${key}" names ${path}, which is not in the plugin.`,
    position: { file: `${unit.location}${sep}package.json`, line: 1 },
    fix: key === 'entry' ? 'build the plugin, or correct the path.' : 'correct the path.',
  });
}

/** Reads whole plugins: which files are theirs, what those ask for, and what is wrong with them. */
export class PluginReader {
  private readonly roots = new Map<Unit, SourceFile[]>();

  constructor(private readonly tree: SourceTree, private readonly model: ClassModel, private readonly digests: Digests) {}

  read(unit: Unit): PluginContents {
    const imports = new Map<string, ForeignImport>();
    const unresolved = new Map<string, ForeignImport>();
    const problems: Problem[] = [];
    try {
      if (this.survey(unit, imports, problems)) this.checkWhatRuns(unit, unresolved, problems);
    } catch (thrown) {
      problems.push(
        problemOf(thrown, {
          code: 'unreadable-file',
          summary: 'Reading the plugin failed',
          fix: 'check that you may read its files.',
        }),
      );
    }
    return { imports: [...imports.values()], unresolved: [...unresolved.values()], problems };
  }

  classesOf(unit: Unit): ClassMetadata[] {
    const { linker, runtime } = this.model;
    const roots = this.rootsOf(unit);
    if (!unit.plugin?.entry) return this.model.scan(roots);
    const [entry] = roots;
    const isRun = linker.isReflected(entry);
    if (isRun) runtime.run(entry);
    const files = isRun ? unit.readFiles.filter((file) => file.module?.loaded) : this.filesOfEntry(entry);
    return this.model.scan(files.filter((file) => file.holder === file).sort((a, b) => (a.path < b.path ? -1 : 1)));
  }

  /** With an index, all that it covers, as a scan of the source would have found. */
  private filesOfEntry(entry: SourceFile): SourceFile[] {
    const { linker } = this.model;
    linker.summaries.outlineOf(entry);
    const roots = [entry, ...entry.indexed?.index.files.values() ?? []];
    return [...linker.closure(roots, ({ needed }, target) => needed === 'at-load' && target.unit === entry.unit)];
  }

  private rootsOf(unit: Unit): SourceFile[] {
    let roots = this.roots.get(unit);
    if (!roots) this.roots.set(unit, (roots = this.findRoots(unit)));
    return roots;
  }

  private findRoots(unit: Unit): SourceFile[] {
    const { location, scan, entry } = unit.plugin!;
    if (entry) {
      const path = resolve(location, entry);
      const file = isWithin(path, location) ? this.model.linker.resolver.probe(path, unit, false, false) : undefined;
      if (!file) throw missingPlace(unit, 'entry', entry);
      file.isEntry = true;
      return [file];
    }
    if (!scan) return this.tree.list(`${location}${sep}src`, unit) ?? this.tree.list(location, unit) ?? [];
    return [...new Set(scan.flatMap((each) => {
      const path = resolve(location, each);
      const files = isWithin(path, location) ? this.tree.list(path, unit) : undefined;
      if (!files) throw missingPlace(unit, 'scan', each);
      return files;
    }))];
  }

  /** Goes through all of a plugin's files. Tells whether any has a fault that matters only if the file is run. */
  private survey(unit: Unit, imports: Map<string, ForeignImport>, problems: Problem[]): boolean {
    const { summaries, resolver } = this.model.linker;
    const roots = this.rootsOf(unit);
    const hasEntry = roots[0]?.isEntry === true;
    const digested = hasEntry ? undefined : this.digests.apply(unit, roots);
    const files = hasEntry ? this.filesOfEntry(roots[0]) : roots.slice();
    let found: Set<SourceFile> | undefined;
    let hasDoubts = false;
    for (let index = 0; index < files.length; index++) {
      const file = files[index];
      let asked = digested?.[index];
      if (asked) {
        unit.readFiles.push(file);
      } else {
        const outline = summaries.outlineOf(file);
        const refusal = outline.unreadable ?? (outline.unrunnable?.code === 'syntax-error' ? outline.unrunnable : undefined);
        if (refusal && !outline.irrelevant) addProblem(problems, problemIn(file.path, refusal));
        else if (outline.unreadable || outline.unrunnable) hasDoubts = true;
        asked = outline.imports;
      }
      if (asked.length === 0) continue;

      for (const each of asked) {
        const target = resolver.resolve(file, each.from);
        if (target.kind === 'file' && target.unit === unit) {
          found ??= new Set(files);
          if (target.isLibrary || found.has(target)) continue;
          found.add(target);
          files.push(target);
        } else if (target.kind === 'file' && target.unit.id !== undefined) {
          note(imports, target.unit.id, file, each);
          (target.unit.importers ??= new Set()).add(unit);
        } else if (target.kind === 'missing' || (target.kind === 'library' && !target.file)) {
          if (target.name !== undefined && target.name !== unit.id && this.isPluginName(unit, target.name)) {
            note(imports, target.name, file, each);
          }
          hasDoubts = true;
        }
      }
    }
    if (!hasEntry && !digested) this.digests.store(unit, roots);
    return hasDoubts;
  }

  private isPluginName(unit: Unit, name: string): boolean {
    return this.tree.plugins.has(name) || unit.plugin?.dependencies?.includes(name) === true;
  }

  /** A plugin's folder may also hold its pages and its build scripts, whose imports are none of our business. */
  private checkWhatRuns(unit: Unit, unresolved: Map<string, ForeignImport>, problems: Problem[]): void {
    const { linker } = this.model;
    const { summaries, resolver } = linker;
    const offered = resolver.entryOf(unit);
    const starts = unit.readFiles.filter(
      (file) => file === offered || file.isEntry || summaries.outlineOf(file).types.some(isDecorated) || linker.isReflected(file),
    );
    for (const file of linker.closure(starts, ({ needed }, target) => needed === 'at-load' && target.unit === unit)) {
      // A bundle has its dependencies inside.
      if (file.indexed?.index.bundle) continue;
      const outline = summaries.outlineOf(file);
      const fault = outline.unreadable ?? outline.unrunnable;
      if (fault) addProblem(problems, problemIn(file.path, fault));
      for (const each of outline.imports) {
        const target = resolver.resolve(file, each.from);
        if (target.kind !== 'missing' && (target.kind !== 'library' || target.file)) continue;
        const [name] = splitSpecifier(each.from);
        const isAbsentPlugin = target.name !== undefined && this.isPluginName(unit, name) && !this.tree.plugins.has(name);
        if (isAbsentPlugin || (!each.needed && target.name !== undefined)) continue;
        if (target.kind === 'missing' && target.name !== undefined && !this.isPluginName(unit, name) && !isFrameworkName(name)) {
          note(unresolved, name, file, each);
        } else if (each.needed === 'at-load') {
          problems.push(
            moduleNotFound(each.from, { kind: 'missing', name: undefined }, { file: file.path, line: each.line }).problem,
          );
        }
      }
    }
  }
}
