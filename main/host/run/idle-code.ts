import {
  Bean, Component, ComponentScan, DependsOn, EventListener, Fallback, Import, ImportResource, Lazy, Primary, PropertySource, Scope,
  type ClassMetadata, type Problem,
} from '../../../container';
import { mayContribute } from '../contributions/contributions';
import { Command, Expose, Setting } from '../plugin-api/annotations';
import type { Warning } from '../reporting/notices';
import { contributionFaultsOf } from './annotation-faults';
import type { HostedContext } from './hosted-context';

function noBeans(id: string, someSkipped: boolean): Problem {
  return {
    code: 'no-beans',
    summary: `Plugin "${id}" has no beans, and no other plugin imports it, so it does nothing.`,
    fix: someSkipped
      ? 'turn on the profile, or meet the condition, that leaves its beans out.'
      : 'mark a class with @Component() or @Service(), in src/ if the plugin has that folder.',
  };
}

/** For a class whose commands or exposed methods nobody can reach. A component may have been left out on purpose. */
function notABean(type: ClassMetadata): Problem | undefined {
  if (!type.hasAnnotatedMembers || type.isAbstract || type.isAnnotated(Component)) return undefined;
  const annotation = [Command, Expose].find((each) => type.getAnnotatedMethods(each).length > 0);
  return annotation && {
    code: 'not-a-bean',
    summary: `${type.className} has a method with @${annotation.annotationName}, but it is no bean, so nothing can call that method.`,
    position: type.position,
    fix: 'mark the class with @Component() or @Service().',
  };
}

const FOR_BEANS = [Scope, Lazy, Primary, Fallback, DependsOn, Import, ComponentScan, PropertySource, ImportResource];

/** One of the container's, a setting, or one that says that it is for methods, as those do that a plugin's processor looks for. */
function memberAnnotationOf(type: ClassMetadata): string | undefined {
  if (!type.hasAnnotatedMembers) return undefined;
  const known = [Bean, EventListener].find((each) => type.getAnnotatedMethods(each).length > 0)
    ?? (type.fields.some((field) => field.isAnnotated(Setting)) ? Setting : undefined);
  const uses = type.methods.flatMap(({ annotations }) => annotations);
  return known?.annotationName ?? uses.find(({ type: { options } }) => options.targets?.includes('method'))?.type.name;
}

/** For a marked class that leaves its members to another plugin to implement, as a mapper does, where nothing has taken up the mark. */
function isNeverImplemented(type: ClassMetadata, beanTypes: ReadonlySet<ClassMetadata>): Problem | undefined {
  const mark = type.annotations.find((use) => use.type.options.targets?.join() === 'class')?.type;
  if (!mark || !type.hasAnnotatedMembers) return undefined;
  const uses = [...type.fields, ...type.methods].flatMap(({ isAbstract, annotations }) => (isAbstract ? annotations : []));
  if (!uses.some((use) => use.type.options.targets?.includes('method'))) return undefined;
  // Where others with the mark are beans, a filter may have left this one out on purpose.
  if ([...beanTypes].some((each) => each.owner === type.owner && each.find(mark))) return undefined;
  return {
    code: 'not-a-bean',
    summary: `${type.className} has @${mark.name}, but nothing makes a bean of it, so that has no effect.`,
    position: type.position,
    fix: `give the plugin the scan that looks for @${mark.name}, as @MapperScan() does for @Mapper.`,
  };
}

/** The same for other annotations that count only on beans. */
function hasIdleAnnotation(type: ClassMetadata, beanTypes: ReadonlySet<ClassMetadata>): Problem | undefined {
  if (type.isAnnotated(Component)) return undefined;
  if (type.isAbstract) return isNeverImplemented(type, beanTypes);
  const onClass = FOR_BEANS.find((each) => type.annotationNames.includes(each.annotationName) && type.isAnnotated(each));
  const name = onClass?.annotationName ?? memberAnnotationOf(type);
  if (name === undefined) return undefined;
  const declared = onClass ? undefined : [...beanTypes].find((each) => each.position && type.isSubtypeOf(each));
  return {
    code: 'not-a-bean',
    position: type.position,
    ...declared ? {
      summary: `${type.className} has @${name}, but no bean is declared with that type. If a lazy @Bean method gives it as a `
        + `${declared.className}, the annotation counts only once something has asked for that bean.`,
      fix: `declare that method to return ${type.className}, or else mark the class with @Component().`,
    } : {
      summary: `${type.className} has @${name}, but it is no bean, so that has no effect.`,
      fix: 'mark the class with @Component() or @Configuration().',
    },
  };
}

/** Warnings about those plugins, or parts of them, that are active and can have no effect. */
export function* findIdleCode({ roster, internals, owners }: HostedContext, ids: Iterable<string>): Generator<Warning> {
  const active = [...ids].filter((id) => roster.get(id)?.state === 'active');
  const withSkipped = new Set(internals.skippedBeans().map(({ owner }) => owner));
  const users = new Set(active);
  for (const id of users) for (const dependent of roster.dependentsOf(id)) users.add(dependent);
  const typesOf = new Map([...users].map((id) => [id, internals.typesOf(id)]));
  const beanTypes = new Set<ClassMetadata>();
  for (const types of typesOf.values()) for (let type of types) for (; type; type = type.superclass?.declaration) beanTypes.add(type);

  for (const id of active) {
    const isUnused = typesOf.get(id)!.length === 0 && roster.dependentsOf(id).length === 0;
    if (isUnused) yield { plugin: id, problem: noBeans(id, withSkipped.has(id)) };
    // A class may be meant for a configuration that is left out now, or for another plugin to import.
    const isSelfContained = !withSkipped.has(id) && roster.dependentsOf(id).length === 0;
    for (const type of owners.get(id)?.classes ?? []) {
      const idle = beanTypes.has(type) ? undefined : (notABean(type) ?? (isSelfContained && hasIdleAnnotation(type, beanTypes)));
      if (idle) yield { plugin: id, problem: idle };
      else if (beanTypes.has(type) && mayContribute(type)) for (const problem of contributionFaultsOf(type)) yield { plugin: id, problem };
    }
  }
}
