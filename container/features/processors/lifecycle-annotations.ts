import type { AnnotationKey } from '../../metadata/annotations/define';
import { PostConstruct, PreDestroy } from '../../metadata/annotations/members';
import type { Container } from '../../context/container';
import type { Creation } from '../../creation/creation';
import { isPromise, type Steps } from '../../owners/runner';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { classChain } from '../../metadata/generics';
import { hasAnnotatedMembers } from '../../lookup/injected-members';

function methodsWith(annotation: AnnotationKey, chain: readonly ClassMetadata[]): string[] {
  const members = chain.flatMap((type) => (type.hasAnnotatedMembers ? [...type.methods, ...type.fields] : []));
  return [...new Set(members.filter((member) => !member.isStatic && member.isAnnotated(annotation)).map(({ name }) => name))];
}

/** A subclass's come first. */
export function preDestroyMethods(type: ClassMetadata): string[] {
  return methodsWith(PreDestroy, classChain(type));
}

/** Gives `@PostConstruct` and `@PreDestroy` their meaning. */
export class LifecycleAnnotationProcessor {
  constructor(private readonly container: Container) {}

  appliesTo(type: ClassMetadata): boolean {
    return hasAnnotatedMembers(type);
  }

  *postProcessBeforeInitialization(): Steps {
    const { beanTypes, initialization, runner } = this.container;
    const creation = runner.creation as Creation;
    const baseFirst = classChain(beanTypes.ofValue(creation.raw)).reverse();
    for (const name of methodsWith(PostConstruct, baseFirst)) yield* initialization.callOnce(creation, name);
  }

  requiresDestruction(bean: unknown): boolean {
    return preDestroyMethods(this.container.beanTypes.ofValue(bean)).length > 0;
  }

  *postProcessBeforeDestruction(bean: Record<string, () => unknown>): Steps {
    for (const name of preDestroyMethods(this.container.beanTypes.ofValue(bean))) {
      const result = bean[name]();
      if (isPromise(result)) yield this.container.runner.limit(result, `${name}()`);
    }
  }
}
