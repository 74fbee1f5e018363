import { Component, type ClassMetadata, type Problem } from '../../../container';
import { unknownOptionsOf } from '../contributions/unknown-options';
import { Command, Expose } from '../plugin-api/annotations';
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

/** Warnings about active plugins, or parts of them, that can have no effect. */
export function* findIdleCode(hosted: HostedContext): Generator<{ plugin: string; problem: Problem }> {
  const { roster } = hosted;
  const factory = hosted.context.getBeanFactory();
  const names = factory.getBeanDefinitionNames();
  const withBeans = new Set(names.map((name) => hosted.ownerOfBean(name)));
  const withSkipped = new Set(hosted.internals.skippedBeans().map(({ owner }) => owner));
  const beanTypes = new Set<ClassMetadata>();
  for (const name of names) for (let type = factory.getBeanMetadata(name); type; type = type.superclass?.declaration) beanTypes.add(type);

  for (const { id, classes } of hosted.owners) {
    if (roster.get(id)?.state !== 'active') continue;
    if (!withBeans.has(id) && roster.dependentsOf(id).length === 0) yield { plugin: id, problem: noBeans(id, withSkipped.has(id)) };
    for (const type of classes) {
      for (const problem of beanTypes.has(type) ? unknownOptionsOf(type) : [notABean(type)]) if (problem) yield { plugin: id, problem };
    }
  }
}
