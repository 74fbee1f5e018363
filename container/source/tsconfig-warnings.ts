// Two options are not followed, since released plugins count on what happens without them. These are the places where that shows.
import type { Problem } from '../base/errors/problem';
import type { SourceFile } from './files/source-file';
import type { Linker } from './linking/linker';
import { problemIn, type ClassFields, type FileProblem, type TypeOutline } from './summary';

/** The fields of a class's superclasses, as far as its own owner declares them. */
function inheritedBy(type: TypeOutline, from: SourceFile, linker: Linker, seen = new Set<TypeOutline>()): ClassFields[] {
  const written = type.extends;
  if (typeof written !== 'object' || written.kind !== 'named' || seen.has(type)) return [];
  const binding = linker.resolve(from, written.ref, 'value');
  if (binding.kind !== 'type' || binding.file.owner !== from.owner) return [];
  const base = linker.summaries.outlineOf(binding.file).types[binding.index];
  const fields = linker.summaries.detailOf(binding.file).classFields?.[base.name];
  return [...fields ? [fields] : [], ...inheritedBy(base, binding.file, linker, seen.add(type))];
}

function differenceAt({ name, isBare, reads }: ClassFields['fields'][number], inherited: readonly ClassFields[]): string | undefined {
  if (reads) return `"${name}" would be worked out before the parameter property "${reads}" is set`;
  if (inherited.some(({ accessors }) => accessors.includes(name))) return `"${name}" would hide the accessor of its superclass`;
  const isReset = isBare && inherited.some(({ values }) => values.includes(name));
  return isReset ? `"${name}" would be undefined, where it keeps the value that its superclass gave it` : undefined;
}

function fieldWarnings(file: SourceFile, linker: Linker): FileProblem[] {
  const { classFields = {} } = linker.summaries.detailOf(file);
  return linker.summaries.outlineOf(file).types.flatMap((type) => {
    const fields = Object.hasOwn(classFields, type.name) ? classFields[type.name].fields : [];
    const inherited = fields.length ? inheritedBy(type, file, linker) : [];
    return fields.flatMap((field) => {
      const difference = differenceAt(field, inherited);
      return difference === undefined ? [] : {
        code: 'fields-are-assigned',
        summary: `Class fields are assigned here, though the tsconfig has them defined (useDefineForClassFields). With tsc, ${difference}.`,
        line: field.line,
        fix: 'set "useDefineForClassFields": false, so that tsc agrees, or give the field its value in the constructor.',
      };
    });
  });
}

function importWarnings(file: SourceFile, linker: Linker): FileProblem[] {
  const { summaries, resolver } = linker;
  return (summaries.detailOf(file).droppedImports ?? []).flatMap(({ from, line }) => {
    const target = resolver.resolve(file, from);
    if (target.kind !== 'file' || target.owner !== file.owner || !summaries.detailOf(target).hasEffects) return [];
    return {
      code: 'import-dropped',
      summary: `No value of "${from}" is used, so this import does not run it, though the tsconfig keeps imports (verbatimModuleSyntax).`,
      line,
      fix: `add import '${from}' if it has to run, and else write "import type".`,
    };
  });
}

/** Where a file does not mean here what its tsconfig makes it mean. */
export function tsconfigWarnings(file: SourceFile, linker: Linker): Problem[] {
  const { definesFields, keepsImports, unknown } = linker.summaries.outlineOf(file).settings ?? {};
  return [
    ...(unknown && linker.summaries.detailOf(file).guesses) ?? [],
    ...definesFields ? fieldWarnings(file, linker) : [],
    ...keepsImports ? importWarnings(file, linker) : [],
  ].map((warning) => problemIn(file.path, warning));
}
