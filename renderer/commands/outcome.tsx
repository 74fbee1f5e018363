import type { VNode } from 'preact';
import type { Result } from '../../main/workbench/protocol';
import { CopyButton } from '../components/button';
import { Icon } from '../components/icon';
import { ErrorView } from '../components/problem-view';
import { notify } from '../state/toasts';
import { describeError, formatNumber } from '../text/format';

/** A command that was started. It has no result while it runs. */
export interface Run {
  readonly title: string;
  readonly result?: Result<string | undefined>;
}

const SHOWN_CHARACTERS = 50_000;

export function Outcome({ run: { title, result } }: { run: Run }): VNode {
  if (result && !result.ok) return <ErrorView error={result.error} />;
  const text = result?.value;
  return (
    <>
      <div class={`outcome-head tone-${result ? 'good' : 'muted'}`}>
        <Icon name={result ? 'success' : 'clock'} />
        <span class="clip">{result ? `Done: ${title}` : `Running ${title}…`}</span>
        {text && <CopyButton text={text} />}
      </div>
      {text && (
        <pre class="text-block" role="group" aria-label="Result" tabIndex={0}>
          {text.slice(0, SHOWN_CHARACTERS)}
        </pre>
      )}
      {text && text.length > SHOWN_CHARACTERS && <p class="muted">Copy it to get all {formatNumber(text.length)} characters.</p>}
    </>
  );
}

/** For a command that ends after the palette has moved on. */
export function announce(title: string, result: Result<string | undefined>): void {
  if (result.ok) notify({ tone: 'good', title: `Done: ${title}`, detail: result.value?.slice(0, SHOWN_CHARACTERS) });
  else notify({ tone: 'bad', title: `Failed: ${title}`, detail: describeError(result.error) });
}
