import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import { isPromise, isSteps, type Steps } from '../base/steps';
import type { Destruction } from '../creation/destruction';
import type { RememberedLookups } from '../creation/remembered-lookups';
import type { Entry } from '../definitions/entry';
import type { Background } from '../owners/background';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Reporter } from '../owners/reporter';
import type { Status } from '../owners/status';
import type { ContextClosedEvent } from './context-events';
import type { Events } from './events';
import type { LifecycleProcessor } from './interfaces';
import type { PhasedLifecycleProcessor } from './lifecycle';

export interface ClosingParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly background: Background;
  readonly containment: Containment;
  readonly reporter: Reporter;
  readonly lookups: RememberedLookups;
  readonly destruction: Destruction;
  readonly events: Events;
  readonly lifecycle: Pick<PhasedLifecycleProcessor, 'stopRegisteredObjects'>;
}

export function* closeContext(parts: ClosingParts, event: ContextClosedEvent, lifecycle: LifecycleProcessor): Steps {
  const { status, background, reporter, events } = parts;
  status.state = 'closing';
  reporter.observer?.({ type: 'context.closing' });
  yield* carryOn(reporter, () => events.publish(event, undefined));
  yield* carryOn(reporter, () => background.finish());
  yield* carryOn(reporter, () => lifecycle.onClose());
  yield* destroyBeans(parts);
}

/** Beans that were discarded before the failure may still be in the middle of their destroy methods. */
export function* destroyAfterFailure(parts: ClosingParts): Steps {
  parts.containment.isOn = false;
  yield* carryOn(parts.reporter, () => parts.destruction.finishDiscarding());
  yield* carryOn(parts.reporter, () => parts.lifecycle.stopRegisteredObjects());
  yield* destroyBeans(parts);
}

/** What the owners have started is left for the supervisor to release, after all the beans. */
export function* destroyBeans(parts: ClosingParts, isSpared?: (entry: Entry) => boolean): Steps {
  const { owners, status, containment, reporter, lookups, destruction } = parts;
  containment.isOn = false;
  yield* carryOn(reporter, () => destruction.destroyAll(isSpared));
  if (owners.policy.keepsLedgers) {
    for (const ledger of [owners.root, ...owners.all.map(({ spec }) => spec.ledger)]) ledger.seal();
    yield* destruction.release(owners.root);
  }
  status.state = 'closed';
  lookups.forget();
  reporter.observer?.({ type: 'context.closed' });
}

/** Nothing may keep the beans from being destroyed. */
function* carryOn(reporter: Reporter, work: () => unknown): Steps {
  try {
    const result = work();
    if (isSteps(result) || isPromise(result)) yield result;
  } catch (thrown) {
    reporter.warn(undefined, problemOf(thrown, { code: 'destroy-failed', summary: 'Closing the context threw', fix: FIX_THE_THROW }));
  }
}
