import { HOLE, intersected, type Limits, type TypeRef } from './types';

/** What the source says of a type beyond its `kind`. Each part is there only for the types that it is about. */
export interface TypeDetails {
  /** `T`, for `keyof T`. */
  readonly keysOf?: TypeRef;
  /** The members of `A & B`. */
  readonly allOf?: readonly TypeRef[];
  /** The members of a union whose `kind` is not `union`, because they all have the same. */
  readonly anyOf?: readonly TypeRef[];
  /** `T`, for an object type, an interface or a class with its own `[key: string]: T`. */
  readonly indexType?: TypeRef;
  /** For a method's type parameter: its default, else its bound. */
  readonly standsFor?: TypeRef;
  /** The same for each type parameter of a named type. */
  readonly parametersStandFor?: readonly (TypeRef | undefined)[];
  /** Whether it says something that cannot be read, as a mapped type or a package's type does, and `unknown` does not. */
  readonly isUnreadable: boolean;
}

const standIn = (limits: Limits | undefined): TypeRef | undefined => limits?.fallback ?? limits?.bound;

/** For a mechanism that works from declared types, as a mapper of rows does. */
export function describeType(type: TypeRef): TypeDetails {
  const { spelling } = type;
  const allOf = intersected(type);
  if (type.kind === 'named') {
    const { indexType, typeLimits, position, owner, declaresInterfaces } = type.declaration;
    const isUnreadable = position !== undefined && owner === undefined && !declaresInterfaces;
    return { allOf, indexType, parametersStandFor: typeLimits.map(standIn), isUnreadable };
  }
  return {
    allOf,
    keysOf: spelling?.key === `keyof${HOLE}` ? spelling.parts()[0] : undefined,
    anyOf: spelling?.key === '|' ? spelling.parts() : undefined,
    indexType: type.indexType,
    standsFor: type.kind === 'variable' ? standIn(type.unsaid) : undefined,
    isUnreadable: type.kind === 'unknown' && spelling !== undefined,
  };
}
