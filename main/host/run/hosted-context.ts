import { AnnotationConfigApplicationContext, type Problem } from '../../../container';
import { currentLedger, internalsOf, problemOf, RestartNeeded, type OwnerSpec } from '../../../container/hosting';
import { clearTimeout, nextTurn, setTimeout } from '../base/timers';
import { CONTRIBUTION_PROCESSOR, ContributionProcessor, mayContribute, type Contributions } from '../contributions/contributions';
import { LiveSettings } from '../contributions/live-settings';
import type { HostParts } from '../host-parts';
import { PluginContext } from '../plugin-api/plugin-context';
import type { PluginContents } from '../plugins/read/plugin-contents';
import { PluginSource } from '../plugins/read/plugin-source';
import type { HostEventData, HostReport } from '../report';
import { StartCancelled, type PluginSupervisor } from '../supervision/plugin-supervisor';
import { EndlessLoopError } from '../supervision/stretch-times';
import { findAnnotationFaults } from './annotation-faults';
import { modulesFor, prepareEnvironment, registerApplication, startTimeoutOf } from './application';
import { asBroadcast, asHostEvent } from './container-events';
import { fillRoster, findPlugins, type Listing } from './find-plugins';
import { HostedPlugin, type Neighbours } from './hosted-plugin';
import { findIdleCode } from './idle-code';
import { loadOwners, planFromSources, writeCacheInSlices, type Reading } from './read-sources';
import { Roster } from './roster';
import { describeLoop, superviseContext } from './supervising';
import { Timeline } from './timeline';
import { planOf, withWorkers } from './workers';

const CACHE_DELAY_MS = 2000;

/** Why a change has to start everything again. */
export interface Restart {
  /** It completes "because ...". */
  readonly reason: string;
  /** The plugin whose loop was stopped, which stays out. */
  readonly culprit?: { readonly id: string; readonly problem: Problem };
}

/** One application context with the plugins in it, from finding them until they have closed. A reload makes a new one. */
export class HostedContext implements Neighbours, Reading {
  readonly context = new AnnotationConfigApplicationContext();
  readonly internals = internalsOf(this.context);
  readonly timeline: Timeline;
  readonly supervisor: PluginSupervisor;
  readonly source: PluginSource;
  readonly contents = new Map<string, PluginContents>();
  /** The plugins that the container has been given. */
  readonly owners = new Map<string, OwnerSpec>();
  /** Plugins that failed before the latest change, and might not now. */
  readonly hopeful = new Set<string>();
  /** Set while a live change ends these plugins. */
  leaving: ReadonlySet<string> | undefined;
  roster: Roster;
  listing: Listing = { chosen: new Map(), others: [], warnings: [], disabled: [] };
  status: HostReport['status'] = 'starting';
  isCancelled = false;
  /** Set once the plugins have been found. */
  settings!: LiveSettings;
  private readonly contributors = this.internals.selectBeans(mayContribute);
  private readonly isAnotherTry: boolean;
  private readonly pluginContexts = new Map<string, PluginContext>();
  private collected: Contributions | undefined;
  private cacheTimer: NodeJS.Timeout | undefined;

  /** `abandoned` is a try at the same start that could not go on. The plugins that it refused stay out. */
  constructor(private readonly parts: HostParts, private readonly restart?: Restart, abandoned?: HostedContext) {
    const { options, home, notices } = parts;
    this.isAnotherTry = abandoned !== undefined;
    this.roster = abandoned?.roster ?? new Roster({
      warn: (plugin, problem) => notices.warn(plugin, problem, { topic: 'roster' }),
      refusal: (...told) => notices.refusal(...told),
    });
    this.timeline = abandoned?.timeline ?? new Timeline();
    this.listing = abandoned?.listing ?? this.listing;
    this.supervisor = superviseContext(parts, this);
    this.supervisor.longerLimitMs = abandoned?.supervisor.longerLimitMs;
    const loading = { cacheDirectory: home.cache, providedModules: modulesFor(options) };
    const moduleHost = withWorkers(this.supervisor.moduleHost, () => planOf(loading, this.source.locations));
    this.source = new PluginSource({ ...loading, moduleHost });
  }

