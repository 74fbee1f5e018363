import { now } from '../../../container/hosting';
import type { HostEventData, TimelineSpan } from '../report';

/** Where the time of one start went. */
export class Timeline {
  readonly spans: TimelineSpan[] = [];
  private readonly began = now();
  private readonly costs = new Map<string | null, number>();
  private total: number | undefined;

  get ms(): number {
    return this.total ?? now() - this.began;
  }

  costOf(plugin: string): number {
    return this.costs.get(plugin) ?? 0;
  }

  record(event: HostEventData): void {
    if (this.total !== undefined) return;
    if (event.type === 'plugin.scanned') this.add('scan', event.plugin, event.plugin, event.ms);
    else if (event.type === 'refresh.step') this.add('step', event.step, null, event.ms);
    else if (event.type === 'processor.invoked') this.add('processor', event.bean, event.plugin, event.ms);
    else if (event.type === 'bean.created') this.add('bean', event.bean, event.plugin, event.ms, event.ownMs);
  }

  end(): void {
    this.total ??= this.ms;
  }

  private add(kind: TimelineSpan['kind'], name: string, plugin: string | null, ms: number, ownMs = ms): void {
    this.spans.push({ kind, name, plugin, start: Math.max(0, this.ms - ms), ms });
    this.costs.set(plugin, (this.costs.get(plugin) ?? 0) + ownMs);
  }
}
