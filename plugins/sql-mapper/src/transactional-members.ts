import {
  Autowired, Bean, Configuration, Value, type Class, type ClassMetadata, type FieldMetadata, type MethodMetadata,
} from 'beanhost';
import { Transactional } from './annotations';

/** A property of a bean to wrap. Compiled code has no metadata for a field without annotations. */
export interface TransactionalMember {
  readonly name: string | symbol;
  readonly metadata?: FieldMetadata | MethodMetadata;
}

export function lineOf(type: ClassMetadata | undefined): ClassMetadata[] {
  return type ? [type, ...lineOf(type.superclass?.declaration)] : [];
}

/** As in Spring, the annotation on a class reaches down to its subclasses, and not up to its superclasses. */
export function coveredClasses(line: readonly ClassMetadata[]): ClassMetadata[] {
  return line.slice(0, line.findLastIndex((type) => type.isAnnotated(Transactional)) + 1);
}

export function markedMembers(line: readonly ClassMetadata[]): (FieldMetadata | MethodMetadata)[] {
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

function prototypesOf(value: object): object[] {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype ? [prototype, ...prototypesOf(prototype)] : [];
}

/** Looks a property up without running its getter. */
export function descriptorOf(bean: object, name: string | symbol): PropertyDescriptor | undefined {
  const holder = [bean, ...prototypesOf(bean)].find((each) => Object.hasOwn(each, name));
  return holder && Object.getOwnPropertyDescriptor(holder, name);
}

/** Metadata lists neither among a class's methods. */
function settersAndSymbols(prototype: object): TransactionalMember[] {
  return Reflect.ownKeys(prototype).flatMap((name) => {
    const { set, value } = Object.getOwnPropertyDescriptor(prototype, name)!;
    return set || (typeof name === 'symbol' && isPlainFunction(value)) ? [{ name }] : [];
  });
}

/** The container answers calls of these with the bean, and must find its own stand-ins there to reach their bodies. */
export function routedBeanMethods(type: ClassMetadata): string[] {
  return type.isAnnotated(Configuration) ? type.getAnnotatedMethods(Bean).filter(({ isStatic }) => !isStatic).map(({ name }) => name) : [];
}

export function hasTransactionalMembers(type: ClassMetadata): boolean {
  const line = lineOf(type);
  return coveredClasses(line).length > 0 || markedMembers(line).length > 0;
}

export function transactionalMembers(bean: object, type: ClassMetadata, metadataOf: (type: Class) => ClassMetadata): TransactionalMember[] {
  const line = lineOf(type);
  const covered = coveredClasses(line);
  const routed = routedBeanMethods(type);
  const declared = [...markedMembers(line), ...covered.flatMap(({ methods }) => methods)]
    .filter(({ isStatic, name }) => !isStatic && !routed.includes(name))
    .map((metadata) => ({ name: metadata.name, metadata }));
  if (covered.length === 0) return declared;
  const prototypes = prototypesOf(bean).filter((each) => covered.includes(metadataOf(each.constructor as Class)));
  const arrows = arrowMethods(bean, line, covered).filter(({ name }) => !routed.includes(name as string));
  return [...declared, ...arrows, ...prototypes.flatMap(settersAndSymbols)];
}