  /** Only after `start`. */
  get contributions(): Contributions {
    return (this.collected ??= this.createProcessor().collect(() => {}));
  }

  /**
   * A plugin's fault is settled in the roster, so it rejects only for a fault of the application. Where a fault has left the container
   * and the loader half-way, as a stopped loop does, it gives the context that has to be started in this one's place.
   */
  async start(): Promise<HostedContext | undefined> {
    try {
      if (!this.isAnotherTry) await this.findPlugins();
      if (!(await this.tryRefresh())) return new HostedContext(this.parts, this.restart, this);
      this.finishStart();
      await writeCacheInSlices(this);
    } catch (thrown) {
      this.giveUp(thrown);
    }
    return undefined;
  }

  /** Makes `start` end as soon as it can. */
  cancel(): void {
    this.isCancelled = true;
    this.supervisor.cancel();
  }

  /** With `loop`, after that has cut a change short and left the container half-way. */
  async close(loop?: EndlessLoopError): Promise<void> {
    if (this.status !== 'running') return;
    this.emit({ type: 'context.closing' });
    if (loop) await this.abandon(loop.culprit);
    else await this.context.close().then(() => this.release(), (thrown) => this.abandon(this.reportCloseError(thrown)));
    this.closed();
  }

  /** Gives the beans what the settings file holds now. */
  applyStoredSettings(forms = this.contributions.forms): void {
    for (const { bean, key } of this.settings.update(this.parts.settingsFile.read(), forms)) {
      this.emit({ type: 'settings.changed', plugin: bean.plugin, id: bean.name, key });
    }
  }

  ownerOfBean(name: string): string | undefined {
    const factory = this.context.getBeanFactory();
    const bare = name.replace(/^&/, '');
    return factory.containsBeanDefinition(bare) || factory.isAlias(bare) ? this.internals.identify(bare)?.owner : undefined;
  }

  contextOfBean(name: string): PluginContext | undefined {
    return this.contextOf(this.ownerOfBean(name));
  }

  /** What a bean or a processor has warned of ends with it, unless that is because the plugin fails. */
  warn(plugin: string | null, problem: Problem): void {
    const retract = this.parts.notices.warn(plugin, problem);
    if (!retract) return;
    currentLedger()?.attach(() => () => {
      if (plugin === null || this.roster.takesPart(plugin)) retract();
    });
  }

  runAs<T>(id: string | undefined, work: () => T, ledger = this.internals.ledgerOf(id)): T {
    return this.supervisor.runIn(ledger, work);
  }

  /** Lets go of plugins that the container no longer has, with all that their modules started. */
  async unload(ids: ReadonlySet<string>): Promise<void> {
    const { supervisor, source } = this;
    await supervisor.release([...this.owners.keys()].filter((id) => ids.has(id)).reverse().concat([...ids]));
    for (const id of ids) {
      supervisor.forget(id);
      if (source.hasPlugin(id)) source.removePlugin(id);
      for (const table of [this.owners, this.contents, this.pluginContexts]) table.delete(id);
    }
    this.settings.forget(ids);
    this.parts.notices.forget(ids);
  }

  /** After the container has taken a start or a change: ends what the plugins that have failed in it had started. */
  async settleFailures(): Promise<void> {
    const { roster } = this;
    if (this.parts.options.dryRun) await this.internals.checkWiring();
    roster.confirmFailures();
    await this.supervisor.release(roster.order.filter((id) => !roster.takesPart(id)).reverse());
  }

