import { now } from '../base/clock';
import { NO_STARTUP } from '../base/startup';
import type { Steps } from '../base/steps';
import { isSingleton } from '../definitions/definitions';
import type { Reporter } from '../owners/reporter';
import type { Creation } from './creation';

export function isTimed({ observer, startup }: Reporter): boolean {
  return observer !== undefined || startup !== NO_STARTUP;
}

/** Records how long a creation takes, as a start-up step and as an event. */
export function* timed(reporter: Reporter, creation: Creation, work: Steps<unknown>): Steps<unknown> {
  const { entry, parent } = creation;
  const step = reporter.startup.start('beans.instantiate').tag('beanName', entry.name);
  const start = now();
  try {
    const bean = yield* work;
    if (bean !== undefined && !entry.isPlumbing && isSingleton(entry.definition)) {
      const ms = now() - start;
      reporter.observer?.({
        type: 'bean.created',
        bean: entry.name,
        owner: entry.owner,
        ms,
        ownMs: Math.max(0, ms - creation.dependencyMs),
      });
    }
    return bean;
  } finally {
    if (parent) parent.dependencyMs += now() - start;
    step.end();
  }
}
