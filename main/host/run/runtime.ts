import { AnnotationConfigApplicationContext, type Class, type Problem } from '../../../container';
import { now, problemOf, type ContainerEvent, type Owner } from '../../../container/hosting';
import { PluginSource } from '../plugins/read/plugin-source';
import { broadcastOf } from '../contributions/broadcast';
import { ContributionProcessor, Contributions } from '../contributions/contributions';
import { LiveSettings } from '../contributions/live-settings';
import type { HostServices } from '../host-services';
import { PluginContext } from '../plugin-api/plugin-context';
import type { HostEventData } from '../report';
import { EndlessLoopError, PluginSupervisor } from '../supervision/plugin-supervisor';
import { runAs } from '../supervision/running-plugin';
import { modulesFor, prepareEnvironment, registerApplication, startTimeoutOf } from './application';
import { Faults } from './faults';
import { HostedPlugin, type Neighbours } from './hosted-plugin';
import { loadOwners, planFromSources } from './read-sources';
import type { Roster } from './roster';

const CONTRIBUTION_PROCESSOR = 'contributionProcessor';

/** One application context with the plugins in it, their modules, and the supervisor that watches them. */
export class Runtime implements Neighbours {
  readonly context = new AnnotationConfigApplicationContext();
  readonly source: PluginSource;
  readonly settings: LiveSettings;
  readonly supervisor: PluginSupervisor;
  owners: readonly Owner[] = [];
  private readonly processor: ContributionProcessor;
  private readonly pluginContexts = new Map<string, PluginContext>();
  private collected: Contributions | undefined;

  constructor(
    private readonly services: HostServices,
    private readonly roster: Roster,
    private readonly emit: (event: HostEventData) => void,
  ) {
    const { options, home, notices, settingsFile, crashes, hangWatch, requests } = services;
    const beforeRun = (plugin: string | undefined): void => this.supervisor.moduleRuns(plugin);
    this.source = new PluginSource({ cacheDirectory: home.cache, providedModules: modulesFor(options), beforeRun });
    this.settings = new LiveSettings(settingsFile.read(), {
      options: options.properties ?? {},
      describe: (name) => {
        const type = this.context.getBeanFactory().getBeanMetadata(name);
        return type && { name, type, plugin: this.ownerOfBean(name) ?? null };
      },
      warn: (plugin, problem) => notices.warn(plugin, problem),
    });
    this.processor = new ContributionProcessor({
      copyOf: (id) => roster.get(id)?.copy,
      runAs: (id, work) => this.runAs(id, work),
      checked: ({ forms }) => this.settings.check(forms),
    });
    prepareEnvironment(this.context.getEnvironment(), options, this.settings.stored);
    this.supervisor = new PluginSupervisor(startTimeoutOf(this.context.getEnvironment(), notices), {
      faults: new Faults(services, roster),
      isObserved: !options.unobserved,
      startMarker: crashes.newMarker(),
      hangWatch,
      isServing: () => requests.size > 0,
      ownerOfFile: (file) => this.source.ownerOf(file),
      needs: (id, other) => roster.dependenciesOf(id).includes(other),
    });
  }

  /** Only after `start`. */
  get contributions(): Contributions {
    return (this.collected ??= this.processor.collect(this.context.getBeanFactory(), () => {}));
  }

  /** A plugin's fault is settled in the roster. It rejects only for a loop, a cancellation or a fault of the application. */
  async start(): Promise<void> {
    const { context, source, roster, supervisor, emit } = this;
    const reading = { source, roster, supervisor, emit };
    this.connect();
    await planFromSources(reading);
    this.owners = await loadOwners(reading);
    for (const owner of this.owners) context.internals.addOwner(owner);
    registerApplication(context, this.services.options);
    await context.refresh();
    if (this.services.options.dryRun) await context.internals.checkWiring();
    await supervisor.endScopes(roster.order.filter((id) => !roster.isStarting(id)).reverse());
    // What the plugins have set off without awaiting it still counts as their start.
    await new Promise(setImmediate);
    supervisor.started();
  }

  /** Stores what the start has compiled, which after a cold one takes long enough to keep a window waiting. */
  async writeCache(): Promise<void> {
    const writing = this.source.writeCacheInSteps();
    for (let until = now() + this.supervisor.stretchMs; !writing.next().done;) {
      if (now() < until) continue;
      await new Promise(setImmediate);
      until = now() + this.supervisor.stretchMs;
    }
  }