  /** Ends a start or a change. `mayBeIdle` are the plugins whose warnings of idle code have to be worked out. */
  activate(mayBeIdle: ReadonlySet<string>): void {
    const { roster, parts: { options, notices, crashes, stateFile } } = this;
    const suspects = stateFile.read().crashes;
    this.collected = undefined;
    for (const id of roster.order) {
      if (roster.get(id)!.state !== 'starting') continue;
      roster.get(id)!.state = 'active';
      // An exit that was seen in this very start, and that the process has outlived so far, still counts.
      if (Object.hasOwn(suspects, id) && suspects[id].doubtful) crashes.forget(id);
      this.emit({ type: 'plugin.active', plugin: id, ms: this.timeline.costOf(id) });
    }
    if (!options.unobserved) notices.restate('idle-code', [...findIdleCode(this, mayBeIdle)], mayBeIdle);
    if (options.dryRun) notices.restate('annotations', findAnnotationFaults(this));
    this.timeline.end();
  }

  /** Not at once, since the cache has one file for all plugins, and saves come in bursts. Closing writes it too. */
  writeCacheSoon(): void {
    clearTimeout(this.cacheTimer);
    this.cacheTimer = setTimeout(() => this.supervisor.isStarting || this.source.writeCache(), CACHE_DELAY_MS).unref();
  }

  readonly emit = (event: HostEventData | undefined): void => {
    if (!event) return;
    this.timeline.record(event);
    this.parts.events.add(event);
  };

  private async findPlugins(): Promise<void> {
    const { roster, restart, parts } = this;
    parts.notices.reset();
    this.emit({ type: 'context.refreshing', ...(restart && { restart: restart.reason }) });
    if (restart) parts.notices.record(`Everything is started again, because ${restart.reason}.`);
    fillRoster(roster, (this.listing = await findPlugins(parts)));
    if (restart?.culprit) roster.convict(restart.culprit.id, restart.culprit);
  }

  /** False if the start has to begin again in a fresh context. */
  private async tryRefresh(): Promise<boolean> {
    if (this.isCancelled) throw new StartCancelled();
    try {
      await this.refresh();
      return true;
    } catch (thrown) {
      // A stopped loop may have cut the delivery of an event short.
      if (thrown instanceof EndlessLoopError) this.parts.events.deliver();
      this.roster.confirmFailures();
      const canRestart = this.prepareRestart(thrown);
      await this.abandon(thrown instanceof EndlessLoopError ? thrown.culprit : undefined);
      if (!canRestart) throw thrown;
      if (this.isCancelled) throw new StartCancelled();
      return false;
    }
  }

  private async refresh(): Promise<void> {
    const { context, roster, supervisor, parts: { options } } = this;
    this.prepareContext();
    await planFromSources(this);
    for (const owner of await loadOwners(this, roster.order)) this.internals.addOwner(this.owners.set(owner.id, owner).get(owner.id)!);
    registerApplication(context, options);
    await context.refresh();
    await this.settleFailures();
    // What the plugins have set off without awaiting it still counts as their start.
    await nextTurn();
    supervisor.started();
  }

  /** Sees to it that another try would not end in the same way. False if nothing can. */
  private prepareRestart(thrown: unknown): boolean {
    if (thrown instanceof RestartNeeded) return [...this.owners.keys()].some((id) => !this.roster.takesPart(id));
    if (!(thrown instanceof EndlessLoopError)) return this.failThrower(thrown);
    const { culprit, longerLimitMs } = thrown;
    // A plugin that has failed already may loop while it is destroyed. Either way it takes no part in the next try.
    if (culprit !== undefined) this.roster.convict(culprit, { problem: describeLoop(this, thrown) });
    else if (longerLimitMs !== undefined) this.supervisor.longerLimitMs = longerLimitMs;
    return culprit !== undefined || longerLimitMs !== undefined;
  }

  /** A failure that the container could pin on no plugin is still a plugin's if it was thrown in that plugin's code. */
  private failThrower(thrown: unknown): boolean {
    const problem = problemOf(thrown, { code: 'host-error', summary: 'The start threw' });
    const id = problem.position && this.source.ownerOf(problem.position.file);
    if (id === undefined || !this.roster.takesPart(id)) return false;
    this.roster.convict(id, { problem });
    return true;
  }

