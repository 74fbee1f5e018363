/** The one IPC channel. A window sends a message port over it, and all else goes over that port. */
export const CONNECT_CHANNEL = 'beanhost:connect';

export const SCHEME = 'beanhost';
export const WINDOW_ROOT = `${SCHEME}://app/`;
export const VIEW_ROOT = `${SCHEME}://view/`;
