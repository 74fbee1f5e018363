import type { Problem } from '../../../container';
import { clearTimeout, setTimeout } from '../base/timers';
import type { HostParts } from '../host-parts';
import type { HostEvent } from '../report';
import { findAnnotationFaults } from '../run/annotation-faults';
import type { LifeCycle } from '../run/life-cycle';

/** Long enough for a window to have drawn the start or the change. */
const IDLE_MS = 250;

/** Warns of the beans that have not been made and could not be, and of annotations with no effect. No plugin's code runs. */
export class LazyWiring {
  private faults: { readonly plugin: string | null; readonly problem: Problem & { readonly bean: string } }[] = [];
  private hasAnnotationFaults = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: HostParts, private readonly lifeCycle: LifeCycle) {}

  follow(event: HostEvent): void {
    if (event.type.startsWith('context.')) clearTimeout(this.timer);
    if (event.type === 'context.closed') {
      this.faults = [];
      this.hasAnnotationFaults = false;
    } else if (event.type === 'context.refreshed') {
      // No event tells of a warning that ends, so it must be gone from the report that windows ask for after a change.
      if (this.faults.length > 0 || this.hasAnnotationFaults) this.check();
      else this.timer = setTimeout(() => this.check(), IDLE_MS).unref();
    } else if (event.type === 'bean.created' && this.faults.some(({ problem }) => problem.bean === event.bean)) {
      this.faults = this.faults.filter(({ problem }) => problem.bean !== event.bean);
      this.parts.notices.keepOnly('lazy-wiring', ({ bean }) => bean !== event.bean);
    }
  }

  private check(): void {
    const hosted = this.lifeCycle.latest;
    if (hosted?.status !== 'running' || hosted.supervisor.isStarting || this.lifeCycle.isClosing) return;
    try {
      const found = hosted.source.withoutRunning(() => hosted.internals.wiringFaults());
      this.faults = found.map(({ bean, owner, problem }) => ({ plugin: owner ?? null, problem: { ...problem, bean } }));
      this.parts.notices.restate('lazy-wiring', this.faults);
      const annotations = findAnnotationFaults(hosted);
      this.hasAnnotationFaults = annotations.length > 0;
      this.parts.notices.restate('annotations', annotations);
    } catch (thrown) {
      this.parts.warnOf(thrown, 'The wiring of lazy beans could not be checked');
    }
  }
}
