import type { SourcePosition } from '../../base/errors/problem';
import { ReflectedClass } from '../../metadata/reflected-class';
import type { Class, NamedType } from '../../metadata/types';
import type { InnerOrigin } from '../running/module-runner';
import type { ClassModel } from './class-model';

/** A class that a function or an expression made. It is reflected on, but for `implements`, which only its source tells. */
export class InnerClass extends ReflectedClass {
  private implemented: readonly NamedType[] | undefined;

  constructor(type: Class, private readonly origin: InnerOrigin, private readonly model: ClassModel) {
    super(type, model.reader);
  }

  override get owner(): string | undefined { return this.origin.file.owner.id; }
  override get position(): SourcePosition { return { file: this.origin.file.path, line: this.origin.line }; }

  override get interfaces(): readonly NamedType[] {
    const { file, implements: written } = this.origin;
    return (this.implemented ??= written.map((each) => this.model.typeReader.read(file, each)).filter((each) => each.kind === 'named'));
  }
}
