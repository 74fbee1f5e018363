import { problemOf } from '../../../container/errors/thrown';
import type { HostServices } from '../host-services';
import type { HostEventData, HostReport } from '../report';
import { EndlessLoopError, StartCancelled } from '../supervision/plugin-supervisor';
import { findPlugins } from './find-plugins';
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
    for (;;) {
      if (this.cancelled) throw new StartCancelled();
      const runtime = (this.runtime = new Runtime(this.services, this.roster, (event) => this.emit(event)));
      try {
        await runtime.start();
        return runtime;
      } catch (thrown) {
        const culprit = thrown instanceof EndlessLoopError ? thrown.culprit : undefined;
        if (culprit !== undefined) {
          this.services.events.deliver();
          this.roster.refuse(culprit, 'failed', runtime.describeLoop(thrown as EndlessLoopError));
        }
        await runtime.abandon(culprit);
        if (culprit === undefined) throw thrown;
      }
    }
  }

  private finish(runtime: Runtime, suspects: readonly string[]): void {
    for (const id of this.roster.order) {
      const entry = this.roster.get(id)!;
      if (entry.state !== 'starting') continue;
      entry.state = 'active';
      if (suspects.includes(id)) this.services.crashes.forget(id);
      this.emit({ type: 'plugin.active', plugin: id, ms: this.timeline.costOf(id) });
    }
    if (!this.services.options.unobserved) this.warnOfEmptyPlugins(runtime);
    this.timeline.end();
    this.status = 'running';
    this.emit({ type: 'context.refreshed' });
  }

  private warnOfEmptyPlugins(runtime: Runtime): void {
    const owners = new Set(runtime.context.getBeanFactory().getBeanDefinitionNames().map((name) => runtime.ownerOfBean(name)));
    const skipping = new Set(runtime.context.internals.skippedBeans().map(({ owner }) => owner));
    for (const { copy: { id } } of this.roster.plugins('active')) {
      if (owners.has(id) || this.roster.dependentsOf(id).length > 0) continue;
      this.services.notices.warn(id, {
        code: 'no-beans',
        summary: `Plugin "${id}" has no beans, and no other plugin imports it, so it does nothing.`,
        fix: skipping.has(id)
          ? 'turn on the profile, or meet the condition, that leaves its beans out.'
          : 'mark a class with @Component() or @Service(), in src/ if the plugin has that folder.',
      });
    }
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
