import { defineAnnotation } from 'beanhost';

/** The options of `@Scheduled`. Give either `cron` or `everyMs`. */
export interface ScheduledOptions {
  /** Five fields from minute to weekday, six with seconds first, or a name such as `@daily`. It may hold `${...}`. */
  cron?: string;
  /** The time zone of `cron`, such as `Europe/Oslo`. The default is the system's. */
  zone?: string;
  /** The time from one start to the next. The first run comes after one such interval. */
  everyMs?: number;
}

/** Calls a bean's method, with no arguments, on a schedule. Its runs never overlap. Repeatable. */
export const Scheduled = defineAnnotation<ScheduledOptions>('Scheduled', { repeatable: true, targets: ['field', 'method'] });
