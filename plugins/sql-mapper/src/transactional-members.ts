import { Autowired, Value, type ClassMetadata, type FieldMetadata, type MethodMetadata } from 'beanhost';
import { Transactional } from './annotations';

/** A property of a bean to wrap. Compiled code has no metadata for a field without annotations. */
export interface TransactionalMember {
  readonly name: string;
  readonly metadata?: FieldMetadata | MethodMetadata;
}

function lineOf(type: ClassMetadata | undefined): ClassMetadata[] {
  return type ? [type, ...lineOf(type.superclass?.declaration)] : [];
}

/** As in Spring, the annotation on a class reaches down to its subclasses, and not up to its superclasses. */
function coveredClasses(line: readonly ClassMetadata[]): ClassMetadata[] {
  return line.slice(0, line.findLastIndex((type) => type.isAnnotated(Transactional)) + 1);
}

function markedMembers(line: readonly ClassMetadata[]): (FieldMetadata | MethodMetadata)[] {
  return line.flatMap((type) => [...type.getAnnotatedMethods(Transactional), ...type.getAnnotatedFields(Transactional)]);
}

/** A class, or a function with properties such as a logger or a client, would not survive being wrapped. */
function isPlainFunction(value: unknown): boolean {
  return typeof value === 'function' && Object.keys(value).length === 0 &&
    Object.getOwnPropertyDescriptor(value, 'prototype')?.writable !== false;
}

/** The functions in the bean's own fields, less those that it was given, and a mapper's statements. */
function arrowMethods(bean: object, line: readonly ClassMetadata[], covered: readonly ClassMetadata[]): TransactionalMember[] {
  const parameters = line.flatMap((type) => type.constructorParameters ?? []).map(({ name }) => name);
  const fields = line.flatMap((type) => type.fields);
  return Object.entries(Object.getOwnPropertyDescriptors(bean)).flatMap(([name, { value }]) => {
    if (!isPlainFunction(value) || parameters.includes(name)) return [];
    const metadata = fields.find((field) => field.name === name && !field.isStatic);
    if (!metadata) return [{ name }];
    const isGiven = metadata.isAbstract || metadata.isAnnotated(Autowired) || metadata.isAnnotated(Value);
    return isGiven || !covered.includes(metadata.declaringClass) ? [] : [{ name, metadata }];
  });
}

export function hasTransactionalMembers(type: ClassMetadata): boolean {
  const line = lineOf(type);
  return coveredClasses(line).length > 0 || markedMembers(line).length > 0;
}

export function transactionalMembers(bean: object, type: ClassMetadata): TransactionalMember[] {
  const line = lineOf(type);
  const covered = coveredClasses(line);
  const declared = [...covered.flatMap(({ methods }) => methods), ...markedMembers(line)].filter(({ isStatic }) => !isStatic);
  const arrows = covered.length > 0 ? arrowMethods(bean, line, covered) : [];
  return [...declared.map((metadata) => ({ name: metadata.name, metadata })), ...arrows];
}
