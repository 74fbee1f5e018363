import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { Palette } from '../commands/palette';
import { paletteQuery } from '../commands/palette-state';
import { DropZone } from '../install/drop-zone';
import { InstallDialog } from '../install/install-dialog';
import { Views } from '../screens/views/views';
import { host } from '../state/host';
import { route } from '../state/route';
import { useStore } from '../state/store';
import { Banners, ProgressLine, StatusBar } from './host-status';
import { SCREENS } from './screens';
import { Sidebar } from './sidebar';
import { Toasts } from './toasts';

export function App(): VNode {
  const report = useStore(host.report);
  const query = useStore(paletteQuery);
  const { screen: screenId, params } = useStore(route);
  const viewId = screenId === 'view' ? (params.id ?? '') : undefined;
  const screen = viewId === undefined ? (SCREENS.find(({ id }) => id === screenId) ?? SCREENS[0]) : undefined;
  const title = screen?.title ?? report?.views.find(({ id }) => id === viewId)?.title;
  useEffect(() => {
    document.title = title ? `${title} – beanhost` : 'beanhost';
  }, [title]);

  return (
    <div class="app">
      <Sidebar report={report} screenId={screen?.id} viewId={viewId} />
      <main class="main">
        <ProgressLine />
        <Banners safeMode={report?.safeMode ?? false} />
        {report && screen && <screen.Component report={report} />}
        {report && <Views report={report} currentId={viewId} />}
      </main>
      <StatusBar report={report} />
      <Toasts />
      <DropZone />
      <InstallDialog />
      {report && query !== undefined && <Palette report={report} query={query} />}
    </div>
  );
}
