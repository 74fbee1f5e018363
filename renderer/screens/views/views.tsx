import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { HostReport, ViewReport, WireError } from '../../../main/workbench/protocol';
import { Empty } from '../../components/layout';
import { host, views } from '../../state/host';
import { hrefOf } from '../../state/route';
import { useStore } from '../../state/use-store';
import { describeError } from '../../text/format';
import { currentTheme, prefersDark } from './theme';

prefersDark.addEventListener('change', () => views.setTheme(currentTheme()));

function ViewFrame({ view, hidden }: { view: ViewReport; hidden: boolean }): VNode {
  const frame = useRef<HTMLIFrameElement>(null);
  const isNew = useRef(true);
  const [error, setError] = useState<WireError>();
  useLayoutEffect(() => {
    // A page that could not be opened gets another try after each change.
    if (error) return host.lastRefresh.subscribe(() => setError(undefined));
    const line = views.attach(frame.current!, view);
    line.setTheme(currentTheme());
    void line.opened.then((result) => result.ok || setError(result.error));
    return () => line.dispose();
  }, [error]);
  // A page that comes back with its plugin takes the keyboard, if nothing else has. One that reloads keeps what it had.
  const takeLostFocus = (): void => {
    if (!isNew.current || !frame.current?.src) return;
    isNew.current = false;
    if (!hidden && document.activeElement === document.body) frame.current.focus();
  };
  return (
    <div class="view" hidden={hidden}>
      <h1 class="for-screen-readers">{view.title}</h1>
      {error ? (
        <Empty icon="error" title="This page cannot be opened" hint={describeError(error)} />
      ) : (
        <iframe ref={frame} title={view.title} onLoad={takeLostFocus} />
      )}
    </div>
  );
}

/** Plugins' pages. One is loaded when it is first opened, and then kept, so that leaving it loses nothing. */
export function Views({ report, currentId }: { report: HostReport; currentId: string | undefined }): VNode {
  const generation = useStore(host.generation);
  const opened = useRef(new Set<string>());
  if (currentId !== undefined) opened.current.add(currentId);

  const missing = currentId !== undefined && generation > 0 && !report.views.some(({ id }) => id === currentId);
  return (
    <>
      {generation > 0 &&
        report.views
          .filter(({ id }) => opened.current.has(id))
          .map((view) => <ViewFrame key={view.id} view={view} hidden={view.id !== currentId} />)}
      {missing && (
        <Empty
          icon="page"
          title="This page is not available"
          hint="Its plugin is not running. The page comes back when the plugin does."
        >
          <a href={hrefOf('plugins', { id: currentId.split(':')[0] })}>Show the plugin</a>
        </Empty>
      )}
    </>
  );
}
