import { Component, type ClassMetadata, type Problem } from '../../../container';
import { unknownOptionsOf } from '../contributions/unknown-options';
import { Command, Expose } from '../plugin-api/annotations';
import type { Warning } from '../reporting/notices';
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
    for (const type of owners.get(id)?.classes ?? []) {
      for (const problem of beanTypes.has(type) ? unknownOptionsOf(type) : [notABean(type)]) if (problem) yield { plugin: id, problem };
    }
  }
}
