import type { SourcePosition } from '../base/errors/problem';
import type { ClassMetadata } from './class-metadata';
import { ReflectedClass } from './reflected-class';
import type { Class } from './types';

/** Where a class that can only be reflected on was loaded from. */
export interface ClassOrigin {
  readonly position: SourcePosition;
  readonly owner: string | undefined;
}

/** Gives the one `ClassMetadata` of a run-time class: the static reader's if it has bound one, else the reflective reader's. */
export class MetadataReader {
  /** Rises when a class that was already reflected on gets bound, so that whatever was worked out from it is dropped. */
  revision = 0;
  /** Asked before reflecting, so that a class that another loader ran can be matched with its scanned source. */
  findStatic: ((type: Class) => ClassMetadata | undefined) | undefined;
  private readonly known = new WeakMap<Class, ClassMetadata>();
  private origins: WeakMap<Class, ClassOrigin> | undefined;

  of(type: Class | ClassMetadata): ClassMetadata {
    if (typeof type !== 'function') return type;
    let metadata = this.known.get(type);
    if (!metadata) this.known.set(type, (metadata = this.findStatic?.(type) ?? new ReflectedClass(type, this)));
    return metadata;
  }

  bind(type: Class, metadata: ClassMetadata): void {
    const before = this.known.get(type);
    if (before && before !== metadata) this.revision++;
    this.known.set(type, metadata);
  }

  setOrigin(type: Class, origin: ClassOrigin): void {
    (this.origins ??= new WeakMap()).set(type, origin);
  }

  originOf(type: Class): ClassOrigin | undefined {
    return this.origins?.get(type);
  }
}
