import type { VNode } from 'preact';
import type { WireError } from '../../main/workbench/protocol';
import { Button } from './button';
import { ErrorView } from './problem-view';

/** Takes the place of what a request would have shown. */
export function Trouble({ title, error, onRetry }: { title: string; error: WireError; onRetry(): unknown }): VNode {
  return (
    <div class="sheet">
      <div class="sheet-head" role="alert">
        <h2>{title}</h2>
        <Button label="Try again" icon="retry" onClick={onRetry} />
      </div>
      <ErrorView error={error} />
    </div>
  );
}
