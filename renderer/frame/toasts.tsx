import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { HostEvent } from '../../main/workbench/protocol';
import { Button } from '../components/button';
import { Icon } from '../components/icon';
import { RestartOffer } from '../components/restart-offer';
import { host } from '../state/host';
import { hrefOf } from '../state/route';
import { useStore } from '../state/use-store';
import { dismiss, notify, toasts } from '../state/toasts';

const ICONS = { good: 'success', warn: 'warning', bad: 'error' } as const;

export function Toasts(): VNode {
  useEffect(() => {
    // A timer that throws each second is announced once. The Problems screen has the rest.
    const announced = new Set<string>();
    return host.onEvent((event: HostEvent) => {
      if (event.type === 'context.refreshing') for (const id of event.changed ?? announced) announced.delete(id);
      if (event.type !== 'plugin.error' || announced.has(event.plugin)) return;
      announced.add(event.plugin);
      const link = { text: 'Show details', href: hrefOf('problems') };
      notify({ tone: 'bad', title: `Error in ${event.plugin}`, detail: event.problem.summary, link });
    });
  }, []);

  return (
    <section class="toasts" aria-label="Notifications" aria-live="polite">
      {useStore(toasts).map((toast) => (
        <div key={toast.title} class={`toast tone-${toast.tone}`}>
          <Icon name={ICONS[toast.tone]} />
          <div>
            <strong>{toast.title}</strong>
            {toast.detail && <p>{toast.detail}</p>}
            {toast.restart && <RestartOffer />}
            {toast.link && (
              <a href={toast.link.href} onClick={() => dismiss(toast)}>
                {toast.link.text}
              </a>
            )}
          </div>
          <Button look="icon" icon="close" label="Dismiss" onClick={() => dismiss(toast)} />
        </div>
      ))}
    </section>
  );
}
