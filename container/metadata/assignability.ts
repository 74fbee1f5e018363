import type { ParameterMetadata } from './class-metadata';
import { asSupertypes, completed, substitute } from './generics';
import { ReflectedClass } from './reflected-class';
import { alternatives, intersected, isBuiltIn, isNothing, isOpen, UNKNOWN, type NamedType, type PropertyType, type TypeRef } from './types';

type IsSame = (one: TypeRef, other: TypeRef) => boolean;

/** Below this, members are taken to agree. Types may hold themselves. */
const DEEPEST = 3;
const SAMPLES: Partial<Record<string, unknown>> = { string: '', number: 0, boolean: true, bigint: 0n, symbol: Symbol.iterator };

const primitiveOf = (type: TypeRef): string | undefined =>
  (type.kind === 'literal' ? typeof type.value : type.kind in SAMPLES ? type.kind : undefined);

/** Its source was not read: it is a library's type or a global one. */
const isForeign = ({ declaration }: NamedType): boolean => !declaration.position || !declaration.declaresInterfaces;

/** It may stand for anything, a primitive too. */
function isUnread(type: TypeRef): boolean {
  return type.kind === 'unknown' || (type.kind === 'named' && isForeign(type) && !(type.declaration instanceof ReflectedClass));
}

function aliased(type: TypeRef): TypeRef | undefined {
  return type.kind === 'named' && type.declaration.aliasOf ? substitute(type.declaration.aliasOf, completed(type, false)) : undefined;
}

/** Those that can be seen, the nearest first. `undefined` among them stands for any that cannot. */
function membersOf(type: TypeRef): (PropertyType | undefined)[] {
  const inner = intersected(type) ?? aliased(type);
  if (inner) return [inner].flat().flatMap(membersOf);
  if (type.kind === 'object') return type.spelling ? [...type.properties, undefined] : [...type.properties];
  if (type.kind !== 'named' || isForeign(type)) return [undefined];
  const whole = completed(type, false);
  const { fields, methods, constructorParameters = [], superclass, interfaces, kind } = type.declaration;
  return [
    ...fields.filter(({ isStatic }) => !isStatic).map((each) => ({ ...each, type: substitute(each.type, whole) })),
    ...methods.filter(({ isStatic }) => !isStatic).map(({ name, optional }) => ({ name, type: UNKNOWN, optional })),
    // Any of them may be a property.
    ...constructorParameters.map(({ name = '' }) => ({ name, type: UNKNOWN, optional: true })),
    ...[...(superclass ? [superclass] : []), ...interfaces].flatMap((parent) => membersOf(substitute(parent, whole)))
      .map((member) => (member && kind === 'class' && !superclass ? { ...member, optional: true } : member)),
  ];
}

const requiredOf = (type: TypeRef): PropertyType[] => membersOf(type).filter((member): member is PropertyType => member?.optional === false);
const isClassType = (type: TypeRef): boolean => type.kind === 'named' && type.declaration.kind === 'class';

class Assignability {
  /** `onDoubt` is told when something is taken to be there that cannot be seen. */
  constructor(private readonly isSame: IsSame, private readonly onDoubt?: () => void, private readonly depth = 0) {}

  holds(from: TypeRef, to: TypeRef): boolean {
    if (isOpen(from) || this.depth > DEEPEST) return true;
    if (isOpen(to)) return !to.unsaid?.bound || this.holds(from, to.unsaid.bound);
    const [sources, targets] = [alternatives(from), alternatives(to)];
    if (sources.length > 1 || targets.length > 1) return sources.every((one) => targets.some((other) => this.holds(one, other)));
    if (to.spelling?.key === 'object') return !primitiveOf(from) && !isNothing(from);
    const all = intersected(to);
    if (all) return all.every((each) => this.holds(from, each));
    if (from.kind === 'named' && to.kind === 'named' && from.declaration.isSubtypeOf(to.declaration)) return this.hasArguments(from, to);
    if (isUnread(from) && isUnread(to)) return from.kind !== 'unknown' || to.kind !== 'unknown' || this.isSame(from, to);
    if (isUnread(to)) return !isBuiltIn(to, 'Record') || !primitiveOf(from);
    if (isUnread(from)) return !isClassType(to) && ((to.kind === 'named' || to.kind === 'object') && !requiredOf(to)[0] || this.assume());
    const [source, target] = [aliased(from), aliased(to)];
    return source || target ? this.deeper.holds(source ?? from, target ?? to) : this.byKind(from, to);
  }

  private get deeper(): Assignability {
    return new Assignability(this.isSame, this.onDoubt, this.depth + 1);
  }

  private assume(): true {
    this.onDoubt?.();
    return true;
  }

  /** Variance is not read, so either direction will do. */
  private either(one: TypeRef, other: TypeRef): boolean {
    return this.deeper.holds(one, other) || this.deeper.holds(other, one);
  }

  private hasArguments(from: NamedType, to: NamedType): boolean {
    return asSupertypes(from, to.declaration).some(({ typeArguments }) =>
      to.typeArguments.every((each, index) => this.either(typeArguments[index] ?? UNKNOWN, each)));
  }

  private byKind(from: TypeRef, to: TypeRef): boolean {
    if (isNothing(from) || isNothing(to)) return from.kind === to.kind || (from.kind === 'undefined' && to.kind === 'void');
    switch (to.kind) {
      case 'named': case 'object':
        return this.hasMembers(from, to);
      case 'array':
        return from.kind === 'array' && this.deeper.holds(from.element, to.element);
      case 'function':
        if (from.kind !== 'function') return from.kind === 'named' ? from.declaration.kind === 'interface' : from.kind === 'object';
        return (to.returnType.kind === 'void' || this.deeper.holds(from.returnType, to.returnType))
          && this.takes(from.parameters, to.parameters);
      default:
        // A template takes literals that only the compiler could check.
        if (to.spelling) return this.isSame(from, to) || (to.spelling.key.startsWith('`') && from.kind === 'literal');
        return to.kind === 'literal' ? from.kind === 'literal' && from.value === to.value : primitiveOf(from) === to.kind;
    }
  }

  private takes(own: readonly ParameterMetadata[], given: readonly ParameterMetadata[]): boolean {
    const mayHaveRest = [own.at(-1), given.at(-1)].some((last) => last?.optional && (last.type.kind === 'array' || isOpen(last.type)));
    return mayHaveRest || own.every(({ type, optional }, at) => (given[at] ? this.either(type, given[at].type) : optional));
  }

  private hasMembers(from: TypeRef, to: TypeRef): boolean {
    const required = requiredOf(to);
    // A class goes by its name, unless all that it has is seen to be there.
    const isClass = isClassType(to);
    if (required.length === 0) return !isClass;
    const sample = from.kind === 'array' ? [] : from.kind === 'function' ? Function : SAMPLES[primitiveOf(from) ?? ''];
    if (sample !== undefined) return required.every(({ name }) => name in Object(sample));
    const present = membersOf(from);
    return required.every(({ name, type }) => {
      const found = present.find((member) => member?.name === name);
      if (!found) return !isClass && present.includes(undefined) && this.assume();
      // A class's members count as optional also where they are only not sure to be properties.
      return (!found.optional || isClassType(from)) && this.deeper.holds(found.type, type);
    });
  }
}

/** False only where the compiler would surely refuse to assign the one to the other. Bounds and defaults go by shape, as they do for it. */
export function mayAssign(from: TypeRef, to: TypeRef, isSame: IsSame, onDoubt?: () => void): boolean {
  return new Assignability(isSame, onDoubt).holds(from, to);
}
