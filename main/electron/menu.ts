import { Menu, type MenuItemConstructorOptions as Item } from 'electron';
import type { MenuAction } from '../workbench/protocol';

export interface MenuTarget {
  choose(action: MenuAction): void;
  openPluginsFolder(): void;
  restartPlugins(): void;
}

const SCREENS: readonly (readonly [string, MenuAction])[] = [
  ['Plugins', 'plugins'],
  ['Beans', 'beans'],
  ['Graph', 'graph'],
  ['Start-up', 'startup'],
  ['Events', 'events'],
];

export function buildMenu(target: MenuTarget): Menu {
  const isMac = process.platform === 'darwin';
  const separator: Item = { type: 'separator' };
  const roles = (...names: Item['role'][]): Item[] => names.map((role) => ({ role }));
  const action = (label: string, id: MenuAction, key: string): Item =>
    ({ id, label, accelerator: `CmdOrCtrl+${key}`, click: () => target.choose(id) });
  const settings = action('Settings', 'settings', ',');
  const macMenu: Item = {
    label: 'beanhost',
    submenu: [
      ...roles('about'),
      separator,
      settings,
      separator,
      ...roles('services', 'hide', 'hideOthers', 'unhide'),
      separator,
      ...roles('quit'),
    ],
  };

  return Menu.buildFromTemplate([
    ...(isMac ? [macMenu] : []),
    {
      label: '&File',
      submenu: [
        action('Install Plugin…', 'install', 'O'),
        { id: 'browse', label: 'Browse Plugins', click: () => target.choose('browse') },
        { id: 'updates', label: 'Check for Plugin Updates', click: () => target.choose('updates') },
        { id: 'open-folder', label: 'Open Plugins Folder', accelerator: 'CmdOrCtrl+Shift+O', click: () => target.openPluginsFolder() },
        { id: 'restart', label: 'Restart Plugins', accelerator: 'CmdOrCtrl+Shift+R', click: () => target.restartPlugins() },
        separator,
        ...(isMac ? roles('close') : [settings, separator, ...roles('quit')]),
      ],
    },
    { role: 'editMenu' },
    {
      label: '&View',
      submenu: [
        action('Command Palette…', 'palette', 'K'),
        separator,
        ...SCREENS.map(([label, id], index) => action(label, id, String(index + 1))),
        separator,
        ...roles('resetZoom', 'zoomIn', 'zoomOut', 'togglefullscreen'),
        separator,
        ...roles('reload', 'toggleDevTools'),
      ],
    },
    isMac ? { role: 'windowMenu' } : { label: '&Help', submenu: roles('about') },
  ]);
}
