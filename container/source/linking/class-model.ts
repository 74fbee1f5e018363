import { ContainerError } from '../../base/errors/errors';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { MetadataReader } from '../../metadata/metadata-reader';
import type { SourceFile } from '../files/source-file';
import type { ModuleRunner } from '../running/module-runner';
import type { ProgramLoader } from '../running/program-loader';
import { isOffered, problemIn } from '../summary';
import { AnnotationReader } from './annotation-reader';
import { Evaluator } from './evaluator';
import { ForeignTypes } from './foreign-types';
import type { Linker } from './linker';
import { Mixins } from './mixins';
import { RuntimeValues } from './runtime-values';
import { SourceClass } from './source-class';
import { TypeReader } from './type-reader';

/** The declarations of all files, and the parts that give them meaning. Those refer to each other through this. */
export class ClassModel {
  readonly foreign: ForeignTypes;
  readonly evaluator: Evaluator;
  readonly annotations: AnnotationReader;
  readonly typeReader: TypeReader;
  readonly runtime: RuntimeValues;
  readonly mixins: Mixins;

  constructor(readonly reader: MetadataReader, readonly linker: Linker, runner: ModuleRunner, program: ProgramLoader) {
    this.foreign = new ForeignTypes(reader, runner);
    this.evaluator = new Evaluator(this);
    this.annotations = new AnnotationReader(this);
    this.typeReader = new TypeReader(this);
    this.runtime = new RuntimeValues(this, runner, program);
    this.mixins = new Mixins(this, runner);
  }

  /** In the order of the file's outline. */
  classesOf(file: SourceFile): readonly SourceClass[] {
    if (!file.classes) {
      file.classes = this.linker.summaries.outlineOf(file).types.map((type, index) => new SourceClass(this, file, index, type.name, type));
      if (file.classes.length) this.runtime.declared(file, file.classes);
    }
    return file.classes;
  }

  /** The classes that a scan finds in these files. Runs those that cannot be read statically. */
  scan(files: Iterable<SourceFile>): ClassMetadata[] {
    const found: ClassMetadata[] = [];
    for (const file of files) {
      if (file.isDigested) {
        for (const each of file.classes!) if (each.shape.offered) found.push(each);
        continue;
      }
      const outline = this.linker.summaries.outlineOf(file);
      if (outline.unreadable && !outline.irrelevant) throw new ContainerError(problemIn(file.path, outline.unreadable));
      if (this.linker.isReflected(file)) {
        this.runtime.run(file);
        for (const each of this.runtime.reflectedIn(file)) found.push(each);
      } else {
        for (const part of file.parts) {
          for (const each of this.classesOf(part)) if (isOffered(each.outline, part.outline!)) found.push(each);
        }
      }
    }
    return found;
  }
}