  /** After `start` has rejected, or a loop has cut `close` short. */
  async abandon(culprit: string | undefined): Promise<void> {
    await this.context.internals.abandon(culprit).catch((thrown) => this.onCloseError(thrown));
    await this.release();
  }

  async close(): Promise<void> {
    try {
      await this.context.close();
    } catch (thrown) {
      return this.abandon(this.onCloseError(thrown));
    }
    await this.release();
  }

  /** Gives the beans what the settings file holds now. */
  applyStoredSettings(): void {
    for (const { bean, key } of this.settings.update(this.services.settingsFile.read(), this.contributions.forms)) {
      this.emit({ type: 'settings.changed', plugin: bean.plugin, id: bean.name, key });
    }
  }

  /** The loop's problem, at the bean or processor that was running. */
  describeLoop({ problem, culprit }: EndlessLoopError): Problem {
    const copy = culprit === undefined ? undefined : this.roster.get(culprit)?.copy;
    const running = this.context.internals.currentPosition();
    const current = running?.bean === CONTRIBUTION_PROCESSOR ? undefined : running;
    const file = copy?.file ?? copy?.manifest.file;
    const position = current?.position ?? (file ? { file, line: 1 } : undefined);
    return { ...problem, position, path: current && [{ name: current.bean, position }] };
  }

  ownerOfBean(name: string): string | undefined {
    const factory = this.context.getBeanFactory();
    const bare = name.replace(/^&/, '');
    return factory.containsBeanDefinition(bare) || factory.isAlias(bare) ? this.context.internals.ownerOf(bare) : undefined;
  }

  contextOfBean(name: string): PluginContext | undefined {
    return this.contextOf(this.ownerOfBean(name));
  }

  runAs<T>(id: string | undefined, work: () => T): T {
    return runAs(id === undefined ? null : this.supervisor.scopeOf(id), () => this.context.internals.runAs(id, work));
  }

  private connect(): void {
    const { internals } = this.context;
    const { options, notices } = this.services;
    internals.useClassPath(this.source);
    internals.supervise(this.supervisor);
    internals.provide(PluginContext, (owner) => this.contextOf(owner));
    internals.onWarning(({ owner, problem }) => notices.warn(owner ?? null, problem));
    internals.onPublish((event, owner) => this.onPublish(event, owner));
    if (!options.unobserved) internals.observe((event) => this.onContainerEvent(event));
    const factory = this.context.getBeanFactory();
    factory.addBeanPostProcessor(this.settings);
    // As infrastructure it runs after the plugins' processors, and so sees what they have registered.
    factory.registerBeanDefinition(CONTRIBUTION_PROCESSOR, {
      beanClass: ContributionProcessor,
      supplier: () => this.processor,
      role: 'infrastructure',
    });
  }

  private contextOf(id: string | undefined): PluginContext | undefined {
    const entry = id === undefined ? undefined : this.roster.get(id);
    if (!entry) return undefined;
    const { copy } = entry;
    let found = this.pluginContexts.get(copy.id);
    if (!found) this.pluginContexts.set(copy.id, (found = new HostedPlugin(copy, this.supervisor.scopeOf(copy.id), this.services, this)));
    return found;
  }

  private onContainerEvent(event: ContainerEvent): void {
    // The host tells of the context itself, since a start begins before the refresh and ends after it.
    if (event.type.startsWith('context.')) return;
    if (!('owner' in event)) return this.emit(event);
    const { owner, ...rest } = event;
    this.emit({ ...rest, plugin: owner ?? null });
  }

  private onPublish(event: object, owner: string | undefined): void {
    if (typeof event?.constructor !== 'function') return;
    const type = this.source.types.of(event.constructor as Class);
    const broadcast = broadcastOf(event, type);
    if (broadcast) this.emit({ type: 'broadcast', plugin: owner ?? type.owner ?? null, ...broadcast });
  }

  /** Returns the plugin to blame, if there is one. */
  private onCloseError(thrown: unknown): string | undefined {
    const { notices } = this.services;
    if (thrown instanceof EndlessLoopError && thrown.culprit !== undefined) {
      notices.error(thrown.culprit, this.describeLoop(thrown));
      return thrown.culprit;
    }
    notices.warn(null, problemOf(thrown, { code: 'host-error', summary: 'The context did not close cleanly' }));
    return undefined;
  }

  private async release(): Promise<void> {
    await this.supervisor.close([...this.roster.order].reverse());
    this.source.writeCache();
    this.source.dispose();
  }
}
