import { isPromise, type Steps } from '../../base/steps';
import type { Creation } from '../../creation/creation';
import { link } from '../../creation/dependencies';
import type { Resolver } from '../../creation/resolver';
import type { Entry } from '../../definitions/entry';
import type { BeanTypes } from '../../lookup/bean-type';
import { hasAnnotatedMembers, inject, injectedMembers, type InjectedMember } from '../../lookup/injected-members';
import { InjectionPoint } from '../../lookup/injection-point';
import { Lookup } from '../../metadata/annotations/members';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { Classes } from '../../metadata/classes';
import { awaited, isBuiltIn, UNKNOWN, withoutNothing } from '../../metadata/types';
import type { Runner } from '../../owners/runner';

/** Replaces a method on one instance, as a subclass would, without showing among its keys. */
export function override(instance: object, name: string, method: (...args: unknown[]) => unknown): void {
  Object.defineProperty(instance, name, { value: method, writable: true, configurable: true, enumerable: false });
}

export interface InjectionParts {
  readonly runner: Runner;
  readonly classes: Classes;
  readonly beanTypes: BeanTypes;
  readonly resolver: Resolver;
}

/** Gives `@Autowired`, `@Inject`, `@Resource`, `@Value` and `@Lookup` their meaning. */
export class InjectionProcessor {
  /** Kept for beans that are made again and again. */
  private readonly members = new WeakMap<object, readonly InjectedMember[]>();

  constructor(private readonly parts: InjectionParts) {}

  appliesTo(type: ClassMetadata): boolean {
    return hasAnnotatedMembers(type);
  }

  *postProcessProperties(_values: unknown, bean: Record<string, unknown>): Steps {
    const { parts } = this;
    const { resolver } = parts;
    const creation = parts.runner.creation as Creation;
    const { entry } = creation;
    const type = parts.beanTypes.ofValue(bean);
    this.implementLookups(bean, type, entry);

    for (const member of this.membersOf(entry, type)) {
      const used: Entry[] = [];
      const values: unknown[] = [];
      for (const point of member.points) {
        values.push(resolver.existing(point, entry, used) ?? (yield* resolver.resolve(point, entry, used)));
      }
      link(entry, used);
      if (creation.stale) return;
      const result = inject(bean, member, values);
      if (isPromise(result)) yield parts.runner.limit(result, `${member.name}()`);
    }
  }

  private membersOf(entry: Entry, type: ClassMetadata): readonly InjectedMember[] {
    const members = this.members.get(type) ?? injectedMembers(type, this.parts.classes.reader, entry.type?.factory?.returnType);
    if (entry.definition.scope === 'prototype' && type.typeParameters.length === 0) this.members.set(type, members);
    return members;
  }

  private implementLookups(bean: object, type: ClassMetadata, entry: Entry): void {
    const { resolver, runner } = this.parts;
    for (const member of [...type.getAnnotatedMethods(Lookup), ...type.getAnnotatedFields(Lookup)]) {
      const { returnType } = 'returnType' in member ? member : member.type.kind === 'function' ? member.type : { returnType: UNKNOWN };
      const point = new InjectionPoint(withoutNothing(awaited(returnType))).with({
        beanName: member.raw(Lookup)?.value,
        isLookup: true,
        source: member,
      });
      const asker = { owner: entry.owner };
      override(bean, member.name, (...args) => {
        const explicit = args.length > 0 ? args : undefined;
        return isBuiltIn(returnType, 'Promise')
          ? runner.runAsync(resolver.request(point, asker, explicit))
          : resolver.now(point, asker, explicit);
      });
    }
  }
}
