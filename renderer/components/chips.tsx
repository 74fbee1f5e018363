import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatNumber } from '../text/format';
import { Icon, type IconName } from './icon';

export interface Chip {
  readonly text: string;
  readonly icon?: IconName;
  readonly href?: string;
  onClick?(): void;
}

const CHIPS_AT_FIRST = 24;
const CHIPS_AT_A_TIME = 200;

/** A wrapping list of links or buttons, of which a long one shows only the beginning. */
export function Chips({ chips, none }: { chips: readonly Chip[]; none: string }): VNode {
  const [limit, setLimit] = useState(CHIPS_AT_FIRST);
  if (chips.length === 0) return <p class="muted">{none}</p>;
  const more: Chip = { text: `${formatNumber(chips.length - limit)} more…`, onClick: () => setLimit(limit + CHIPS_AT_A_TIME) };
  return (
    <ul class="chips">
      {(chips.length > limit ? [...chips.slice(0, limit), more] : chips).map(({ text, icon, href, onClick }, index) => {
        const Tag = href ? 'a' : onClick ? 'button' : 'span';
        return (
          <li key={index}>
            <Tag class="chip" href={href} title={text} onClick={onClick}>
              {icon && <Icon name={icon} />}
              <span class="clip">{text}</span>
            </Tag>
          </li>
        );
      })}
    </ul>
  );
}
