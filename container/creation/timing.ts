import { NO_STARTUP } from '../base/startup';
import { isSingleton } from '../definitions/definitions';
import { now } from '../base/clock';
import type { Container } from '../context/container';
import type { Creation } from './creation';
import type { Steps } from '../owners/runner';

export function isTimed({ observer, startup }: Container): boolean {
  return observer !== undefined || startup !== NO_STARTUP;
}

/** Records how long a creation takes, as a start-up step and as an event. */
export function* timed(creation: Creation, work: Steps<unknown>): Steps<unknown> {
  const { entry, parent } = creation;
  const step = entry.container.startup.start('beans.instantiate').tag('beanName', entry.name);
  const start = now();
  try {
    const bean = yield* work;
    if (bean !== undefined && !entry.isPlumbing && isSingleton(entry.definition)) {
      const ms = now() - start;
      entry.container.observer?.({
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
