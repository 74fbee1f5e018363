import type { VNode } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import type { HostReport } from '../../main/workbench/protocol';
import { Palette } from '../commands/palette';
import { paletteQuery } from '../commands/palette-state';
import { Button } from '../components/button';
import { Empty } from '../components/layout';
import { DropZone } from '../install/drop-zone';
import { InstallDialog } from '../install/install-dialog';
import { RollbackDialog } from '../screens/plugins/rollback-dialog';
import { Views } from '../screens/views/views';
import { host } from '../state/host';
import { route } from '../state/route';
import { useStore } from '../state/use-store';
import { Banners, ProgressLine, StatusBar } from './host-status';
import { SCREENS, type ScreenEntry } from './screens';
import { Sidebar } from './sidebar';
import { Toasts } from './toasts';

/** A screen that throws leaves the rest of the window working. */
function GuardedScreen({ screen, report }: { screen: ScreenEntry; report: HostReport }): VNode {
  const [error, tryAgain] = useErrorBoundary((thrown) => console.error(thrown));
  if (!error) return <screen.Component report={report} />;
  return (
    <Empty icon="error" title={`${screen.title} cannot be shown`} hint={String(error)}>
      <Button label="Try again" onClick={tryAgain} />
    </Empty>
  );
}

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
        {report && screen && <GuardedScreen key={screen.id} screen={screen} report={report} />}
        {report && <Views report={report} currentId={viewId} />}
      </main>
      <StatusBar report={report} />
      <Toasts />
      <DropZone />
      <InstallDialog />
      <RollbackDialog />
      {report && query !== undefined && <Palette report={report} query={query} />}
    </div>
  );
}
