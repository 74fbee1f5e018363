import type { ComponentChildren, VNode } from 'preact';
import type { Problem } from '../../main/workbench/protocol';
import { capitalize } from '../text/format';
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

export function Cautions({ cautions = [] }: { cautions: readonly Problem[] | undefined }): VNode {
  return (
    <>
      {cautions.map(({ summary, fix }) => (
        <Notice key={summary} icon="warning">
          {summary} {fix && <span class="muted">{capitalize(fix)}</span>}
        </Notice>
      ))}
    </>
  );
}
