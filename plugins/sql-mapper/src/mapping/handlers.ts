import type { ClassMetadata } from 'beanhost';
import { Site } from '../sql/site';
import { isOwnType, shapeOf, typeArgumentsOf, type TypeArguments } from './declared-types';
import type { Shape } from './shapes';

interface Conversions {
  toColumn(value: unknown): unknown;
  fromColumn(stored: unknown): unknown;
}

/** One `TypeHandler` class. */
export interface Handler {
  readonly name: string;
  readonly stored: Shape;
  readonly instance: () => Conversions;
}

/** By the type that they handle. */
export type Handlers = ReadonlyMap<ClassMetadata | undefined, Handler>;

function handledTypes({ interfaces, superclass }: ClassMetadata, typeArguments: TypeArguments): Shape[] | undefined {
  for (const parent of superclass ? [...interfaces, superclass] : interfaces) {
    const found = isOwnType(parent.declaration, 'TypeHandler')
      ? parent.typeArguments.map((each) => shapeOf(each, typeArguments))
      : handledTypes(parent.declaration, typeArgumentsOf(parent, typeArguments));
    if (found) return found;
  }
  return undefined;
}

export function readHandlers(classes: readonly ClassMetadata[]): Handlers {
  const handlers = new Map<ClassMetadata, Handler>();
  for (const type of new Set(classes)) {
    const site = new Site(`The type handler ${type.className}`, type.position);
    const [value, stored] = handledTypes(type, new Map()) ?? [];
    if (!value?.declaration || stored?.kind !== 'value') {
      throw site.error('bad-type-handler', 'does not say which type it stores, and as what.',
        'write "implements TypeHandler<Money, string>", with a class, an interface or an alias of an object type first.');
    }
    const other = handlers.get(value.declaration);
    if (other) throw site.error('bad-type-handler', `stores ${value.text}, and so does ${other.name}.`, 'keep one.');
    if (type.constructorParameters?.some(({ optional }) => !optional)) {
      throw site.error('bad-type-handler', 'has a constructor with parameters, and is given none.', 'remove them.');
    }
    let made: Conversions | undefined;
    const instance = (): Conversions => (made ??= Reflect.construct(type.loadClass(), []) as Conversions);
    handlers.set(value.declaration, { name: type.className, stored, instance });
  }
  return handlers;
}
