import { NONE, type Spelling } from '../../metadata/types';
import type { SourceFile } from '../files/source-file';
import { splitRef, toRef, type Ref } from '../summary';
import { placeOf } from './foreign-types';
import type { Linker } from './linker';

const MOST_RENAMES = 16;

/** Where a value is declared, under whichever name it is imported or kept in another constant. */
function placeOfValue(linker: Linker, file: SourceFile, ref: Ref, renames: number): string {
  const binding = linker.resolve(file, ref, 'value');
  if (binding.kind === 'global') return binding.path.join('.');
  if (binding.kind !== 'type' && binding.kind !== 'value') {
    return toRef(placeOf(binding.target) ?? binding.from.folder + binding.specifier, binding.path);
  }
  const name = binding.kind === 'value' ? binding.name : linker.summaries.outlineOf(binding.file).types[binding.index].name;
  const held = binding.kind === 'value' && renames < MOST_RENAMES ? linker.summaries.detailOf(binding.file).constants[name] : undefined;
  if (typeof held !== 'object' || held?.kind !== 'ref') return toRef(binding.file.path, [name, ...binding.rest]);
  const [specifier, path] = splitRef(held.ref);
  return placeOfValue(linker, binding.file, toRef(specifier, [...path, ...binding.rest]), renames + 1);
}

/** The spelling of `typeof value`. */
export function spellingOfValue(linker: Linker, file: SourceFile, ref: Ref, operator = 'typeof '): Spelling {
  const [specifier, path] = splitRef(ref);
  return {
    key: `value ${operator}${placeOfValue(linker, file, ref, 0)}`,
    text: operator + (path.join('.') || `import('${specifier}')`),
    parts: () => NONE,
  };
}
