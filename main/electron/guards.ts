import type { Session, WebContents } from 'electron';
import { VIEW_ROOT, WINDOW_ROOT } from './channels';

/** Denies every permission, except that the window itself may put text on the clipboard. */
export function denyPermissions(session: Session): void {
  const isAllowed = (permission: string, isMainFrame: boolean, url = ''): boolean =>
    permission === 'clipboard-sanitized-write' && isMainFrame && url.startsWith(WINDOW_ROOT);
  session.setPermissionRequestHandler((_, permission, answer, { isMainFrame, requestingUrl }) => {
    answer(isAllowed(permission, isMainFrame, requestingUrl));
  });
  session.setPermissionCheckHandler((_, permission, __, { isMainFrame, requestingUrl }) =>
    isAllowed(permission, isMainFrame, requestingUrl));
  // On Linux it would download its dictionaries.
  session.setSpellCheckerEnabled(false);
}

/** Keeps the window on its own page, and its frames on plugins' pages. */
export function confine(contents: WebContents): void {
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.on('will-attach-webview', (event) => event.preventDefault());
  contents.on('will-frame-navigate', (event) => {
    const isReload = event.url.split('#')[0] === WINDOW_ROOT;
    if (!(event.isMainFrame ? isReload : event.url.startsWith(VIEW_ROOT))) event.preventDefault();
  });
  // A content security policy does not cover WebRTC.
  contents.setWebRTCIPHandlingPolicy('disable_non_proxied_udp');
}
