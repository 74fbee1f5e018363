import type { ApplicationContext } from '../../context/application-context';
import type { Container } from '../../context/container';
import type { Creation } from '../../creation/creation';
import { InjectionPoint } from '../../lookup/injection-point';
import { Callback, callbacksOf } from '../../metadata/callbacks';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { UNKNOWN } from '../../metadata/types';

type Supply = (context: ApplicationContext) => unknown;

/** In Spring's order. */
const AWARE: readonly (readonly [bit: number, method: string, supply: Supply])[] = [
  [Callback.EnvironmentAware, 'setEnvironment', (context) => context.getEnvironment()],
  [Callback.EmbeddedValueResolverAware, 'setEmbeddedValueResolver', ({ container, asker }) => ({
    resolveStringValue: (text: string): string => String(container.resolver.now(new InjectionPoint(UNKNOWN).with({ value: text }), asker)),
  })],
  [Callback.ResourceLoaderAware, 'setResourceLoader', ({ container, asker }) => container.resourceLoaderOf(asker.owner)],
  [Callback.ApplicationEventPublisherAware, 'setApplicationEventPublisher', (context) => context],
  [Callback.MessageSourceAware, 'setMessageSource', (context) => context],
  [Callback.ApplicationStartupAware, 'setApplicationStartup', (context) => context.getApplicationStartup()],
  [Callback.ApplicationContextAware, 'setApplicationContext', (context) => context],
];
const ANY_AWARE = AWARE.reduce((bits, [bit]) => bits | bit, 0);

/** Calls the Aware interfaces that belong to the context. */
export class AwareProcessor {
  constructor(private readonly container: Container, private readonly contextOf: (owner: string | undefined) => ApplicationContext) {}

  /** An object literal has no class to tell by. */
  appliesTo(type: ClassMetadata): boolean {
    return (callbacksOf(type) & ANY_AWARE) !== 0 || type.className === 'Object';
  }

  postProcessBeforeInitialization(): void {
    const { entry, raw } = this.container.runner.creation as Creation;
    const { callbacks } = this.container.beanTypes.of(entry);
    for (const [bit, method, supply] of AWARE) {
      if (callbacks & bit) (raw as Record<string, (value: unknown) => void>)[method](supply(this.contextOf(entry.owner)));
    }
  }
}
