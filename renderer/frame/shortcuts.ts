import type { MenuAction } from '../../main/workbench/protocol';
import { openPalette } from '../commands/palette-state';
import { chooseFileToInstall } from '../install/install';
import { checkForUpdates } from '../install/updates';
import { openBrowse } from '../state/actions';
import { transport } from '../state/host';
import { navigate } from '../state/route';
import { SCREENS } from './screens';

export const IS_MAC = navigator.userAgent.includes('Mac OS');

function focusSearch(): void {
  const field = document.querySelector<HTMLInputElement>('main input[type=search]');
  field?.focus();
  field?.select();
}

function perform(action: MenuAction): void {
  if (action === 'palette') openPalette();
  else if (action === 'install') void chooseFileToInstall();
  else if (action === 'browse') openBrowse();
  else if (action === 'updates') void checkForUpdates();
  else navigate(action);
}

function actionOf({ key, ctrlKey, metaKey, altKey, target }: KeyboardEvent): (() => void) | undefined {
  if (altKey) return undefined;
  if (!ctrlKey && !metaKey) return key === '/' && !(target as Element).matches('input, textarea, select') ? focusSearch : undefined;
  // On a Mac, Ctrl with a letter edits text.
  if (IS_MAC && !metaKey) return undefined;
  if (key.toLowerCase() === 'k') return () => perform('palette');
  if (key === ',') return () => perform('settings');
  const screen = SCREENS[Number(key) - 1];
  return screen && (() => navigate(screen.id));
}

/** Keys and the native menu. One key press may arrive both ways, so no action is a toggle. */
export function listenForRequests(): void {
  transport.onPush((push) => push.kind === 'menu' && perform(push.action));
  addEventListener('keydown', (event) => {
    const action = actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
