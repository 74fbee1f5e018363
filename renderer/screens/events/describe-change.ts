import type { Refreshed } from '../../client/host-connection';
import { count, formatMs, formatNumber } from '../../text/format';

const NAMED = 3;

/** "a", "a and b", or "a, b, c and 4 more". */
export function listOf(names: readonly string[]): string {
  if (names.length === 0) return 'no plugin';
  const parts = names.length > NAMED ? [...names.slice(0, NAMED), `${formatNumber(names.length - NAMED)} more`] : names;
  return parts.length === 1 ? parts[0] : `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}`;
}

/** What a change did, in one line. Empty for a start, and for a restart that was asked for. */
export function describeChange({ changed, remade = [], ms, restart }: Refreshed): string {
  const took = ms === undefined ? '' : ` in ${formatMs(ms)}`;
  if (restart !== undefined) return `Restarted all plugins${took}, because ${restart}.`;
  if (!changed) return '';
  const summary = `Changed ${listOf(changed)}${took}.`;
  if (remade.length === 0) return summary;
  const [{ bean, reason }] = remade;
  const others = remade.length > 1 ? `, and ${count(remade.length - 1, 'other bean')}` : '';
  return `${summary} Also made again: ${bean}, because ${reason}${others}.`;
}
