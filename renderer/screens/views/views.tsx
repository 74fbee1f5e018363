import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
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
  const [error, setError] = useState<WireError>();
  useLayoutEffect(() => {
    const line = views.attach(frame.current!, view);
    line.setTheme(currentTheme());
    void line.opened.then((result) => result.ok || setError(result.error));
    return () => line.dispose();
  }, []);
  // A frame that replaces the one being typed in takes over the keyboard.
  const takeLostFocus = (): void => {
    if (!hidden && document.activeElement === document.body) frame.current?.focus();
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
  const [loadedIn, setLoadedIn] = useState(generation);
  const opened = useRef(new Set<string>());
  if (currentId !== undefined) opened.current.add(currentId);

  // After a restart pages are loaded afresh, once they have saved what was typed meanwhile. Hidden ones wait to be opened.
  useEffect(() => {
    if (generation === loadedIn) return;
    void views.flush().then(() => {
      opened.current.clear();
      setLoadedIn(generation);
    });
  }, [generation]);

  const missing = currentId !== undefined && generation > 0 && !report.views.some(({ id }) => id === currentId);
  return (
    <>
      {loadedIn > 0 &&
        report.views
          .filter(({ id }) => opened.current.has(id))
          .map((view) => <ViewFrame key={`${loadedIn} ${view.id}`} view={view} hidden={view.id !== currentId} />)}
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
