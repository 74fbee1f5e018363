import type { WireError } from '../../main/workbench/protocol';

export function formatNumber(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function count(amount: number, noun: string): string {
  return `${formatNumber(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

/** "12", or "3 of 12" while a filter hides some. */
export function shownOf(shown: number, total: number): string {
  return shown === total ? formatNumber(total) : `${formatNumber(shown)} of ${formatNumber(total)}`;
}

export function formatMs(ms: number): string {
  if (ms >= 999.5) return `${(ms / 1000).toFixed(2)} s`;
  if (ms >= 9.95) return `${Math.round(ms)} ms`;
  return ms >= 0.05 ? `${ms.toFixed(1)} ms` : '<0.1 ms';
}

export function formatClock(time: number): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

export function formatBytes(bytes: number): string {
  return bytes < 999_500 ? `${Math.ceil(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** An ISO date in the user's own way. What is no date, as a registry may send, gives undefined. */
export function formatDate(iso: string | undefined, timeStyle?: 'short'): string | undefined {
  const date = new Date(iso ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date.toLocaleString(undefined, { dateStyle: 'medium', timeStyle });
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** What went wrong and what to do, for places too small for a whole problem. */
export function describeError({ message, problem }: WireError): string {
  if (!problem) return message;
  return problem.fix ? `${problem.summary} ${capitalize(problem.fix)}` : problem.summary;
}

/** Indented JSON that also copes with what a structured clone may hold and JSON may not. */
export function formatValue(value: unknown): string {
  const plain = (_key: string, part: unknown): unknown => {
    if (typeof part === 'bigint') return `${part}n`;
    return part instanceof Map || part instanceof Set ? [...part] : part;
  };
  try {
    return JSON.stringify(value, plain, 2) ?? 'undefined';
  } catch {
    return '(a value that contains itself)';
  }
}
