import { didYouMean } from 'beanhost';
import { forCroner, type Warn } from './cron-text';
import type { ScheduledOptions } from './scheduled';

/** When a job is due, in milliseconds on a clock of the schedule's own. */
export interface Schedule {
  now(): number;
  /** The first time after now, given the time that was due last. Infinity if there is none. */
  next(lastDue: number): number;
}

/** Says why the options make no schedule. `what` completes "The @Scheduled of Jobs.run ...". */
export type Refuse = (what: string, fix: string) => never;

const OPTIONS = ['cron', 'zone', 'everyMs'];
const EXAMPLES = "write @Scheduled({ cron: '0 9 * * MON-FRI' }) or @Scheduled({ everyMs: 60_000 }).";
const CRON_HELP = "give minute, hour, day, month and weekday, as in '0 9 * * MON-FRI'. A sixth field, in front, is the second.";

function intervalSchedule(everyMs: number, refuse: Refuse): Schedule {
  if (!Number.isFinite(everyMs) || everyMs < 1) {
    refuse(`has everyMs: ${typeof everyMs === 'string' ? `'${everyMs}'` : everyMs}.`, 'give a number of milliseconds, 1 or more.');
  }
  // Not the time of day, which may be set back.
  const now = (): number => performance.now();
  return { now, next: (lastDue) => lastDue + everyMs * (Math.floor((now() - lastDue) / everyMs) + 1) };
}

/** croner ought to give a time after `now`. One that is not would have the job run without a pause, so it is asked from further on. */
function firstAfter(now: number, pattern: import('croner').Cron): number {
  for (let from = now; ; from += 60_000) {
    const due = pattern.nextRun(new Date(from))?.getTime() ?? Infinity;
    if (due > now) return due;
  }
}

function cronSchedule(cron: string, zone: string | undefined, refuse: Refuse, warn: Warn): Schedule {
  const { Cron } = require('croner') as typeof import('croner');
  try {
    if (zone !== undefined) new Date().toLocaleString('en', { timeZone: zone });
  } catch {
    refuse(`has the unknown zone "${zone}".`, "give a name such as 'Europe/Oslo' or 'UTC'.");
  }
  const invalid = (reason: string): never => refuse(`has the cron expression "${cron}", which ${reason}.`, CRON_HELP);
  // croner would take this for a single date.
  if (cron.includes(':')) invalid('has a colon');

  let next: () => number;
  let first: number;
  try {
    const pattern = new Cron(forCroner(cron, warn), { timezone: zone, sloppyRanges: true });
    next = () => firstAfter(Date.now(), pattern);
    first = next();
  } catch (error) {
    return invalid(`is not valid: ${(error as Error).message.replace(/^Cron\w*: |\.$/g, '')}`);
  }
  if (first === Infinity) invalid('never comes due');
  return { now: Date.now, next };
}

export function parseSchedule(
  options: ScheduledOptions, resolvePlaceholders: (text: string) => string, refuse: Refuse, warn: Warn,
): Schedule {
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown === 'value') refuse('takes an object.', EXAMPLES);
  if (unknown) refuse(`has no option "${unknown}".${didYouMean(unknown, OPTIONS)}`, EXAMPLES);
  const { cron, zone, everyMs } = options;
  if (everyMs === undefined) {
    if (cron === undefined) refuse('has neither cron nor everyMs.', EXAMPLES);
    return cronSchedule(resolvePlaceholders(String(cron)), zone, refuse, warn);
  }
  if (cron !== undefined || zone !== undefined) refuse(`has both everyMs and ${cron === undefined ? 'zone' : 'cron'}.`, EXAMPLES);
  return intervalSchedule(everyMs, refuse);
}
