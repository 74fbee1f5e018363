// What an annotation from `defineAnnotation<A>` takes, going by `A`. Whatever cannot be read is let through.
import { Component } from '../../metadata/annotations/components';
import { annotationTypeOf, type AnnotationType } from '../../metadata/annotations/model';
import { isNothing, type PropertyType, type TypeRef } from '../../metadata/types';
import { ANYTHING, either, exactly, listOf, NUMBER, optionsOf, SWITCH, TEXT, type Expectation, type Signature } from './expectations';

/** Types may hold themselves. */
const DEEPEST = 4;
const PRIMITIVES: Partial<Record<string, Expectation>> = { string: TEXT, number: NUMBER, boolean: SWITCH };

function propertiesOf(type: TypeRef): readonly PropertyType[] | undefined {
  if (type.kind === 'object') return type.spelling ? undefined : type.properties;
  if (type.kind !== 'named' || type.declaration.kind === 'class') return undefined;
  const [first] = type.typeArguments;
  const { position, className } = type.declaration;
  if (!position) return first && (className === 'Partial' || className === 'Required') ? propertiesOf(first) : undefined;
  const { aliasOf, fields, methods, interfaces, indexType } = type.declaration;
  if (aliasOf) return propertiesOf(aliasOf);
  const inherited = interfaces.map(propertiesOf);
  if (indexType || inherited.includes(undefined)) return undefined;
  const functions = methods.map(({ name }): PropertyType => ({ name, type: { kind: 'unknown' }, optional: true }));
  return [...(inherited as PropertyType[][]).flat(), ...fields, ...functions];
}

function expectationOf(type: TypeRef, depth: number): Expectation {
  if (depth > DEEPEST) return ANYTHING;
  if (type.kind === 'literal') return exactly(type.value);
  if (type.kind === 'null') return exactly(null);
  if (type.kind === 'array') return listOf(expectationOf(type.element, depth + 1));
  if (type.kind === 'union') {
    return either(...type.members.filter(({ kind }) => kind !== 'undefined').map((member) => expectationOf(member, depth)));
  }
  const properties = propertiesOf(type);
  if (!properties?.length) return PRIMITIVES[type.kind] ?? ANYTHING;
  const expected = optionsOf(Object.fromEntries(properties.map((each) => [each.name, expectationOf(each.type, depth + 1)])));
  // Further in, an instance of a class may well stand for an interface.
  const instance: Expectation = { label: expected.label, fits: (value) => Object(value) === value && !expected.fits(value) };
  return depth === 0 ? expected : either(expected, instance);
}

export function declaredSignature(annotation: AnnotationType): Signature | undefined {
  const type = annotation.declaration?.attributeType();
  if (!type) return undefined;
  if (isNothing(type)) {
    // With these the compiler infers the attributes.
    if (annotation.options.defaults || annotation.options.aliases) return undefined;
    const isStereotype = annotation.use([]).merged.some((each) => each.type === annotationTypeOf(Component));
    return { takes: isStereotype ? [either(TEXT, optionsOf({ value: TEXT }))] : [] };
  }
  const whole = expectationOf(type, 0);
  const lone = (whole.alternatives ?? [whole]).flatMap(({ options }) => options?.value ?? []).map(asLoneArgument);
  return { takes: [lone.length > 0 ? either(whole, ...lone) : whole] };
}

/** A plain object is always the attributes themselves. */
function asLoneArgument(value: Expectation): Expectation {
  const fits = (given: unknown): boolean => !optionsOf({}).fits(given) && value.fits(given);
  return value.alternatives ? either(...value.alternatives.map(asLoneArgument)) : { ...value, fits };
}