  private finishStart(): void {
    const { restart, timeline, parts: { stateFile, settingsFile } } = this;
    stateFile.backUp();
    settingsFile.backUp();
    this.activate(new Set(this.roster.order));
    this.status = 'running';
    this.emit({ type: 'context.refreshed', ...(restart && { restart: restart.reason, ms: timeline.ms }) });
  }

  private giveUp(thrown: unknown): void {
    if (thrown instanceof StartCancelled) return this.closed();
    const problem = problemOf(thrown, { code: 'host-error', summary: 'The application could not start' });
    for (const { copy } of this.roster.plugins('starting')) this.roster.refuse(copy.id, 'blocked', problem);
    this.closed();
    throw thrown;
  }

  /** After a refresh has rejected, or a loop has cut a close short. */
  private async abandon(culprit: string | undefined): Promise<void> {
    await this.internals.abandon(culprit).catch((thrown) => this.reportCloseError(thrown));
    await this.release();
  }

  private async release(): Promise<void> {
    await this.supervisor.close([...this.roster.order].reverse());
    clearTimeout(this.cacheTimer);
    this.source.writeCache();
    this.source.dispose();
  }

  private closed(): void {
    this.timeline.end();
    this.status = 'closed';
    this.emit({ type: 'context.closed' });
  }

  /** Returns the plugin to blame, if there is one. */
  private reportCloseError(thrown: unknown): string | undefined {
    if (thrown instanceof EndlessLoopError && thrown.culprit !== undefined) {
      this.parts.notices.error(thrown.culprit, describeLoop(this, thrown));
      return thrown.culprit;
    }
    this.parts.warnOf(thrown, 'The context did not close cleanly');
    return undefined;
  }

  private createProcessor(): ContributionProcessor {
    return new ContributionProcessor({
      beans: this.contributors,
      pluginOf: (id) => this.roster.get(id)?.copy,
      runAs: (id, work) => this.runAs(id, work),
      checked: ({ forms }) => this.settings.check(forms),
    });
  }

  private prepareContext(): void {
    const { context, parts: { options, notices, settingsFile } } = this;
    const { internals } = this;
    const factory = context.getBeanFactory();
    this.settings = new LiveSettings(settingsFile.read(), {
      options: options.properties ?? {},
      redefining: internals.redefining,
      describe: (name) => {
        const type = factory.getBeanMetadata(name);
        return type && { name, type, plugin: this.ownerOfBean(name) ?? null };
      },
      warn: (plugin, problem) => notices.warn(plugin, problem),
    });
    prepareEnvironment(context.getEnvironment(), options, this.settings.asPropertySource());
    this.supervisor.begin(startTimeoutOf(context.getEnvironment(), notices));
    internals.useClassPath(this.source);
    internals.supervise(this.supervisor);
    internals.provide(PluginContext, (owner) => this.contextOf(owner));
    internals.onWarning(({ owner, problem }) => this.warn(owner ?? null, problem));
    internals.onPublish((event, owner) => this.emit(asBroadcast(event, owner, this.source)));
    if (!options.unobserved) internals.observe((event) => this.emit(asHostEvent(event)));
    factory.addBeanPostProcessor(this.settings);
    // As infrastructure it runs after the plugins' processors, and so sees what they have registered.
    factory.registerBeanDefinition(CONTRIBUTION_PROCESSOR, {
      beanClass: ContributionProcessor,
      supplier: () => this.createProcessor(),
      role: 'infrastructure',
    });
  }

  private contextOf(id: string | undefined): PluginContext | undefined {
    const copy = id === undefined ? undefined : this.roster.get(id)?.copy;
    if (!copy) return undefined;
    let found = this.pluginContexts.get(copy.id);
    if (!found) this.pluginContexts.set(copy.id, (found = new HostedPlugin(copy, this.supervisor.plugin(copy.id), this.parts, this)));
    return found;
  }
}
