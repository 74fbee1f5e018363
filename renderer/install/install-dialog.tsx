import type { VNode } from 'preact';
import { Button } from '../components/button';
import { Dialog } from '../components/dialog';
import { Icon } from '../components/icon';
import { Facts } from '../components/layout';
import { ErrorView } from '../components/problem-view';
import { useStore } from '../state/use-store';
import { installStep } from './install';

export function InstallDialog(): VNode | null {
  const step = useStore(installStep);
  if (!step) return null;

  if ('error' in step) {
    const title = `Could not install ${step.name}`;
    return (
      <Dialog key={title} label={title} onClose={step.close}>
        <h2>{title}</h2>
        <p class="muted">Your plugins are as they were.</p>
        <ErrorView error={step.error} />
        <div class="actions">
          <Button label="Close" autofocus onClick={step.close} />
        </div>
      </Dialog>
    );
  }

  const { id, displayName, version, description, replaces, ticket } = step.staged;
  // An install that has begun cannot be stopped, so nothing may look as if it did that.
  const { answer } = step;
  const cancel = (): void => answer?.(false);
  return (
    <Dialog key={ticket} label={`Install ${displayName}?`} onClose={cancel}>
      <h2>Install {displayName}?</h2>
      {description && <p class="muted">{description}</p>}
      <Facts facts={{ Id: id, Version: version, Replaces: replaces && `Version ${replaces}, whose data stays` }} />
      <p class="banner tone-warn">
        <Icon name="shield" />
        <span>
          <strong>A plugin runs with your rights.</strong> It can read, change and send anything that you can on this computer.
          Install it only if you trust its author.
        </span>
      </p>
      <div class="actions">
        {answer && <Button key="cancel" label="Cancel" autofocus onClick={cancel} />}
        <Button key="install" label={answer ? 'Install' : 'Installing…'} look="primary" waiting={!answer} onClick={() => answer?.(true)} />
      </div>
    </Dialog>
  );
}
