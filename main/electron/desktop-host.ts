// The half of the app that is loaded only after the window has been painted.
import { app, dialog, shell, type BrowserWindow } from 'electron';
import { ContainerError } from '../../container';
import { PluginHost, type PluginHostOptions } from '../host';
import { Workbench } from '../workbench/workbench';
import { VIEW_ROOT } from './channels';

async function openFolder(path: string): Promise<void> {
  const failure = await shell.openPath(path);
  if (!failure) return;
  const summary = `${path} could not be opened: ${failure}.`;
  throw new ContainerError({ code: 'cannot-open-folder', summary, fix: 'open that folder yourself.' });
}

async function pickPlugin(parent: BrowserWindow): Promise<string | undefined> {
  const { filePaths } = await dialog.showOpenDialog(parent, {
    title: 'Install a plugin',
    // Only macOS has a dialog that takes both files and folders.
    properties: process.platform === 'darwin' ? ['openFile', 'openDirectory'] : ['openFile'],
    filters: [
      { name: 'Plugins', extensions: ['zip', 'tgz', 'gz', 'ts', 'js'] },
      { name: 'All files', extensions: ['*'] },
    ],
  });
  return filePaths[0];
}

function restart(): void {
  const { APPIMAGE, APPDIR } = process.env;
  // An AppImage runs from a mount that goes when it quits.
  const isAppImage = APPIMAGE && APPDIR && process.execPath.startsWith(APPDIR);
  app.relaunch(isAppImage ? { execPath: APPIMAGE, args: process.argv.slice(1) } : undefined);
  app.quit();
}

/** The host is not started yet. */
export function createDesktopHost(options: PluginHostOptions, window: () => BrowserWindow): { host: PluginHost; workbench: Workbench } {
  const host = new PluginHost({ ...options, watch: true, trash: (path) => shell.trashItem(path) });
  const workbench = new Workbench(host, {
    name: 'electron',
    viewRoot: VIEW_ROOT,
    openFolder,
    pickPlugin: () => pickPlugin(window()),
    restart,
  });
  return { host, workbench };
}
