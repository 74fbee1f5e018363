import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { NamedArgument } from '../definitions/bean-definition';
import { keyBelow } from '../environment/binding/keys';
import type { ClassMetadata } from '../metadata/class-metadata';
import { seenFrom } from '../metadata/generics';
import type { MetadataReader } from '../metadata/metadata-reader';
import { isOpen, named, NONE } from '../metadata/types';
import type { BeanType } from './bean-type';
import { pointFor, type InjectionPoint } from './injection-point';

/** An argument that the definition gives. The point, if there is one, has the parameter's type. */
export class GivenArgument {
  constructor(readonly value: unknown, readonly point: InjectionPoint | undefined) {}
}

function inheritsParameters({ superclass }: ClassMetadata): boolean {
  return !!superclass && (!!superclass.declaration.constructorParameters?.length || inheritsParameters(superclass.declaration));
}

/** Those of the nearest constructor, and of each above it that is handed the rest. */
function constructorPoints(declared: ClassMetadata, types: MetadataReader): InjectionPoint[] {
  const points: InjectionPoint[] = [];
  let isPassedOn = false;
  for (let type: ClassMetadata | undefined = declared; type; type = type.superclass?.declaration) {
    const parameters = type.constructorParameters;
    for (const parameter of parameters ?? NONE) {
      const point = pointFor(parameter, seenFrom(named(declared), type, parameter.type), types);
      if (isPassedOn && isOpen(point.declared) && parameter.annotations.length === 0) {
        point.isUnreadable = !point.optional;
        point.optional = true;
        point.name ??= `parameter ${points.length + 1}`;
      }
      // `...args: any[]` that reaches `super` in some other form would leave the superclass with nothing.
      if (point.isRest && isOpen(point.type) && parameter.annotations.length === 0) point.isUnreadable = inheritsParameters(type);
      points.push(point);
    }
    if (!type.superclass) break;
    if (type.passesArgumentsOn) isPassedOn = true;
    else if (parameters) break;
  }
  return points;
}

/** What goes into each parameter. */
export function argumentsOf(beanType: BeanType, types: MetadataReader): (InjectionPoint | GivenArgument)[] {
  const { definition, declared, factory } = beanType;
  if (definition.supplier) return [];
  const points = declared && !definition.factoryMethod
    ? constructorPoints(declared, types)
    : (factory?.method.parameters.map((parameter) => pointFor(parameter, factory.seen(parameter.type), types)) ?? []);
  const prefix = definition.factoryMethod ? undefined : beanType.prefix;
  points.forEach((point, index) => {
    point.index = index;
    point.mayBeEmpty = true;
    if (prefix === undefined || point.name === undefined || point.source?.annotations.length) return;
    [point.key, point.value] = [keyBelow(prefix, point.name), ''];
  });
  return definition.constructorArgs?.length ? withGiven(points, definition.constructorArgs) : points;
}

/** Named arguments take their places first. One given by position moves on to the next free place if its own is taken. */
function withGiven(points: readonly InjectionPoint[], given: readonly unknown[]): (InjectionPoint | GivenArgument)[] {
  const result: (InjectionPoint | GivenArgument)[] = [...points];
  for (const { name, value } of given.filter((each) => each instanceof NamedArgument)) {
    const index = points.findIndex((point) => point.name === name);
    if (index < 0) {
      throw new ContainerError({
        code: 'invalid-definition',
        summary: `It has no parameter named "${name}".${didYouMean(name, points.flatMap((point) => point.name ?? []))}`,
        fix: 'correct the name, or give the argument by its index.',
      });
    }
    result[index] = new GivenArgument(value, points[index]);
  }
  const rest = points.find(({ isRest }) => isRest);
  given.forEach((value, position) => {
    if (value instanceof NamedArgument) return;
    let index = position;
    while (result[index] instanceof GivenArgument) index++;
    result[index] = new GivenArgument(value, rest && index >= rest.index ? rest.with({ declared: rest.type }) : points[index]);
  });
  return Array.from(result, (argument) => argument ?? new GivenArgument(undefined, undefined));
}
