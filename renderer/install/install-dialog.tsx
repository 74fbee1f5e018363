import type { VNode } from 'preact';
import { Button } from '../components/button';
import { Dialog } from '../components/dialog';
import { Icon } from '../components/icon';
import { Facts } from '../components/layout';
import { ErrorView } from '../components/problem-view';
import { useStore } from '../state/use-store';
import { confirmStep, dismissStep, installSteps } from './install';

export function InstallDialog(): VNode | null {
  const [step] = useStore(installSteps);
  if (!step) return null;
  const dismiss = (): void => dismissStep(step);

  if ('error' in step) {
    const title = `Could not install ${step.name}`;
    return (
      <Dialog key={title} label={title} onClose={dismiss}>
        <h2>{title}</h2>
        <p class="muted">Your plugins are as they were.</p>
        <ErrorView error={step.error} />
        <div class="actions">
          <Button label="Close" autofocus onClick={dismiss} />
        </div>
      </Dialog>
    );
  }

  const { id, displayName, version, description, replaces, ticket } = step.staged;
  return (
    <Dialog key={ticket} label={`Install ${displayName}?`} onClose={dismiss}>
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
        <Button label="Cancel" autofocus onClick={dismiss} />
        <Button label="Install" look="primary" onClick={() => confirmStep(step)} />
      </div>
    </Dialog>
  );
}
