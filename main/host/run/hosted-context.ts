import { AnnotationConfigApplicationContext, type Problem } from '../../../container';
import { internalsOf, now, problemOf, RestartNeeded, type Failure, type OwnerSpec } from '../../../container/hosting';
import { nextTurn } from '../base/timers';
import { ContributionProcessor, type Contributions } from '../contributions/contributions';
import { LiveSettings } from '../contributions/live-settings';
import type { HostParts } from '../host-parts';
import { PluginContext } from '../plugin-api/plugin-context';
import { blockedProblem } from '../plugins/plan/dependency-problems';
import { PluginSource } from '../plugins/read/plugin-source';
import type { HostEventData, HostReport } from '../report';
import { PluginSupervisor, StartCancelled } from '../supervision/plugin-supervisor';
import { EndlessLoopError } from '../supervision/stretch-times';
import { modulesFor, prepareEnvironment, registerApplication, startTimeoutOf } from './application';
import { asBroadcast, asHostEvent } from './container-events';
import { findPlugins } from './find-plugins';
import { HostedPlugin, type Neighbours } from './hosted-plugin';
import { findIdleCode } from './idle-code';
import { loadOwners, planFromSources } from './read-sources';
import { Roster } from './roster';
import { Timeline } from './timeline';

const CONTRIBUTION_PROCESSOR = 'contributionProcessor';

/** One application context with the plugins in it, from finding them until they have closed. A reload makes a new one. */
export class HostedContext implements Neighbours {
  readonly context = new AnnotationConfigApplicationContext();
  readonly internals = internalsOf(this.context);
  readonly roster: Roster;
  readonly timeline: Timeline;
  readonly supervisor: PluginSupervisor;
  readonly source: PluginSource;
  status: HostReport['status'] = 'starting';
  /** Set once the plugins have been found. */
  settings!: LiveSettings;
  owners: readonly OwnerSpec[] = [];
  /** The ids that the user had turned off when the start began. */
  disabled: readonly string[];
  private readonly isRestart: boolean;
  private readonly pluginContexts = new Map<string, PluginContext>();
  private collected: Contributions | undefined;
  private isCancelled = false;

  /** `abandoned` is a try at the same start that could not go on. The plugins that it refused stay out. */
  constructor(private readonly parts: HostParts, abandoned?: HostedContext) {
    const { options, home, notices } = parts;
    this.isRestart = abandoned !== undefined;
    this.roster = abandoned?.roster ?? new Roster(notices);
    this.timeline = abandoned?.timeline ?? new Timeline();
    this.disabled = abandoned?.disabled ?? [];
    this.supervisor = this.createSupervisor();
    this.supervisor.longerLimitMs = abandoned?.supervisor.longerLimitMs;
    const { moduleHost } = this.supervisor;
    this.source = new PluginSource({ cacheDirectory: home.cache, providedModules: modulesFor(options), moduleHost });
  }

  /** Only after `start`. */
  get contributions(): Contributions {
    return (this.collected ??= this.createProcessor().collect(this.context.getBeanFactory(), () => {}));
  }

