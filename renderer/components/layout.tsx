import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';
import { Button } from './button';
import { Icon, type IconName } from './icon';

interface Parent {
  children?: ComponentChildren;
}

/** A screen's bar, with its title and tools, above its content. */
export function Screen({
  title,
  note,
  tools,
  children,
}: Parent & { title: string; note?: string; tools?: ComponentChildren }): VNode {
  return (
    <div class="screen">
      <div class="screen-bar">
        <h1>{title}</h1>
        <span class="screen-note">{note}</span>
        {tools}
      </div>
      {children}
    </div>
  );
}

/** The pane beside a list, about its selected row. */
export function Detail({ title, badge, onClose, children }: Parent & { title: string; badge?: VNode; onClose?(): void }): VNode {
  const close = (): void => {
    document.querySelector<HTMLElement>('main [data-results]')?.focus();
    onClose?.();
  };
  return (
    <section class="detail" aria-label="Details" tabIndex={0} onKeyDown={(event) => event.key === 'Escape' && close()}>
      <div class="detail-head">
        <h2>{title}</h2>
        {badge}
        {onClose && <Button look="icon" icon="close" label="Close details" onClick={close} />}
      </div>
      {children}
    </section>
  );
}

export function Section({ title, children }: Parent & { title: string }): VNode {
  const id = useId();
  return (
    <div class="section" role="group" aria-labelledby={id}>
      <h3 id={id}>{title}</h3>
      {children}
    </div>
  );
}

/** Terms with their values. A term with no value is left out. */
export function Facts({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([term, value]) =>
          value && (
            <div key={term}>
              <dt>{term}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function Empty({
  icon,
  title,
  hint,
  children,
}: Parent & { icon: IconName; title: string; hint: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      <p>{hint}</p>
      {children && <div class="actions">{children}</div>}
    </div>
  );
}

export function NoMatch({ things, onClear }: { things: string; onClear(): void }): VNode {
  return (
    <Empty icon="search" title={`No ${things} match`} hint="Try fewer words, or show everything again.">
      <Button label="Clear filters" onClick={onClear} />
    </Empty>
  );
}
