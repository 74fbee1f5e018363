import type { HostEvent, HostReport, Push, Snapshot, Transport } from '../../main/workbench/protocol';
import { makesStale, withContributionsOf } from './staleness';
import { Store } from './store';

// As many as the host keeps, so that a reload shows the same.
const KEPT_EVENTS = 5000;
const REFETCH_MS = 30;
// Most changes and restarts are over by then, so the lists go from one settled state to the next with nothing in between.
const REFETCH_WHILE_STARTING_MS = 500;

/** How many plugins a start has read. `total` is 0 until it is known. */
export interface Progress {
  readonly done: number;
  readonly total: number;
}

export type Refreshed = Extract<HostEvent, { type: 'context.refreshed' }>;

const isOfContext = ({ type }: HostEvent): boolean => type.startsWith('context.');

/** The window's copy of the host's state: a snapshot, then each event once and in order. */
export class HostConnection {
  readonly report = new Store<HostReport | undefined>(undefined);
  readonly events = new Store<readonly HostEvent[]>([]);
  /** Set while the host starts or restarts. */
  readonly progress = new Store<Progress | undefined>({ done: 0, total: 0 });
  /** Rises each time a fresh context is running, and not after a live change. */
  readonly generation = new Store(0);
  /** The ids of the plugins in the live change that is under way. */
  readonly changing = new Store<readonly string[] | undefined>(undefined);
  /** The end of the latest start, restart or live change. */
  readonly lastRefresh = new Store<Refreshed | undefined>(undefined);
  readonly lost = new Store(false);
  about: Pick<Snapshot, 'version' | 'platform' | 'shell'> | undefined;

  private readonly eventListeners = new Set<(event: HostEvent) => void>();
  private lastSeq = 0;
  private lastOfContext: HostEvent | undefined;
  /** Events that overtook the answer to `connect`. */
  private early: HostEvent[] | undefined;
  private stale = false;
  private fetching = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly transport: Transport) {
    transport.onPush((push) => this.receive(push));
  }

  async connect(): Promise<void> {
    const early: HostEvent[] = (this.early = []);
    const result = await this.transport.request('connect');
    if (this.early !== early) return;
    this.early = undefined;
    this.lost.set(!result.ok);
    if (!result.ok) return;
    const { report, events, ...about } = result.value;
    this.about = about;
    this.lastSeq = report.seq;
    this.events.set(events);
    this.lastRefresh.set(events.findLast((event): event is Refreshed => event.type === 'context.refreshed'));
    this.followContext(events.findLast(isOfContext));
    this.progress.set({ done: 0, total: 0 });
    this.show(report);
    this.append(early);
  }

  /** Hears the events that happen from now on, not the history. */
  onEvent(listener: (event: HostEvent) => void): () => void {
    this.eventListeners.add(listener);
    return () => this.eventListeners.delete(listener);
  }

  private receive(push: Push): void {
    if (push.kind === 'events') {
      if (this.early) this.early.push(...push.events);
      else this.append(push.events);
    } else if (push.kind === 'connection') {
      if (!push.open) this.lost.set(true);
      else if (this.lost.value) void this.connect();
    }
  }

  private append(batch: readonly HostEvent[]): void {
    const report = this.report.value;
    const fresh = batch.filter((event) => event.seq > this.lastSeq);
    if (!report || fresh.length === 0) return;
    this.lastSeq = fresh[fresh.length - 1].seq;
    this.events.set([...this.events.value, ...fresh].slice(-KEPT_EVENTS));
    for (const event of fresh) {
      this.follow(event);
      this.stale ||= makesStale(event, report);
      for (const listener of this.eventListeners) listener(event);
    }
    if (fresh.some((event) => event.type === 'context.refreshed')) this.refetchIn(0);
    else if (this.stale && this.timer === undefined) this.refetchSoon();
  }

  private follow(event: HostEvent): void {
    if (isOfContext(event)) this.followContext(event);
    else if (event.type === 'plugin.scanned' && this.progress.value) this.progress.set({ done: event.done, total: event.total });
  }

  private followContext(event: HostEvent | undefined): void {
    this.lastOfContext = event;
    this.changing.set(event?.type === 'context.refreshing' ? event.changed : undefined);
    if (event?.type === 'context.refreshed') this.lastRefresh.set(event);
    else if (!this.changing.value) this.progress.set(this.progress.value ?? { done: 0, total: 0 });
  }

  private show(report: HostReport): void {
    const events = this.events.value;
    // A context says that it is running all through a live change, and until it has closed.
    const last = this.lastOfContext;
    const isRunning = report.status === 'running' && last?.type !== 'context.closing' && report.seq >= (last?.seq ?? 0);
    this.report.set(isRunning && !this.changing.value ? report : withContributionsOf(this.report.value, report));
    if (isRunning && this.progress.value) {
      this.progress.set(undefined);
      this.generation.set(this.generation.value + 1);
    }
    this.stale = events.some((event) => makesStale(event, report));
    if (this.stale) this.refetchSoon();
  }

  private refetchSoon(): void {
    this.refetchIn(this.progress.value || this.changing.value ? REFETCH_WHILE_STARTING_MS : REFETCH_MS);
  }

  private refetchIn(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refetch(), ms);
  }

  private async refetch(): Promise<void> {
    this.timer = undefined;
    // The answer on its way is checked against the events when it comes.
    if (this.fetching || this.lost.value) return;
    this.fetching = true;
    const result = await this.transport.request('report');
    this.fetching = false;
    if (result.ok) this.show(result.value);
  }
}
