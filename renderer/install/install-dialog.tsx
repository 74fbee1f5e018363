import { Fragment, type VNode } from 'preact';
import { Button } from '../components/button';
import { Dialog } from '../components/dialog';
import { ErrorView } from '../components/problem-view';
import { useStore } from '../state/use-store';
import { formatBytes } from '../text/format';
import { Confirmation } from './confirmation';
import { installStep, type InstallStep } from './steps';

type StepProps<K> = { step: Extract<InstallStep, { kind: K }> };

function Download({ step: { title, progress, cancel } }: StepProps<'download'>): VNode {
  const amounts = progress ? [progress.bytes, ...(progress.total ? [progress.total] : [])] : [];
  return (
    <Dialog label={title} onClose={cancel}>
      <h2>{title}</h2>
      {progress?.total ? (
        <progress key="known" class="progress-bar" aria-label="Download" value={progress.bytes} max={progress.total} />
      ) : (
        <progress key="unknown" class="progress-bar" aria-label="Download" />
      )}
      <p class="download-note muted">
        <span class="clip">{progress?.name ?? 'Connecting…'}</span>
        <span>{amounts.map(formatBytes).join(' of ')}</span>
      </p>
      <div class="actions">
        <span class="actions-note muted">Nothing runs until you confirm.</span>
        <Button label="Cancel" autofocus onClick={cancel} />
      </div>
    </Dialog>
  );
}

function Harm({ step: { staged, error, answer } }: StepProps<'harm'>): VNode {
  const title = `${staged.displayName} ${staged.version} would stop other plugins`;
  const yes = answer ? 'Install anyway' : 'Installing…';
  const cancel = (): void => answer?.('no');
  return (
    <Dialog label={title} onClose={cancel}>
      <h2>{title}</h2>
      <p class="muted">It has been tried, and is not installed yet.</p>
      <ErrorView error={error} />
      <div class="actions">
        {answer && <Button key="cancel" label="Cancel" autofocus onClick={cancel} />}
        <Button key="install" label={yes} look="danger" waiting={!answer} onClick={() => answer?.('yes')} />
      </div>
    </Dialog>
  );
}

function Failed({ step: { verb, failures, others, close } }: StepProps<'failed'>): VNode {
  const several = failures.length > 1;
  const title = `Could not ${verb} ${several ? 'some plugins' : failures[0].name}`;
  return (
    <Dialog label={title} onClose={close}>
      <h2>{title}</h2>
      <p class="muted">{others ? 'Only the other updates are installed.' : 'Your plugins are as they were.'}</p>
      {failures.map(({ name, error }, index) => (
        <Fragment key={index}>
          {several && <h3>{name}</h3>}
          <ErrorView error={error} />
        </Fragment>
      ))}
      <div class="actions">
        <Button label="Close" autofocus onClick={close} />
      </div>
    </Dialog>
  );
}

/** Each question gets a dialog of its own by its key, so that the focus starts on the harmless answer. */
export function InstallDialog(): VNode | null {
  const step = useStore(installStep);
  if (!step) return null;
  if (step.kind === 'download') return <Download step={step} />;
  if (step.kind === 'confirm') return <Confirmation key={step.staged[0].ticket} step={step} />;
  return step.kind === 'harm' ? <Harm key={step.staged.ticket} step={step} /> : <Failed key={step.failures[0].name} step={step} />;
}
