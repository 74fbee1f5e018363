import { app, dialog, Menu, session } from 'electron';
import type { PluginHostOptions } from '../host/host-options';
import type { PluginHost } from '../host/plugin-host';
import { VERSION } from '../host/base/version';
import { OPENED_MESSAGE } from '../workbench/opened-message';
import type { Workbench } from '../workbench/workbench';
import { setImmediate } from '../host/base/timers';
import { denyPermissions } from './guards';
import { buildMenu } from './menu';
import { closeBeforeQuit } from './quitting';
import { serveScheme } from './scheme';
import { WorkbenchWindow } from './workbench-window';

function showError(error: unknown): void {
  console.error(error);
  void dialog.showMessageBox({ type: 'error', title: 'beanhost', message: error instanceof Error ? error.message : String(error) });
}

/** The running app: first the window, then the host. Make it once Electron is ready. */
export class DesktopApp {
  private provideWorkbench!: (workbench: Workbench) => void;
  private readonly futureWorkbench = new Promise<Workbench>((resolve) => (this.provideWorkbench = resolve));
  private running: { host: PluginHost; workbench: Workbench } | undefined;
  private main: WorkbenchWindow | undefined;
  private quitting = false;

  constructor(private readonly options: PluginHostOptions) {}

  async run(): Promise<void> {
    denyPermissions(session.defaultSession);
    serveScheme(() => this.running?.workbench);
    this.installMenu();
    const { painted } = this.show();
    this.followApp();
    console.log(OPENED_MESSAGE);

    // Loading and starting the host keep this thread busy, and the window's files are served from it.
    await painted;
    const { createDesktopHost } = await import('./desktop-host');
    if (this.quitting) return;
    this.running = createDesktopHost(this.options, () => this.show().window);
    this.provideWorkbench(this.running.workbench);
    await this.running.host.start().catch(showError);
  }

  private get isOpen(): boolean {
    return this.main !== undefined && !this.main.window.isDestroyed();
  }

  /** The window, in front. On macOS the app outlives it, so it may have to be opened again. */
  private show(): WorkbenchWindow {
    if (this.isOpen) {
      this.main!.bringToFront();
    } else {
      this.main = new WorkbenchWindow(this.futureWorkbench);
      // Also while a window that a plugin opened is still there.
      if (process.platform !== 'darwin') this.main.window.once('closed', () => setImmediate(() => app.quit()));
    }
    return this.main!;
  }

  private installMenu(): void {
    app.setAboutPanelOptions({ applicationName: 'beanhost', applicationVersion: VERSION });
    Menu.setApplicationMenu(buildMenu({
      choose: (action) => this.show().choose(action),
      openPluginsFolder: () => void this.running?.workbench.openPluginsFolder().catch(showError),
      restartPlugins: () => void this.running?.host.reload().catch(showError),
    }));
  }

  private followApp(): void {
    const reopen = (): void => void (this.quitting || this.show());
    app.on('second-instance', reopen).on('activate', reopen);
    // With no listener, Electron would quit on macOS too.
    app.on('window-all-closed', () => {});
    app.on('before-quit', (event) => {
      this.quitting = true;
      if (!this.isOpen) return;
      event.preventDefault();
      void this.main!.close().then(() => setImmediate(() => app.quit()));
    });
    closeBeforeQuit(app, async () => {
      await this.running?.host.close();
      await this.running?.workbench.close();
    });
  }
}
