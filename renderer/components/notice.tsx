import type { ComponentChildren, VNode } from 'preact';
import { Icon, type IconName } from './icon';

/** Something to know before going on, with `action` for what can be done about it. */
export function Notice({ icon, action, children }: { icon: IconName; action?: VNode; children: ComponentChildren }): VNode {
  return (
    <div class="banner notice tone-warn">
      <Icon name={icon} />
      <div>
        <p>{children}</p>
        {action}
      </div>
    </div>
  );
}
