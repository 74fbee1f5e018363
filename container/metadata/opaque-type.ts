import { ContainerError } from '../base/errors/errors';
import { ClassMetadata } from './class-metadata';
import { NONE, type Class, type NamedType } from './types';

/** A type that is known by name alone: one of beanhost's interfaces, a global such as `Record`, or a library's type. */
export class OpaqueType extends ClassMetadata {
  readonly kind: ClassMetadata['kind'] = 'interface';
  readonly isAbstract = true;
  readonly position = undefined;
  readonly owner = undefined;
  readonly annotations = NONE;
  readonly superclass = undefined;
  readonly aliasOf = undefined;
  readonly constructorParameters = undefined;
  readonly fields = NONE;
  readonly methods = NONE;
  readonly memberClasses = NONE;
  readonly declaresInterfaces = true;
  readonly methodNames = NONE;
  readonly hasAnnotatedMembers = false;

  constructor(
    readonly className: string,
    readonly interfaces: readonly NamedType[] = NONE,
    readonly typeParameters: readonly string[] = NONE,
  ) {
    super();
  }

  loadClass(): Class {
    throw new ContainerError({
      code: 'not-a-class',
      summary: `${this.className} is only a type, and does not exist at run time.`,
      fix: 'use a class here.',
    });
  }
}