  /**
   * A plugin's fault is settled in the roster, so it rejects only for a fault of the application. Where a fault has left the container
   * and the loader half-way, as a stopped loop does, it gives the context that has to be started in this one's place.
   */
  async start(): Promise<HostedContext | undefined> {
    try {
      if (!this.isRestart) await this.findPlugins();
      if (!(await this.tryRefresh())) return new HostedContext(this.parts, this);
      this.finishStart();
      await this.writeCache();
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

  async close(): Promise<void> {
    if (this.status !== 'running') return;
    this.emit({ type: 'context.closing' });
    await this.context.close().then(() => this.release(), (thrown) => this.abandon(this.reportCloseError(thrown)));
    this.closed();
  }

  /** Gives the beans what the settings file holds now. */
  applyStoredSettings(): void {
    for (const { bean, key } of this.settings.update(this.parts.settingsFile.read(), this.contributions.forms)) {
      this.emit({ type: 'settings.changed', plugin: bean.plugin, id: bean.name, key });
    }
  }

  ownerOfBean(name: string): string | undefined {
    const factory = this.context.getBeanFactory();
    const bare = name.replace(/^&/, '');
    return factory.containsBeanDefinition(bare) || factory.isAlias(bare) ? this.internals.ownerOf(bare) : undefined;
  }

  contextOfBean(name: string): PluginContext | undefined {
    return this.contextOf(this.ownerOfBean(name));
  }

  runAs<T>(id: string | undefined, work: () => T, ledger = this.internals.ledgerOf(id)): T {
    return this.supervisor.runIn(ledger, work);
  }

  private async findPlugins(): Promise<void> {
    this.parts.notices.reset();
    this.emit({ type: 'context.refreshing' });
    const state = this.parts.stateFile.read();
    this.disabled = state.disabled;
    await findPlugins(this.parts, state, this.roster);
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
    const { context, source, roster, supervisor, parts: { options } } = this;
    const reading = { source, roster, supervisor, emit: (event: HostEventData) => this.emit(event) };
    this.prepareContext();
    await planFromSources(reading);
    this.owners = await loadOwners(reading);
    for (const owner of this.owners) this.internals.addOwner(owner);
    registerApplication(context, options);
    await context.refresh();
    if (options.dryRun) await this.internals.checkWiring();
    roster.confirmFailures();
    await supervisor.release(roster.order.filter((id) => !roster.isStarting(id)).reverse());
    // What the plugins have set off without awaiting it still counts as their start.
    await nextTurn();
    supervisor.started();
  }

  /** Sees to it that another try would not end in the same way. False if nothing can. */
  private prepareRestart(thrown: unknown): boolean {
    if (thrown instanceof RestartNeeded) return this.owners.some(({ id }) => !this.roster.isStarting(id));
    if (!(thrown instanceof EndlessLoopError)) return this.failThrower(thrown);
    const { culprit, longerLimitMs } = thrown;
    // A plugin that has failed already may loop while it is destroyed. Either way it takes no part in the next try.
    if (culprit !== undefined) this.roster.refuse(culprit, 'failed', this.describeLoop(thrown));
    else if (longerLimitMs !== undefined) this.supervisor.longerLimitMs = longerLimitMs;
    return culprit !== undefined || longerLimitMs !== undefined;
  }

  /** A failure that the container could pin on no plugin is still a plugin's if it was thrown in that plugin's code. */
  private failThrower(thrown: unknown): boolean {
    const problem = problemOf(thrown, { code: 'host-error', summary: 'The start threw' });
    const id = problem.position && this.source.ownerOf(problem.position.file);
    if (id === undefined || !this.roster.isStarting(id)) return false;
    this.roster.refuse(id, 'failed', problem);
    return true;
  }

  private finishStart(): void {
    const { options, notices, crashes, stateFile, settingsFile } = this.parts;
    stateFile.backUp();
    settingsFile.backUp();
    const suspects = stateFile.read().crashes;
    for (const id of this.roster.order) {
      if (!this.roster.isStarting(id)) continue;
      this.roster.get(id)!.state = 'active';
      // An exit that was seen in this very start, and that the process has outlived so far, still counts.
      if (Object.hasOwn(suspects, id) && suspects[id].doubtful) crashes.forget(id);
      this.emit({ type: 'plugin.active', plugin: id, ms: this.timeline.costOf(id) });
    }
    if (!options.unobserved) for (const { plugin, problem } of findIdleCode(this)) notices.warn(plugin, problem);
    this.timeline.end();
    this.status = 'running';
    this.emit({ type: 'context.refreshed' });
  }

  /** Stores what the start has compiled, which after a cold one takes long enough to keep a window waiting. */
  private async writeCache(): Promise<void> {
    const writing = this.source.writeCacheInSteps();
    for (let until = now() + this.supervisor.stretchMs; !writing.next().done;) {
      if (now() < until) continue;
      await nextTurn();
      until = now() + this.supervisor.stretchMs;
    }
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
      this.parts.notices.error(thrown.culprit, this.describeLoop(thrown));
      return thrown.culprit;
    }
    this.parts.warnOf(thrown, 'The context did not close cleanly');
    return undefined;
  }

  /** The loop's problem, at the bean or processor that was running if that lies in the culprit. */
  private describeLoop({ problem, culprit }: EndlessLoopError): Problem {
    const plugin = culprit === undefined ? undefined : this.roster.get(culprit)?.copy;
    const running = this.internals.currentPosition();
    const current = running?.bean === CONTRIBUTION_PROCESSOR ? undefined : running;
    const file = plugin?.file ?? plugin?.manifest.file;
    const isInCulprit = current?.position && this.source.ownerOf(current.position.file) === culprit;
    const position = isInCulprit || !file ? current?.position : { file, line: 1 };
    return { ...problem, position, path: current && [{ name: current.bean, position: current.position ?? position }] };
  }

  private onFailure({ owner, problem, blockedBy }: Failure): readonly string[] {
    const fix = problem.fix ?? `correct this in the plugin "${owner}", or disable it.`;
    const details = blockedBy === undefined ? { fix } : blockedProblem(owner, blockedBy, 'failed');
    return this.roster.suspend(owner, { ...problem, ...details }, blockedBy);
  }

  private createProcessor(): ContributionProcessor {
    return new ContributionProcessor({
      pluginOf: (id) => this.roster.get(id)?.copy,
      runAs: (id, work) => this.runAs(id, work),
      checked: ({ forms }) => this.settings.check(forms),
    });
  }

  private createSupervisor(): PluginSupervisor {
    const { roster, parts } = this;
    const { options, notices, crashes, hangWatch, requests } = parts;
    const onUnclaimedError = (thrown: unknown): void => {
      console.error(thrown);
      parts.warnOf(thrown, 'Something threw, and no one caught it');
    };
    return new PluginSupervisor({
      isObserved: !options.unobserved,
      startMarker: crashes.newMarker(),
      hangWatch,
      isServing: () => requests.size > 0,
      ownerOfFile: (file) => this.source.ownerOf(file),
      needs: (id, other) => roster.dependenciesOf(id).includes(other),
      ledgerOfCaller: (id) => this.internals.ledgerOfCaller(id),
      retrying: (id) => roster.readmit(id),
      failed: (failure) => this.onFailure(failure),
      caught: (id, problem) => notices.error(id, problem),
      onUnclaimedError: options.ownsProcess ? onUnclaimedError : undefined,
      recordExit: (id, { how, position }) => (crashes.record(roster.get(id)!.copy, how, position) ? () => crashes.forget(id) : undefined),
    });
  }

  private prepareContext(): void {
    const { context, parts: { options, notices, settingsFile } } = this;
    const { internals } = this;
    const factory = context.getBeanFactory();
    this.settings = new LiveSettings(settingsFile.read(), {
      options: options.properties ?? {},
      describe: (name) => {
        const type = factory.getBeanMetadata(name);
        return type && { name, type, plugin: this.ownerOfBean(name) ?? null };
      },
      warn: (plugin, problem) => notices.warn(plugin, problem),
    });
    prepareEnvironment(context.getEnvironment(), options, this.settings.stored);
    this.supervisor.begin(startTimeoutOf(context.getEnvironment(), notices));
    internals.useClassPath(this.source);
    internals.supervise(this.supervisor);
    internals.provide(PluginContext, (owner) => this.contextOf(owner));
    internals.onWarning(({ owner, problem }) => notices.warn(owner ?? null, problem));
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

  private emit(event: HostEventData | undefined): void {
    if (!event) return;
    this.timeline.record(event);
    this.parts.events.add(event);
  }
}
