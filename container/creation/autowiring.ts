import type { Steps } from '../base/steps';
import type { BeanDefinition } from '../definitions/bean-definition';
import type { Entry } from '../definitions/entry';
import { InjectionPoint, pointFor } from '../lookup/injection-point';
import { callbacksByMethods, callbacksOf } from '../metadata/callbacks';
import type { ClassMetadata, FieldMetadata, MethodMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { classChain } from '../metadata/generics';
import type { Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import { Revisable } from '../owners/revisable';
import type { Creation } from './creation';
import { link } from './dependencies';
import type { Resolver } from './resolver';

const SETTER = /^set\p{Lu}/u;

export interface AutowiringParts {
  readonly owners: Owners;
  readonly questions: Questions;
  readonly classes: Classes;
  readonly resolver: Pick<Resolver, 'resolve'>;
}

/** Spring's autowire modes: fills the unset fields and the `setX` methods of a bean whose definition asks for it. */
export class Autowiring {
  /** Members that one of these declares are left alone on a bean that has it. */
  readonly ignoredInterfaces: Revisable<readonly ClassMetadata[]>;
  /** Members of one of these types are left alone. */
  readonly ignoredTypes: Revisable<readonly ClassMetadata[]>;

  constructor(private readonly parts: AutowiringParts) {
    this.ignoredInterfaces = new Revisable<readonly ClassMetadata[]>([], () => parts.owners);
    this.ignoredTypes = new Revisable<readonly ClassMetadata[]>([], () => parts.owners);
  }

  *fill({ entry, raw }: Creation, { autowire, propertyValues = {} }: BeanDefinition, type: ClassMetadata): Steps {
    const { parts } = this;
    const bean = raw as Record<string, unknown>;
    const members = classChain(type).flatMap(({ fields, methods }) => [...fields, ...methods.filter(isSetter)]);
    for (const member of new Map(members.map((each) => [each.name, each])).values()) {
      const isMethod = 'parameters' in member;
      const element = isMethod ? member.parameters[0] : member;
      const name = isMethod ? member.name[3].toLowerCase() + member.name.slice(4) : member.name;
      const byType = pointFor(element, element.type, parts.classes.reader).with({ optional: true, name: undefined });
      const isSet = name in propertyValues || (!isMethod && bean[name] !== undefined);
      if (isSet || byType.type.kind !== 'named' || this.isIgnored(member, byType.type.declaration, type)) continue;

      const used: Entry[] = [];
      const value = yield* parts.resolver.resolve(
        autowire === 'byType' ? byType : InjectionPoint.byName(name).with({ optional: true }),
        entry,
        used,
      );
      link(entry, used);
      if (value === undefined) continue;
      if (isMethod) (bean[member.name] as (value: unknown) => void)(value);
      else bean[name] = value;
    }
  }

  private isIgnored(member: FieldMetadata | MethodMetadata, wanted: ClassMetadata, type: ClassMetadata): boolean {
    const isAwareMethod = (callbacksByMethods([member.name], false) & callbacksOf(type)) !== 0;
    const declares = (other: ClassMetadata): boolean => [...other.fields, ...other.methods].some(({ name }) => name === member.name);
    return member.isStatic || member.annotations.length > 0 || isAwareMethod || this.parts.questions.ask(() =>
      this.ignoredTypes.value.includes(wanted) || this.ignoredInterfaces.value.some((other) => type.isSubtypeOf(other) && declares(other)));
  }
}

function isSetter({ name, parameters }: MethodMetadata): boolean {
  return SETTER.test(name) && parameters.length === 1;
}
