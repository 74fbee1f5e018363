import { AnnotationType, AnnotationUse } from '../../metadata/annotations/model';
import { ContainerError } from '../../base/errors/errors';
import { didYouMean } from '../../base/errors/near-matches';
import type { SourcePosition } from '../../base/errors/problem';
import { NONE } from '../../metadata/types';
import { moduleNotFound } from '../files/resolver';
import type { SourceFile } from '../files/source-file';
import { problemIn, splitRef, type Annotatable, type DecoratorSummary, type Ref, type TypeShape } from '../summary';
import type { ClassModel } from './class-model';
import { DYNAMIC } from './evaluator';
import type { Binding } from './linker';

/** Runs the module, and gives what its decorators left on the place in question. */
export type RecordedUses = () => readonly AnnotationUse[];

const THIRD_PARTY = Symbol('third party');

/** Turns the decorators that are written in one place into annotations. */
export class AnnotationReader {
  /** `@Component()` from beanhost is the same in every file, so one object serves all. */
  private readonly plainUses = new Map<Ref, AnnotationUse>();
  /** So does one list of such annotations, and all that is worked out from it. */
  private readonly plainLists = new Map<string, readonly AnnotationUse[]>();
  private latest: { decorators: TypeShape['decorators']; uses: readonly AnnotationUse[] } = { decorators: undefined, uses: NONE };

  constructor(private readonly model: ClassModel) {}

  /** A class's annotations, if all are known from other files and mean the same in every file. */
  plain({ decorators }: TypeShape): readonly AnnotationUse[] | undefined {
    if (!decorators) return NONE;
    if (decorators === this.latest.decorators) return this.latest.uses;
    if (!decorators.every((each) => typeof each === 'string' && this.plainUses.has(each))) return undefined;
    const key = decorators.join(' ');
    let uses = this.plainLists.get(key);
    if (!uses) this.plainLists.set(key, (uses = decorators.map((each) => this.plainUses.get(each as Ref)!)));
    this.latest = { decorators, uses };
    return uses;
  }

  read(file: SourceFile, { decorators, line }: Annotatable, recorded: RecordedUses): readonly AnnotationUse[] {
    if (!decorators) return NONE;
    const uses: AnnotationUse[] = [];
    for (const decorator of decorators) {
      const use =
        (typeof decorator === 'string' && this.plainUses.get(decorator)) || this.readOne(file, decorator, line, uses, recorded);
      if (use === DYNAMIC) return recorded();
      if (use !== THIRD_PARTY) uses.push(use);
    }
    // A copy has no spare capacity, and this is kept for every class.
    return uses.slice();
  }

  private readOne(
    file: SourceFile, decorator: DecoratorSummary, ownerLine: number, before: readonly AnnotationUse[], recorded: RecordedUses,
  ): AnnotationUse | typeof DYNAMIC | typeof THIRD_PARTY {
    const { evaluator, linker } = this.model;
    const { expr, line } =
      typeof decorator === 'string'
        ? { expr: { kind: 'call', callee: decorator, args: NONE } as const, line: ownerLine }
        : decorator;
    if (typeof expr !== 'object' || (expr?.kind !== 'call' && expr?.kind !== 'ref')) {
      return linker.reachesFramework(file) ? DYNAMIC : THIRD_PARTY;
    }

    const position = { file: file.holder.path, line };
    const ref = expr.kind === 'call' ? expr.callee : expr.ref;
    const binding = linker.resolve(file, ref, 'value');
    const value = evaluator.valueBehind(binding);
    if (value instanceof AnnotationUse && expr.kind === 'ref') return value;
    if (!(value instanceof AnnotationType)) return this.mayWrap(binding, splitRef(ref)[1].join('.'), position) ? DYNAMIC : THIRD_PARTY;
    if (expr.kind !== 'call') {
      throw new ContainerError({
        code: 'invalid-annotation',
        summary: `@${value.name} has no brackets.`,
        position,
        fix: `write @${value.name}().`,
      });
    }
    if (typeof decorator === 'string') {
      const use = value.use(NONE);
      if (binding.kind === 'export' && binding.target.kind === 'provided' && binding.from === file) this.plainUses.set(decorator, use);
      return use;
    }
    const occurrence = before.filter(({ type }) => type.name === value.name).length;
    return new AnnotationUse(value, (mayRun) => {
      const args = evaluator.argumentsOf(file, value, expr.args);
      if (args !== DYNAMIC) return args;
      if (!mayRun) return undefined;
      const twin = recorded().filter(({ type }) => type.name === value.name)[occurrence];
      if (twin) return twin.arguments;
      throw new ContainerError({
        code: 'invalid-annotation',
        summary: `The arguments of @${value.name} cannot be read from the source, and running the module did not apply it.`,
        position,
        fix: 'use literals or constants as its arguments.',
      });
    }, position);
  }

  /** Whether a decorator that is no annotation could apply one. Throws if it does not exist at all. */
  private mayWrap(binding: Binding, name: string, position: SourcePosition): boolean {
    const { linker, foreign } = this.model;
    const unknown = (summary: string, fix: string): ContainerError =>
      new ContainerError({ code: 'unknown-decorator', summary, position, fix });
    const importOf = (wanted: string): string | undefined => {
      const provider = linker.resolver.providerOf(wanted);
      return provider && `import ${wanted} from "${provider}".`;
    };
    if (binding.kind === 'type' || binding.kind === 'value') return linker.reachesFramework(binding.file);
    if (binding.kind === 'global') {
      if (binding.path[0] in globalThis) return false;
      throw unknown(`@${name} is neither imported nor declared.`, importOf(name) ?? `import ${name}.`);
    }
    const { target, specifier, path } = binding;
    if (target.kind === 'missing') throw moduleNotFound(specifier, target, position);
    const outline = target.kind === 'file' ? linker.summaries.outlineOf(target) : undefined;
    if (target.kind === 'file' && outline?.unreadable) throw new ContainerError(problemIn(target.path, outline.unreadable));
    if (binding.kind === 'absent' || (target.kind === 'provided' && foreign.valueOf(binding) === undefined)) {
      const known = Object.keys(target.kind === 'provided' ? target.exports : (outline?.exports ?? {}));
      throw unknown(
        `"${specifier}" does not export ${path.join('.')}.${didYouMean(path[0] ?? '', known)}`,
        importOf(path.join('.')) ?? 'correct the name, or the module that it is imported from.',
      );
    }
    return target.kind === 'file'
      ? linker.reachesFramework(target)
      : target.kind === 'provided' || (target.kind === 'library' && target.usesFramework);
  }
}
