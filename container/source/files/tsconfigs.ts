import { dirname, relative, sep } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import type { Problem } from '../../base/errors/problem';
import { statOf } from '../../base/paths';
import { hashText } from '../cache/hash';
import { hasStamp, settledStampOf, type Stamp } from '../cache/source-cache';
import { isTypeScript } from '../parsing/swc';
import { NO_SETTINGS, settingsFrom, type CompilerSettings } from './compiler-settings';
import { foldersUpFrom } from './packages';
import type { SourceFile } from './source-file';
import type { SourceOwner } from './source-owner';
import { aliasesFrom, pathsFor, type Aliases } from './tsconfig-paths';
import { TsconfigReader, type Tsconfig } from './tsconfig-reader';

/** One tsconfig, as far as it counts here. */
interface Project extends Pick<Tsconfig, 'files' | 'include' | 'exclude'> {
  readonly file: string;
  readonly settings: CompilerSettings;
  /** A hash of the settings. */
  readonly tag: string;
  readonly aliases: Aliases;
}

/** A folder's tsconfig, and after it those that it refers to. It has none if it cannot be read. */
interface Solution {
  readonly projects: Project[];
  /** Where there are several: the one for each file that has been asked about. */
  readonly chosen: Record<string, number>;
}

/** All that has been found out about an owner's tsconfig files, as JSON. With it a warm start reads none of them. */
export interface TsconfigRecord {
  /** Each file that was looked for, with its stamp if it was there. */
  readonly inputs: [path: string, stamp: Stamp | null][];
  readonly solutions?: [file: string, solution: Solution][];
  readonly faults?: Problem[];
}

function coverageOf({ file, files, include, exclude }: Project): (path: string) => unknown {
  const { createFilesMatcher } = require('get-tsconfig') as typeof import('get-tsconfig');
  const local = (paths: string[] | undefined): string[] | undefined =>
    paths?.map((path) => relative(dirname(file), path).replaceAll(sep, '/') || '**/*');
  const config = { files: local(files), include: local(include), exclude: local(exclude), compilerOptions: { allowJs: true } };
  const matches = createFilesMatcher({ path: file, config }, process.platform === 'linux');
  return (path) => files?.includes(path) || matches(path.replaceAll(sep, '/'));
}

/** The tsconfig files of one owner. */
class Tsconfigs {
  /** Why some of them could not be read. Those count as absent. */
  faults: Problem[] = [];
  /** A file with no stamp is too fresh to have one. */
  private inputs = new Map<string, Stamp | null | undefined>();
  private solutions: Map<string, Solution> | undefined;
  private coverage: Map<Project, (path: string) => unknown> | undefined;
  private latest: { file: SourceFile; solution: Solution | undefined } | undefined;

  /** The paths that `paths` and `baseUrl` offer for a specifier. */
  aliasesFor(file: SourceFile, specifier: string): string[] {
    // Editors and bundlers go by the tsconfig that refers to the others, so authors often put their paths there.
    return [...new Set([this.projectOf(file), this.solutionOf(file)?.projects[0]])].flatMap((project) => {
      if (project?.aliases.fault) throw new ContainerError(project.aliases.fault);
      return project ? pathsFor(project.aliases, specifier) : [];
    });
  }

  settingsOf(file: SourceFile): CompilerSettings {
    return this.projectOf(file)?.settings ?? NO_SETTINGS;
  }

  /** Differs where the settings do, and is empty with no tsconfig. */
  tagOf(file: SourceFile): string {
    return this.projectOf(file)?.tag ?? '';
  }

  /** Nothing while a file is so fresh that an edit might not show in its stamp. */
  toRecord(): TsconfigRecord | undefined {
    if ([...this.inputs.values()].includes(undefined)) return undefined;
    const inputs = [...this.inputs] as TsconfigRecord['inputs'];
    return { inputs, solutions: this.solutions && [...this.solutions], faults: this.faults.length ? this.faults : undefined };
  }

  /** Takes the record in place of the files, unless one of those has come, gone or changed. Tells whether it did. */
  restore({ inputs, solutions, faults = [] }: TsconfigRecord): boolean {
    for (const [path, stamp] of inputs) {
      const stats = statOf(path);
      if (stats?.isFile() ? !stamp || !hasStamp({ stamp }, stats) : stamp) return false;
    }
    this.inputs = new Map(inputs);
    this.solutions = solutions && new Map(solutions);
    this.faults = faults;
    return true;
  }

  private exists(path: string): boolean {
    if (!this.inputs.has(path)) {
      const stats = statOf(path);
      this.inputs.set(path, stats?.isFile() ? settledStampOf(stats) : null);
    }
    return this.inputs.get(path) !== null;
  }

  private projectOf(file: SourceFile): Project | undefined {
    const solution = this.solutionOf(file);
    if (!solution || solution.projects.length < 2) return solution?.projects[0];
    return solution.projects[(solution.chosen[file.path] ??= this.choose(solution.projects, file.path))];
  }

  private choose(projects: readonly Project[], path: string): number {
    const coverage = (this.coverage ??= new Map());
    const [{ files, include }] = projects;
    const index = projects.findIndex((project, at) => {
      // One that lists nothing covers all, and so also what it leaves to the others.
      if (at === 0 && !files && !include) return false;
      if (!coverage.has(project)) coverage.set(project, coverageOf(project));
      return coverage.get(project)!(path);
    });
    // A file that is only imported. A tsconfig that compiles nothing itself has no options for it.
    return index >= 0 ? index : files?.length === 0 && !include?.length ? 1 : 0;
  }

  private solutionOf(file: SourceFile): Solution | undefined {
    if (this.latest?.file !== file) this.latest = { file, solution: this.nearest(file) };
    return this.latest.solution;
  }

  private nearest({ owner, path, folder: own }: SourceFile): Solution | undefined {
    const names = isTypeScript(path) ? ['tsconfig.json'] : ['tsconfig.json', 'jsconfig.json'];
    if (path === owner.location) return undefined;
    for (const folder of foldersUpFrom(own, owner.contains(path) ? owner.location : undefined)) {
      const file = names.map((name) => (folder.endsWith(sep) ? folder : folder + sep) + name).find((each) => this.exists(each));
      if (file === undefined) continue;
      const solutions = (this.solutions ??= new Map());
      if (!solutions.has(file)) solutions.set(file, { projects: this.readProjects(file), chosen: {} });
      return solutions.get(file);
    }
    return undefined;
  }

  private readProjects(first: string): Project[] {
    const reader = new TsconfigReader((path) => this.exists(path), (problem) => this.faults.push(problem));
    const projects: Project[] = [];
    const pending = new Set([first]);
    for (const file of pending) {
      const config = this.exists(file) ? reader.read(file) : undefined;
      if (!config) continue;
      const { files, include, exclude, references = [] } = config;
      // A jsconfig is written for the editor, and does not choose a kind of decorators.
      const settings = { ...settingsFrom(config), ...(file.endsWith(`${sep}jsconfig.json`) && { standardDecorators: undefined }) };
      const tag = hashText(JSON.stringify(settings));
      projects.push({ file, settings, tag, aliases: aliasesFrom(config, file), files, include, exclude });
      for (const each of references) pending.add(each);
    }
    return projects;
  }
}

const byOwner = new WeakMap<SourceOwner, Tsconfigs>();

export function tsconfigsOf(owner: SourceOwner): Tsconfigs {
  if (!byOwner.has(owner)) byOwner.set(owner, new Tsconfigs());
  return byOwner.get(owner)!;
}
