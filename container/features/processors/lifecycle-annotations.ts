import { isPromise, type Steps } from '../../base/steps';
import type { Creation } from '../../creation/creation';
import type { Initialization } from '../../creation/initialization';
import { CALLS_PRE_DESTROY, postConstructMethods, preDestroyMethods } from '../../creation/lifecycle-methods';
import type { BeanTypes } from '../../lookup/bean-type';
import { hasAnnotatedMembers } from '../../lookup/injected-members';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { Runner } from '../../owners/runner';

export interface LifecycleAnnotationParts {
  readonly runner: Runner;
  readonly beanTypes: BeanTypes;
  readonly initialization: Pick<Initialization, 'callOnce'>;
}

/** Gives `@PostConstruct` and `@PreDestroy` their meaning. */
export class LifecycleAnnotationProcessor {
  readonly [CALLS_PRE_DESTROY] = true;

  constructor(private readonly parts: LifecycleAnnotationParts) {}

  appliesTo(type: ClassMetadata): boolean {
    return hasAnnotatedMembers(type);
  }

  *postProcessBeforeInitialization(): Steps {
    const { beanTypes, initialization, runner } = this.parts;
    const creation = runner.creation as Creation;
    for (const name of postConstructMethods(beanTypes.ofValue(creation.raw))) yield* initialization.callOnce(creation, name);
  }

  requiresDestruction(bean: unknown): boolean {
    return preDestroyMethods(this.parts.beanTypes.ofValue(bean)).length > 0;
  }

  *postProcessBeforeDestruction(bean: Record<string, () => unknown>): Steps {
    for (const name of preDestroyMethods(this.parts.beanTypes.ofValue(bean))) {
      const result = bean[name]();
      if (isPromise(result)) yield this.parts.runner.limit(result, `${name}()`);
    }
  }
}
