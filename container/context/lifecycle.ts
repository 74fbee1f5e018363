import type { Container } from './container';
import type { Steps } from '../owners/runner';
import { Callback, frameworkInterface } from '../metadata/callbacks';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { withMethod } from './events';
import type { LifecycleProcessor, SmartLifecycle } from './interfaces';

const isSmart = (entry: Entry): boolean => ((entry.type?.callbacks ?? 0) & Callback.SmartLifecycle) !== 0;
const beanOf = (entry: Entry, instance = entry.instance): SmartLifecycle => withMethod(entry, instance, 'isRunning');

/** Starts `Lifecycle` beans by rising phase and stops them by falling phase. A direct dependency starts earlier and stops later. */
export class PhasedLifecycleProcessor implements LifecycleProcessor {
  private readonly started = new Set<Entry>();
  private running = false;

  constructor(private readonly container: Container) {
    // A bean that is evicted, or caught in a failed refresh, must not be left running.
    container.destruction.onLeaving.push((entry, instance) => (this.started.has(entry) ? this.stopBean(entry, instance) : undefined));
  }

  onRefresh(): Promise<void> {
    return this.container.runner.runAsync(this.startAll(true));
  }

  start(): Promise<void> {
    return this.container.runner.runAsync(this.startAll(false));
  }

  stop(): Promise<void> {
    return this.container.runner.runAsync(this.stopAll());
  }

  onClose(): Promise<void> {
    return this.stop();
  }

  isRunning(): boolean {
    return this.running;
  }

  private get entries(): Entry[] {
    return this.container.candidates.withCallback(frameworkInterface('Lifecycle'))
      .filter((entry) => isSingleton(this.container.beanTypes.of(entry).definition) && entry.name !== 'lifecycleProcessor');
  }

  private *startAll(onlyAutomatic: boolean): Steps {
    const { creator, isolation } = this.container;
    const phases = new Map<Entry, number>();
    for (const entry of this.entries.filter((each) => isSmart(each) || each.instance !== undefined)) {
      yield* isolation.call(entry, 'lifecycle-failed', 'getPhase()', function* (): Steps {
        if (!entry.removed) phases.set(entry, isSmart(entry) ? beanOf(entry, yield creator.instanceOf(entry)).getPhase() : 0);
      });
    }
    const ordered = [...phases].filter(([entry]) => !onlyAutomatic || isSmart(entry)).sort((a, b) => a[1] - b[1]);
    const waiting = new Set(phases.keys());
    for (const [entry] of ordered) yield this.startWithDependencies(entry, waiting, onlyAutomatic);
    this.running = true;
  }

  private *startWithDependencies(entry: Entry, waiting: Set<Entry>, onlyAutomatic: boolean): Steps {
    const { isolation, runner } = this.container;
    if (!waiting.delete(entry)) return;
    for (const dependency of entry.dependencies ?? []) yield this.startWithDependencies(dependency, waiting, onlyAutomatic);
    if (entry.instance === undefined || (onlyAutomatic && this.started.has(entry))) return;
    const { instance } = entry;
    const bean = beanOf(entry);
    yield* isolation.call(entry, 'lifecycle-failed', 'start()', () => {
      if (entry.instance !== instance || bean.isRunning() || (onlyAutomatic && bean.isAutoStartup?.() === false)) return undefined;
      this.started.add(entry);
      return bean.start();
    });
    if (runner.isDueForPause) yield runner.pause();
  }

  private *stopAll(): Steps {
    const phases = new Map<Entry, number>();
    for (const entry of this.entries.filter(({ instance }) => instance !== undefined)) {
      phases.set(entry, 0);
      if (isSmart(entry)) {
        yield* this.container.destruction.safely(entry, entry.owner, 'getPhase()', () => phases.set(entry, beanOf(entry).getPhase()));
      }
    }
    const waiting = new Set(phases.keys());
    for (const [entry] of [...phases].sort((a, b) => b[1] - a[1])) yield this.stopWithDependents(entry, waiting);
    this.running = false;
  }

  private *stopWithDependents(entry: Entry, waiting: Set<Entry>): Steps {
    const { runner } = this.container;
    if (!waiting.delete(entry)) return;
    for (const dependent of entry.dependents ?? []) yield this.stopWithDependents(dependent, waiting);
    yield* this.stopBean(entry, entry.instance);
    if (runner.isDueForPause) yield runner.pause();
  }

  private stopBean(entry: Entry, instance: unknown): Steps {
    this.started.delete(entry);
    return this.container.destruction.safely(entry, entry.owner, 'stop()', () => {
      const bean = beanOf(entry, instance);
      return bean.isRunning() ? bean.stop() : undefined;
    });
  }
}
