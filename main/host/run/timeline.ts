import { now } from '../../../container/hosting';
import type { HostEventData, TimelineSpan } from '../report';

/** Where the time of one start went. */
export class Timeline {
  readonly spans: TimelineSpan[] = [];
  private readonly began = now();
  private readonly costs = new Map<string | null, number>();
  private readonly recounted = new Set<string | null>();
  private total: number | undefined;

  get ms(): number {
    return this.total ?? now() - this.began;
  }

  costOf(plugin: string): number {
    return this.costs.get(plugin) ?? 0;
  }

  /** What those plugins cost is counted anew, as a live change starts them. The spans stay those of the start. */
  recount(plugins: Iterable<string>): void {
    for (const plugin of plugins) {
      this.costs.delete(plugin);
      this.recounted.add(plugin);
    }
  }

  record(event: HostEventData): void {
    if (this.total !== undefined && !('plugin' in event && this.recounted.has(event.plugin))) return;
    if (event.type === 'plugin.scanned') this.add('scan', event.plugin, event.plugin, event.ms);
    else if (event.type === 'refresh.step') this.add('step', event.step, null, event.ms);
    else if (event.type === 'processor.invoked') this.add('processor', event.bean, event.plugin, event.ms);
    else if (event.type === 'bean.created') this.add('bean', event.bean, event.plugin, event.ms, event.ownMs);
  }

  end(): void {
    this.total ??= this.ms;
    this.recounted.clear();
  }

  private add(kind: TimelineSpan['kind'], name: string, plugin: string | null, ms: number, ownMs = ms): void {
    if (this.total === undefined) this.spans.push({ kind, name, plugin, start: Math.max(0, this.ms - ms), ms });
    this.costs.set(plugin, (this.costs.get(plugin) ?? 0) + ownMs);
  }
}
