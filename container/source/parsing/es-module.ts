import { readSource } from '../files/read-source';
import { transform } from './swc';

/** One source file as an ES module, with its source map inline and its imports as written. Throws a `ContainerError`. */
export function compileToEsModule(file: string): string {
  return transform(readSource(file), file, { module: { type: 'es6' }, sourceMaps: 'inline' }).code;
}
