import type { VNode } from 'preact';
import { describeChange, listOf } from '../screens/events/describe-change';
import { host } from '../state/host';
import { hrefOf } from '../state/route';
import { useStore } from '../state/use-store';

/** The change of plugins that is under way, or else the last one, as a link to its event. */
export function LastChange(): VNode {
  const [changing, last] = [useStore(host.changing), useStore(host.lastRefresh)];
  const text = last && describeChange(last);
  return (
    <span class="status-change clip" aria-live="polite">
      {changing && `Changing ${listOf(changing)}…`}
      {!changing && text && (
        <a href={hrefOf('events', { id: String(last.seq) })} title={text} draggable={false}>
          {text}
        </a>
      )}
    </span>
  );
}
