import type { SourceFile } from '../files/source-file';
import type { Linker } from '../linking/linker';
import type { DecoratorSummary, Expr, Ref } from '../summary';

function refsIn(expr: Expr | Expr[] | undefined): Ref[] {
  if (typeof expr !== 'object' || expr === null) return [];
  if (Array.isArray(expr)) return expr.flatMap(refsIn);
  if (expr.kind === 'ref') return [expr.ref];
  if (expr.kind === 'thunk') return [];
  return [...expr.kind === 'call' ? [expr.callee] : [], ...Object.values(expr).flatMap((part) => refsIn(part as Expr))];
}

const refsOfDecorator = (decorator: DecoratorSummary): Ref[] =>
  typeof decorator === 'string' ? [decorator] : refsIn(decorator.expr);

// Each candidate costs a walk of the cycle.
const MAX_CANDIDATES = 200;

/**
 * Files that import each other work or fail by which of them runs first. A program has one entry, and its author has made that
 * work; a scan would start anywhere. So where the wanted file would fail as the first, this finds one in its cycle that does not.
 */
export class LoadOrder {
  /** Files from which no cycle can be reached. */
  private readonly acyclic = new WeakSet<SourceFile>();
  private readonly needs = new WeakMap<SourceFile, SourceFile[]>();

  constructor(private readonly linker: Linker) {}

  firstToRun(file: SourceFile): SourceFile {
    if (this.isAcyclic(file, new Set()) || this.works(file, file)) return file;
    // The wanted file would run all of these anyway. One that leads back to it runs the whole cycle.
    const reachable = [...this.linker.closure([file], ({ needed }, target) => needed === 'at-load' && !target.module)];
    return reachable.slice(1, MAX_CANDIDATES).find((each) => this.works(each, file)) ?? file;
  }

  private importsOf(file: SourceFile): SourceFile[] {
    const files: SourceFile[] = [];
    for (const { from, needed } of this.linker.summaries.outlineOf(file).imports) {
      const target = needed === 'at-load' ? this.linker.resolver.resolve(file, from) : undefined;
      if (target?.kind === 'file' && !target.module) files.push(target);
    }
    return files;
  }

  private isAcyclic(file: SourceFile, path: Set<SourceFile>): boolean {
    if (this.acyclic.has(file)) return true;
    if (path.has(file)) return false;
    path.add(file);
    if (!this.importsOf(file).every((each) => this.isAcyclic(each, path))) return false;
    this.acyclic.add(file);
    return true;
  }

  /** Whether, starting at `entry`, `wanted` runs and every file finds finished the files whose values it needs at once. */
  private works(entry: SourceFile, wanted: SourceFile): boolean {
    const started = new Set<SourceFile>();
    const finished = new Set<SourceFile>();
    const run = (file: SourceFile): boolean => {
      if (started.has(file)) return true;
      started.add(file);
      if (!this.importsOf(file).every(run)) return false;
      finished.add(file);
      return this.needsOf(file).every((needed) => finished.has(needed) || needed.module !== undefined);
    };
    return run(entry) && finished.has(wanted);
  }

  /** The files that declare a file's superclasses, and what its decorators and constants name. */
  private needsOf(file: SourceFile): SourceFile[] {
    let needs = this.needs.get(file);
    if (needs) return needs;
    const { summaries } = this.linker;
    const { types, constants } = summaries.detailOf(file);
    const members = types.flatMap(({ fields = [], methods = [] }) =>
      [...fields, ...methods, ...methods.flatMap(({ parameters }) => parameters)]);
    const outlines = summaries.outlineOf(file).types;
    const refs = [
      ...outlines.flatMap((type) => (typeof type.extends === 'object' && type.extends.kind === 'named' ? [type.extends.ref] : [])),
      ...outlines.flatMap(({ statics = [] }) => statics),
      ...[...outlines, ...outlines.flatMap(({ parameters = [] }) => parameters), ...members]
        .flatMap(({ decorators = [] }) => decorators.flatMap(refsOfDecorator)),
      ...refsIn(Object.values(constants)),
    ];
    needs = refs
      .map((ref) => this.linker.resolve(file, ref, 'value'))
      .flatMap((binding) => ('file' in binding ? [binding.file] : []));
    this.needs.set(file, needs);
    return needs;
  }
}
