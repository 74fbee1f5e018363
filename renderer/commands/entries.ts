import type { HostReport } from '../../main/workbench/protocol';
import { focusPageInSight } from '../components/dialog';
import { iconNamed, type IconName } from '../components/icon';
import { SCREENS } from '../frame/screens';
import { chooseFileToInstall } from '../install/install';
import { checkForUpdates } from '../install/updates';
import { createExample, openBrowse, openPluginsFolder, restartPlugins } from '../state/actions';
import { navigate } from '../state/route';

/** A line of the palette: a plugin's command, which has a result to show, or an action of the window. */
export interface Entry {
  readonly title: string;
  readonly description?: string;
  /** The plugin that it comes from. */
  readonly source: string;
  readonly icon: IconName;
  readonly action: { readonly commandId: string } | (() => unknown);
}

function goToPage(id: string): void {
  navigate('view', { id });
  // The page, once it is shown, takes the keyboard from whatever the palette would give it back to.
  setTimeout(focusPageInSight);
}

export function listEntries({ commands, views }: HostReport): Entry[] {
  const own = (title: string, icon: IconName, action: () => unknown): Entry => ({ title, icon, action, source: '' });
  return [
    ...commands.map(({ id, title, description, plugin }): Entry => ({
      title,
      description,
      source: plugin ?? '',
      icon: 'command',
      action: { commandId: id },
    })),
    ...views.map(({ id, title, icon, plugin }) => ({
      ...own(`Go to ${title}`, iconNamed(icon), () => goToPage(id)),
      source: plugin,
    })),
    ...SCREENS.map(({ id, title, icon }) => own(`Go to ${title}`, icon, () => navigate(id))),
    own('Install a plugin…', 'install', chooseFileToInstall),
    own('Browse plugins', 'search', openBrowse),
    own('Check for plugin updates', 'retry', checkForUpdates),
    own('Open plugins folder', 'folder', openPluginsFolder),
    own('Create an example plugin', 'plus', createExample),
    own('Restart plugins', 'retry', restartPlugins),
  ];
}
