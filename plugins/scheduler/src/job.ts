import type { PluginContext } from 'beanhost/plugin';
import type { Schedule } from './schedule';

// A timer cannot wait longer than 24 days, and does not count the time for which the computer sleeps.
const LONGEST_TIMER_MS = 30_000;
const GRACE_MS = 2000;

/** One method of one bean, with all of its schedules. It runs as code of the plugin that owns the bean. */
export class Job {
  private readonly timers = new Map<Schedule, NodeJS.Timeout>();
  private running: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly schedules: readonly Schedule[],
    private readonly work: () => unknown,
    private readonly plugin: PluginContext,
  ) {}

  start(): void {
    this.plugin.run(() => {
      for (const schedule of this.schedules) this.waitUntil(schedule.next(schedule.now()), schedule);
    });
  }

  /** No run starts after this. */
  cancel(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.timers.clear();
  }

  /** Gives a run that is under way a moment to end, before the beans that it uses are destroyed. */
  async finish(): Promise<void> {
    if (!this.running) return;
    let timer: NodeJS.Timeout | undefined;
    const isLate = await Promise.race([this.running, new Promise((resolve) => (timer = setTimeout(resolve, GRACE_MS, true)))]);
    clearTimeout(timer);
    if (isLate) this.plugin.logger.warn(`The job ${this.name} had not finished ${GRACE_MS / 1000} seconds after it was stopped.`);
    this.running = undefined;
  }

  private waitUntil(due: number, schedule: Schedule): void {
    const wake = (): void => {
      if (schedule.now() < due) return this.waitUntil(due, schedule);
      this.waitUntil(schedule.next(due), schedule);
      this.running ??= this.run().finally(() => (this.running = undefined));
    };
    this.timers.set(schedule, setTimeout(wake, Math.max(1, Math.min(Math.ceil(due - schedule.now()), LONGEST_TIMER_MS))));
  }

  private async run(): Promise<void> {
    try {
      await this.work();
    } catch (error) {
      this.plugin.reportError(error);
    }
  }
}
