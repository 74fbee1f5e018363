import { problemOf } from '../../../container/hosting';
import type { HostServices } from '../host-services';
import type { HostEventData, HostReport } from '../report';
import { EndlessLoopError, StartCancelled } from '../supervision/plugin-supervisor';
import { findPlugins } from './find-plugins';
import { findIdleCode } from './idle-code';
import { Roster } from './roster';
import { Runtime } from './runtime';
import { Timeline } from './timeline';

/** One start of the host, from finding the plugins until they have closed. A reload makes a new one. */
export class Launch {
  readonly roster: Roster;
  readonly timeline = new Timeline();
  status: HostReport['status'] = 'starting';
  runtime: Runtime | undefined;
  /** The ids that the user had turned off when it began. */
  disabled: readonly string[] = [];
  private cancelled = false;

  constructor(private readonly services: HostServices) {
    this.roster = new Roster(services.notices);
  }

  async start(): Promise<void> {
    const { notices, stateFile, settingsFile } = this.services;
    notices.reset();
    this.emit({ type: 'context.refreshing' });
    try {
      const state = stateFile.read();
      this.disabled = state.disabled;
      await findPlugins(this.services, state, this.roster);
      const runtime = await this.startRuntime();
      stateFile.backUp();
      settingsFile.backUp();
      this.finish(runtime, Object.keys(state.crashes));
      await runtime.writeCache();
    } catch (thrown) {
      this.giveUp(thrown);
    }
  }

  /** Makes `start` end as soon as it can. */
  cancel(): void {
    this.cancelled = true;
    this.runtime?.supervisor.cancel();
  }

  async close(): Promise<void> {
    if (this.status !== 'running') return;
    this.emit({ type: 'context.closing' });
    await this.runtime?.close();
    this.closed();
  }

  private emit(event: HostEventData): void {
    this.timeline.record(event);
    this.services.events.add(event);
  }

  /** Stopping a loop leaves the container and the loader half-way, so the others then start again in fresh ones. */
  private async startRuntime(): Promise<Runtime> {
    for (let patient = false; ;) {
      if (this.cancelled) throw new StartCancelled();
      const runtime = (this.runtime = new Runtime(this.services, this.roster, (event) => this.emit(event)));
      runtime.supervisor.patient = patient;
      try {
        await runtime.start();
        return runtime;
      } catch (thrown) {
        const loop = thrown instanceof EndlessLoopError ? thrown : undefined;
        if (loop) this.services.events.deliver();
        // A plugin that has failed already may loop while it is destroyed. Either way it takes no part in the next try.
        if (loop?.culprit !== undefined) this.roster.refuse(loop.culprit, 'failed', runtime.describeLoop(loop));
        const stray = loop ? undefined : this.blameStray(runtime, thrown);
        await runtime.abandon(loop?.culprit);
        if (stray) continue;
        if (!loop || (loop.culprit === undefined && patient)) throw thrown;
        patient ||= loop.culprit === undefined;
      }
    }
  }

  /** A failure that the container could pin on no plugin is still a plugin's if it was thrown in that plugin's code. */
  private blameStray({ source }: Runtime, thrown: unknown): boolean {
    const problem = problemOf(thrown, { code: 'host-error', summary: 'The start threw' });
    const id = problem.position && source.ownerOf(problem.position.file);
    if (id === undefined || !this.roster.isStarting(id)) return false;
    this.roster.refuse(id, 'failed', problem);
    return true;
  }

  private finish(runtime: Runtime, suspects: readonly string[]): void {
    const { options, notices, crashes } = this.services;
    for (const id of this.roster.order) {
      const entry = this.roster.get(id)!;
      if (entry.state !== 'starting') continue;
      entry.state = 'active';
      if (suspects.includes(id)) crashes.forget(id);
      this.emit({ type: 'plugin.active', plugin: id, ms: this.timeline.costOf(id) });
    }
    if (!options.unobserved) for (const { plugin, problem } of findIdleCode(runtime, this.roster)) notices.warn(plugin, problem);
    this.timeline.end();
    this.status = 'running';
    this.emit({ type: 'context.refreshed' });
  }

  private giveUp(thrown: unknown): void {
    const cancelled = thrown instanceof StartCancelled;
    if (!cancelled) {
      const problem = problemOf(thrown, { code: 'host-error', summary: 'The application could not start' });
      for (const { copy } of this.roster.plugins('starting')) this.roster.refuse(copy.id, 'blocked', problem);
    }
    this.closed();
    if (!cancelled) throw thrown;
  }

  private closed(): void {
    this.timeline.end();
    this.status = 'closed';
    this.runtime = undefined;
    this.emit({ type: 'context.closed' });
  }
}
