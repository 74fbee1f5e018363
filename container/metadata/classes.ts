import type { ClassMetadata } from './class-metadata';
import type { ClassPath } from './class-path';
import type { MetadataReader } from './metadata-reader';
import type { Class } from './types';

/** The class path that a context uses. A parent context, or the host, puts its own in the place of the first. */
export class Classes {
  constructor(public path: ClassPath) {}

  get reader(): MetadataReader {
    return this.path.types;
  }

  of(type: Class | ClassMetadata): ClassMetadata {
    return this.path.types.of(type);
  }
}
