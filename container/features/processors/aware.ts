import type { ApplicationContext } from '../../context/application-context';
import type { Creation } from '../../creation/creation';
import type { BeanTypes } from '../../lookup/bean-type';
import { InjectionPoint } from '../../lookup/injection-point';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { UNKNOWN } from '../../metadata/types';
import type { Runner } from '../../owners/runner';

type Supply = (context: ApplicationContext) => unknown;

/** In Spring's order. */
const AWARE: readonly (readonly [bit: number, method: string, supply: Supply])[] = [
  [Callback.EnvironmentAware, 'setEnvironment', (context) => context.getEnvironment()],
  [Callback.EmbeddedValueResolverAware, 'setEmbeddedValueResolver', ({ parts, asker }) => ({
    resolveStringValue: (text: string): string => String(parts.resolver.now(new InjectionPoint(UNKNOWN).with({ value: text }), asker)),
  })],
  [Callback.ResourceLoaderAware, 'setResourceLoader', ({ parts, asker }) => parts.views.resourceLoaderOf(asker.owner)],
  [Callback.ApplicationEventPublisherAware, 'setApplicationEventPublisher', (context) => context],
  [Callback.MessageSourceAware, 'setMessageSource', (context) => context],
  [Callback.ApplicationStartupAware, 'setApplicationStartup', (context) => context.getApplicationStartup()],
  [Callback.ApplicationContextAware, 'setApplicationContext', (context) => context],
];
const ANY_AWARE = AWARE.reduce((bits, [bit]) => bits | bit, 0);

export interface AwareParts {
  readonly runner: Runner;
  readonly beanTypes: BeanTypes;
}

/** Calls the Aware interfaces that belong to the context. */
export class AwareProcessor {
  constructor(private readonly parts: AwareParts, private readonly contextOf: (owner: string | undefined) => ApplicationContext) {}

  /** An object literal has no class to tell by. */
  appliesTo(type: ClassMetadata): boolean {
    return (callbacksOf(type) & ANY_AWARE) !== 0 || type.className === 'Object';
  }

  postProcessBeforeInitialization(): void {
    const { entry, raw } = this.parts.runner.creation as Creation;
    const { callbacks } = this.parts.beanTypes.of(entry);
    for (const [bit, method, supply] of AWARE) {
      if (callbacks & bit) (raw as Record<string, (value: unknown) => void>)[method](supply(this.contextOf(entry.owner)));
    }
  }
}
