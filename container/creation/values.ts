import { ContainerError } from '../base/errors/errors';
import type { SourcePosition } from '../base/errors/problem';
import { isPlainObject } from '../base/plain-object';
import { UNKNOWN, withoutNothing, type TypeRef } from '../metadata/types';
import { onDemand } from '../environment/expressions/on-demand';
import { BeanReference, InnerBean, TextValue } from '../definitions/bean-definition';
import { Entry } from '../definitions/entry';
import type { Asker } from '../lookup/candidates';
import type { Container } from '../context/container';
import { InjectionPoint } from '../lookup/injection-point';
import { Pending, type Steps } from '../owners/runner';

type Placeholder = BeanReference | TextValue | InnerBean;

function partsOf(value: unknown): Iterable<unknown> {
  if (Array.isArray(value) || value instanceof Set) return value;
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  return isPlainObject(value) ? Object.values(value) : [];
}

/** The references, texts and inner beans inside a value of a definition. */
export function placeholdersIn(value: unknown, seen = new Set<unknown>()): Placeholder[] {
  if (value instanceof BeanReference || value instanceof TextValue || value instanceof InnerBean) return [value];
  if (typeof value !== 'object' || seen.has(value)) return [];
  seen.add(value);
  return [...partsOf(value)].flatMap((part) => placeholdersIn(part, seen));
}

function elementOf(type: TypeRef): TypeRef {
  const whole = withoutNothing(type);
  return whole.kind === 'array' ? whole.element : ((whole.kind === 'named' ? whole.typeArguments.at(-1) : undefined) ?? UNKNOWN);
}

/** Which collection a field or parameter declares, where it declares one. */
function kindOf(type: TypeRef): string | undefined {
  const whole = withoutNothing(type);
  if (whole.kind === 'array') return 'Array';
  return whole.kind === 'named' ? /^(?:Readonly)?(Set|Map|Record)$/.exec(whole.declaration.className)?.[1] : undefined;
}

/** Works out `@Value` texts and the values in definitions. */
export class Values {
  constructor(private readonly container: Container) {}

  /** What `@Value` gives. Empty text leaves an optional point undefined. */
  ofPoint({ value = '', declared, optional, position }: InjectionPoint, asker: Asker): Steps<unknown> {
    return this.fromText(value, optional ? { kind: 'union', members: [declared, { kind: 'undefined' }] } : declared, asker, position);
  }

  /** Placeholders first, then expressions, then conversion to `type`. */
  *fromText(text: string, type: TypeRef, asker: Asker, position?: SourcePosition): Steps<unknown> {
    const environment = this.container.environmentOf(asker.owner);
    try {
      const filled = environment.resolveRequiredPlaceholders(text);
      return environment.convert(filled.includes('#{') ? yield* this.evaluate(filled, asker) : filled, type);
    } catch (error) {
      throw error instanceof ContainerError && !error.problem.position ? error.amend({ position }) : error;
    }
  }

  /** An expression cannot wait, so one that names an async bean starts over once that bean is there. */
  private *evaluate(template: string, asker: Asker): Steps<unknown> {
    const { resolver, runner } = this.container;
    const awaited = new Map<string, unknown>([['environment', this.container.environmentOf(asker.owner)]]);
    for (;;) {
      let lastName = '';
      try {
        return onDemand().evaluateTemplate(template, (name) => {
          lastName = name;
          const bean = awaited.get(name) ?? runner.run(resolver.request(InjectionPoint.byName(name), asker));
          if (bean instanceof Pending) throw bean;
          return bean;
        });
      } catch (thrown) {
        if (!(thrown instanceof Pending)) throw thrown;
        awaited.set(lastName, ((yield thrown.outcome) as { value: unknown }).value);
      }
    }
  }

  /** A value with nothing to work out is passed on as the very object that it is. */
  *resolve(value: unknown, type: TypeRef, holder: Entry, used: Entry[]): Steps<unknown> {
    const { resolver, creator } = this.container;
    if (value instanceof BeanReference) return yield* resolver.resolve(InjectionPoint.byName(value.beanName), holder, used);
    if (value instanceof TextValue) return yield* this.fromText(value.text, withoutNothing(type), holder, holder.position);
    if (value instanceof InnerBean) {
      const inner = new Entry(
        this.container,
        `${holder.name}#inner`,
        holder.owner,
        { ...value.definition, scope: holder.type?.definition.scope },
        holder.rank,
        holder.serial,
        null,
      );
      inner.removed = true;
      inner.isInner = true;
      used.push(inner);
      return yield creator.obtain(inner);
    }
    if (placeholdersIn(value).length === 0) return value;

    const element = elementOf(type);
    if (Array.isArray(value) || value instanceof Set) {
      const items: unknown[] = [];
      for (const item of value) items.push(yield this.resolve(item, element, holder, used));
      return (kindOf(type) ?? (value instanceof Set ? 'Set' : 'Array')) === 'Set' ? new Set(items) : items;
    }
    const pairs: [unknown, unknown][] = [];
    for (const [key, item] of value instanceof Map ? value : Object.entries(value as object)) {
      pairs.push([yield this.resolve(key, UNKNOWN, holder, used), yield this.resolve(item, element, holder, used)]);
    }
    return (kindOf(type) ?? (value instanceof Map ? 'Map' : 'Record')) === 'Map' ? new Map(pairs) : Object.fromEntries(pairs);
  }
}
