import { ParameterMetadata, type ClassMetadata } from './class-metadata';
import { isOpen, named, NONE, UNKNOWN, type Limits, type NamedType, type TypeRef } from './types';

type Replace = (name: string) => TypeRef;

function replaceInKind(type: TypeRef, each: (part: TypeRef) => TypeRef): TypeRef {
  switch (type.kind) {
    case 'named':
      return type.typeArguments.length ? { ...type, typeArguments: type.typeArguments.map(each) } : type;
    case 'array':
      return { ...type, element: each(type.element) };
    case 'union':
      return { ...type, members: type.members.map(each) };
    case 'object':
      return { ...type, properties: type.properties.map((property) => ({ ...property, type: each(property.type) })) };
    case 'function': {
      const parameters = type.parameters.map((parameter) => new ParameterMetadata({ ...parameter, type: each(parameter.type) }));
      return { ...type, parameters, returnType: each(type.returnType) };
    }
    default:
      return type;
  }
}

function replaceVariables(type: TypeRef, replace: Replace): TypeRef {
  if (type.kind === 'variable' && !type.unsaid) return type.isDefault ? { ...replace(type.name), isDefault: true } : replace(type.name);
  const each = (part: TypeRef): TypeRef => replaceVariables(part, replace);
  const { spelling, alias, unsaid } = type;
  let result = replaceInKind(type, each);
  if (spelling) result = { ...result, spelling: { ...spelling, parts: () => spelling.parts().map(each) } };
  if (alias) result = { ...result, alias: each(alias) as NamedType };
  return type.kind === 'variable' && unsaid ? { ...result, unsaid: mapLimits(unsaid, each) } : result;
}

function mapLimits({ bound, fallback }: Limits, each: (type: TypeRef) => TypeRef): Limits {
  return { bound: bound && each(bound), fallback: fallback && each(fallback) };
}

/** `type` with the type parameters of `context`'s declaration replaced by `context`'s arguments. */
export function substitute(type: TypeRef, { declaration, typeArguments }: NamedType, self: TypeRef = UNKNOWN): TypeRef {
  return replaceVariables(type, (name) => (name === 'this' ? self : (typeArguments[declaration.typeParameters.indexOf(name)] ?? UNKNOWN)));
}

/** With an argument for every parameter. One that was left unsaid keeps its bound and, if nothing else could have set it, its default. */
export function completed(type: NamedType, hasDefaults: boolean): NamedType {
  const { declaration } = type;
  if (type.typeArguments.length >= declaration.typeParameters.length) return type;
  const { typeParameters, typeLimits } = declaration;
  const args = [...type.typeArguments];
  while (args.length < typeParameters.length) {
    const { bound, fallback } = mapLimits(typeLimits[args.length] ?? {}, (each) => substitute(each, named(declaration, args.slice())));
    args.push({ kind: 'unknown', unsaid: { bound, fallback: hasDefaults ? fallback : undefined } });
  }
  return { ...type, typeArguments: args };
}

/** The most that is known of a type parameter with no argument: its default, else its bound. Any other type is itself. */
export function settled(type: TypeRef): TypeRef {
  if (!type.unsaid) return type;
  const limits = [type.unsaid.fallback, type.unsaid.bound].flatMap((each) => (each ? settled(each) : NONE));
  return limits.find((each) => !isOpen(each)) ?? type;
}

function supertypesOf({ superclass, interfaces }: ClassMetadata): readonly NamedType[] {
  return superclass ? [superclass, ...interfaces] : interfaces;
}

/** Each way in which `type` is a `target`. There are several for `implements Handler<Click>, Handler<Key>`. */
export function asSupertypes(type: NamedType, target: ClassMetadata): NamedType[] {
  const whole = completed(type, false);
  if (type.declaration === target) return [whole];
  const found: NamedType[] = [];
  for (const supertype of supertypesOf(type.declaration)) {
    if (!supertype.declaration.isSubtypeOf(target)) continue;
    found.push(...asSupertypes(whole.typeArguments.length > 0 ? (substitute(supertype, whole) as NamedType) : supertype, target));
  }
  return found;
}

/** `type` seen as `target`: for `UserStore implements Store<User>` and `Store`, it is `Store<User>`. */
export function asSupertype(type: NamedType, target: ClassMetadata): NamedType | undefined {
  return asSupertypes(type, target)[0];
}

/** A type that is written in `declaringClass`, as its subclass `actual` sees it. */
export function seenFrom(actual: NamedType, declaringClass: ClassMetadata, type: TypeRef): TypeRef {
  if (type.kind === 'named' && type.typeArguments.length === 0) return type;
  const context = declaringClass.typeParameters.length ? asSupertype(completed(actual, true), declaringClass) : undefined;
  return substitute(type, context ?? named(declaringClass), { ...actual, isDefault: true });
}

/** Adds a type and all above it to `into`, each once. */
export function collectSupertypes(type: ClassMetadata, into: ClassMetadata[]): ClassMetadata[] {
  if (into.includes(type)) return into;
  into.push(type);
  for (const { declaration } of supertypesOf(type)) collectSupertypes(declaration, into);
  return into;
}

/** A class and the classes that it extends, itself first. */
export function classChain(type: ClassMetadata): ClassMetadata[] {
  const chain = [type];
  for (let next = type.superclass; next; next = next.declaration.superclass) chain.push(next.declaration);
  return chain;
}
