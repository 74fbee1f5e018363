import type { VNode } from 'preact';
import type { HostReport } from '../../main/workbench/protocol';
import { openPalette } from '../commands/palette-state';
import { Icon, iconNamed, type IconName } from '../components/icon';
import logo from '../logo.svg?no-inline';
import { listProblems } from '../screens/problems/list-problems';
import { hrefOf } from '../state/route';
import { SCREENS } from './screens';
import { IS_MAC } from './shortcuts';

interface ItemProps {
  href: string;
  icon: IconName;
  title: string;
  current: boolean;
  badge?: VNode | false;
}

function Item({ href, icon, title, current, badge }: ItemProps): VNode {
  return (
    <a class="nav-item" href={href} title={title} aria-current={current ? 'page' : undefined} draggable={false}>
      <Icon name={icon} />
      <span class="clip">{title}</span>
      {badge}
    </a>
  );
}

export function Sidebar({ report, screenId, viewId }: { report?: HostReport; screenId?: string; viewId?: string }): VNode {
  const problems = report ? listProblems(report) : [];
  const views = report?.views ?? [];
  // The status bar says the same in words.
  const badge = problems.length > 0 && (
    <span class={`nav-badge tone-${problems.some(({ tone }) => tone === 'bad') ? 'bad' : 'warn'}`} aria-hidden="true">
      {problems.length > 99 ? '99+' : problems.length}
    </span>
  );
  return (
    <nav class="sidebar" aria-label="Screens">
      <div class="brand">
        <img src={logo} alt="" width="20" height="20" />
        <span>beanhost</span>
      </div>
      <div class="nav-items">
        <button
          type="button"
          class="nav-item nav-palette"
          aria-keyshortcuts={IS_MAC ? 'Meta+K' : 'Control+K'}
          onClick={() => openPalette()}
        >
          <Icon name="command" />
          <span class="clip">Commands</span>
          <kbd aria-hidden="true">{IS_MAC ? '⌘K' : 'Ctrl K'}</kbd>
        </button>
        {SCREENS.map(({ id, icon, title }) => (
          <Item
            key={id}
            href={hrefOf(id)}
            icon={icon}
            title={title}
            current={id === screenId}
            badge={id === 'problems' && badge}
          />
        ))}
        {views.length > 0 && (
          <div class="nav-group" role="group" aria-label="Pages">
            <span class="nav-heading" aria-hidden="true">
              Pages
            </span>
            {views.map(({ id, icon, title }) => (
              <Item key={id} href={hrefOf('view', { id })} icon={iconNamed(icon)} title={title} current={id === viewId} />
            ))}
          </div>
        )}
      </div>
    </nav>
  );
}
