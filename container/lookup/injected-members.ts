import { Autowired, Inject, Resource, Value } from '../metadata/annotations/members';
import { addArgument, pointFor, type InjectionPoint } from './injection-point';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain, completed, seenFrom } from '../metadata/generics';
import type { MetadataReader } from '../metadata/metadata-reader';
import { named, NONE, type TypeRef } from '../metadata/types';

/** A field to assign, or a method to call, with what it is given. */
export interface InjectedMember {
  readonly name: string;
  readonly isMethod: boolean;
  readonly points: readonly InjectionPoint[];
  /** `@Autowired({ required: false })` on a method: it is not called if a bean is missing. */
  readonly isSkippable: boolean;
}

/** Assigns the field or calls the method, with one value for each point. Gives what a method returns. */
export function inject(bean: object, { name, isMethod, points, isSkippable }: InjectedMember, values: readonly unknown[]): unknown {
  const members = bean as Record<string, unknown>;
  if (!isMethod && values[0] !== undefined) members[name] = values[0];
  if (!isMethod || (isSkippable && values.includes(undefined))) return undefined;
  const args: unknown[] = [];
  points.forEach((point, index) => addArgument(args, point, values[index]));
  return (members[name] as (...args: unknown[]) => unknown)(...args);
}

/** Members are read on first use. This reads them now, so that a faulty decorator throws where its own plugin takes the blame. */
export function readAnnotatedMembers(type: ClassMetadata): void {
  for (let next: ClassMetadata | undefined = type; next; next = next.superclass?.declaration) {
    if (next.hasAnnotatedMembers) void [next.fields, next.methods];
  }
}

export function hasAnnotatedMembers(type: ClassMetadata): boolean {
  for (let next: ClassMetadata | undefined = type; next; next = next.superclass?.declaration) if (next.hasAnnotatedMembers) return true;
  return false;
}

const isResource = (member: AnnotatedTypeMetadata): boolean => member.isAnnotated(Resource);
const isAutowired = (member: AnnotatedTypeMetadata): boolean =>
  !isResource(member) && (member.isAnnotated(Autowired) || member.isAnnotated(Inject) || member.isAnnotated(Value));

/**
 * In Spring's order: `@Resource` before the rest, a base class before its subclass, and fields before methods.
 * `madeAs` is the return type of the method that made the bean. That method chose its type arguments, so defaults do not count.
 */
export function injectedMembers(type: ClassMetadata, types: MetadataReader, madeAs?: TypeRef): readonly InjectedMember[] {
  if (!hasAnnotatedMembers(type)) return NONE;
  const self = completed(madeAs?.kind === 'named' && madeAs.declaration === type ? madeAs : named(type), !madeAs);
  const chain = classChain(type).reverse();
  return [isResource, isAutowired].flatMap((isInjected) =>
    chain.flatMap((declaringClass, index) => {
      if (!declaringClass.hasAnnotatedMembers) return [];
      const subclasses = chain.slice(index + 1);
      const fields = declaringClass.fields.filter(
        (field) =>
          !field.isStatic &&
          isInjected(field) &&
          !subclasses.some(({ fields: own }) =>
            own.some((other) => other.name === field.name && (isResource(other) || isAutowired(other))),
          ),
      );
      const methods = declaringClass.methods.filter(
        (method) => !method.isStatic && isInjected(method) && !subclasses.some(({ methodNames }) => methodNames.includes(method.name)),
      );

      return [...fields, ...methods].map((member): InjectedMember => {
        const isMethod = 'parameters' in member;
        const isOptional = member.raw(Autowired)?.required === false;
        const points = (isMethod ? member.parameters : [member]).map((element, place) => {
          const point = pointFor(element, seenFrom(self, declaringClass, element.type), types, isMethod ? member : undefined);
          point.index = place;
          point.optional ||= isOptional;
          if (isMethod && point.fallsBackToType) {
            point.beanName = member.name.replace(/^set(.)/, (_, letter: string) => letter.toLowerCase());
          }
          return point;
        });
        return { name: member.name, isMethod, points, isSkippable: isMethod && isOptional };
      });
    }),
  );
}
