/** Tells of a schedule that may not mean what its author thinks. `what` completes "The @Scheduled of Jobs.run ...". */
export type Warn = (what: string, fix: string) => void;

/** In a list `*` is a range like any other: it does not leave the choice of days to the other field. Alone after a number it is nothing. */
function withPlainStars(field: string): string {
  return field.replace(/(?<=\d)\*/g, '').replace(/(?<=,)\*(?=,|$)|^\*(?=,)/g, '*/1');
}

/** An `L` anywhere among the days adds the last one. */
function withLastDayApart(days: string): string {
  if (!days.includes('L') || days.includes('W')) return days;
  const others = days.replaceAll('L', '').split(',').filter(Boolean);
  return others.join() === '*' ? '*' : [...others, 'L'].join();
}

function withoutStrayMarks(weekdays: string, warn: Warn): string {
  const plain = weekdays.replace(/(?<!#)L/g, '');
  if (plain !== weekdays && plain !== '') {
    warn(`has the weekday "${weekdays}", which means "${plain}".`, 'for the last such day of the month, write #L, as in FRI#L.');
  }
  return plain.replace(/#(?=,|$)/g, '') || weekdays;
}

/** The expression as croner must be given it, where croner would read it otherwise than the scheduler does. */
export function forCroner(cron: string, warn: Warn): string {
  const fields = cron.trim().replaceAll('?', '*').split(/\s+/).map(withPlainStars);
  if (fields.length < 5) return fields.join(' ');
  const day = fields.length === 5 ? 2 : 3;
  fields[day] = withLastDayApart(fields[day]);
  fields[day + 2] = withoutStrayMarks(fields[day + 2], warn);
  return fields.join(' ');
}
