import { ContainerError } from '../base/errors/errors';
import type { Problem, SourcePosition } from '../base/errors/problem';
import { Pending, type Steps } from '../base/steps';
import { BeanReference, InnerBean, TextValue } from '../definitions/bean-definition';
import { Entry } from '../definitions/entry';
import { placeholdersIn } from '../definitions/placeholders';
import { Binder } from '../environment/binding/binder';
import { onDemand } from '../environment/expressions/on-demand';
import type { BeanType } from '../lookup/bean-type';
import type { Asker } from '../lookup/candidates';
import { InjectionPoint } from '../lookup/injection-point';
import { named, NONE, UNKNOWN, withoutNothing, type TypeRef } from '../metadata/types';
import { blame, blameOf } from '../owners/blame';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { Creator } from './creator';
import type { Resolver } from './resolver';
import type { Views } from './views';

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

// oxlint-disable-next-line require-yield
function* finished(value: unknown): Steps<unknown> {
  return value;
}

export interface ValuesParts {
  readonly runner: Runner;
  readonly reporter: Reporter;
  readonly views: Views;
  readonly resolver: Pick<Resolver, 'request' | 'resolve'>;
  readonly creator: Pick<Creator, 'obtain'>;
}

/** Works out `@Value` texts and the values in definitions. */
export class Values {
  constructor(private readonly parts: ValuesParts) {}

  /** What `@Value` gives. Empty text leaves an optional point undefined. */
  ofPoint(point: InjectionPoint, asker: Asker): Steps<unknown> {
    const { value = '', declared, optional, position, key } = point;
    if (key !== undefined) return finished(this.bindArgument(key, point, asker));
    return this.fromText(value, optional ? { kind: 'union', members: [declared, { kind: 'undefined' }] } : declared, asker, position);
  }

  /** Sets the fields of a bean that has `@ConfigurationProperties`. With no bean it is a dry run, which adds its warnings to `found`. */
  bindFields({ prefix, declared, actual, factory }: BeanType, bean: object | undefined, entry: Entry, found?: Problem[]): void {
    const type = actual && actual.className !== 'Object' ? actual : declared;
    if (prefix === undefined || !type) return;
    const written = factory?.returnType.kind === 'named' && factory.returnType.declaration === type ? factory.returnType : named(type);
    this.binding(prefix, entry, found, (binder) => {
      binder.fill(written, bean, !factory && !entry.definition.supplier);
      // Where fields cannot be read, a key with no field may well be one that was meant to be bound. Only the instance tells.
      return type.declaresInterfaces || bean ? binder.warnings(!type.declaresInterfaces, entry.position) : NONE;
    });
  }

  private bindArgument(key: string, { name = '', declared, optional, position }: InjectionPoint, asker: Asker, found?: Problem[]): unknown {
    let value: unknown;
    this.binding(key, asker, found, (binder) => {
      value = binder.argument({ name, type: declared, optional, position });
      return binder.warnings(false, position);
    });
    return value;
  }

  /** `work` gives the warnings. With a list to add them to, it is a dry run. */
  private binding(prefix: string, { owner }: Asker, found: Problem[] | undefined, work: (binder: Binder) => readonly Problem[]): void {
    const environment = this.parts.views.environmentOf(owner);
    const binder = new Binder(environment, prefix, found !== undefined);
    try {
      for (const problem of work(binder)) {
        if (found) found.push(problem);
        else this.parts.reporter.warn(owner, problem);
      }
    } catch (error) {
      const supplier = owner === undefined && binder.faultyKey ? environment.supplierOf(`\${${binder.faultyKey}}`) : undefined;
      throw supplier !== undefined && error instanceof ContainerError ? blame(error, { owner: supplier }) : error;
    }
  }

  /** Throws as `ofPoint` would. A text with an expression passes, since that would make the beans that it names. */
  check(point: InjectionPoint, asker: Asker, found: Problem[]): void {
    if (point.key !== undefined) return void this.bindArgument(point.key, point, asker, found);
    const hasExpression = this.parts.views.environmentOf(asker.owner).resolvePlaceholders(point.value ?? '').includes('#{');
    if (!hasExpression) this.parts.runner.run(this.ofPoint(point, asker));
  }

  /** Placeholders first, then expressions, then conversion to `type`. */
  *fromText(text: string, type: TypeRef, asker: Asker, position?: SourcePosition): Steps<unknown> {
    const environment = this.parts.views.environmentOf(asker.owner);
    try {
      const filled = environment.resolveRequiredPlaceholders(text);
      return environment.convert(filled.includes('#{') ? yield* this.evaluate(filled, asker) : filled, type);
    } catch (error) {
      if (!(error instanceof ContainerError)) throw error;
      // The application must start whatever its plugins bring.
      const supplier = asker.owner === undefined && !blameOf(error) ? environment.supplierOf(text) : undefined;
      if (supplier !== undefined) blame(error, { owner: supplier });
      throw error.problem.position ? error : error.amend({ position });
    }
  }

  /** An expression cannot wait, so one that names an async bean starts over once that bean is there. */
  private *evaluate(template: string, asker: Asker): Steps<unknown> {
    const { resolver, runner } = this.parts;
    const awaited = new Map<string, unknown>([['environment', this.parts.views.environmentOf(asker.owner)]]);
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
    const { resolver, creator } = this.parts;
    if (value instanceof BeanReference) return yield* resolver.resolve(InjectionPoint.byName(value.beanName), holder, used);
    if (value instanceof TextValue) return yield* this.fromText(value.text, withoutNothing(type), holder, holder.position);
    if (value instanceof InnerBean) {
      const definition = { ...value.definition, scope: holder.type?.definition.scope };
      const inner = new Entry(holder.registry, `${holder.name}#inner`, holder.owner, definition, holder.rank);
      inner.serial = holder.serial;
      inner.registrar = holder.owner;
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
