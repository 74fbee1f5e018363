import type { App } from 'electron';
import { setImmediate } from '../host/base/timers';

/** Holds the app's quit back until `close` has settled. By then its windows have closed, so none can call the quit off. */
export function closeBeforeQuit(app: App, close: () => Promise<void>): void {
  let closing: Promise<void> | undefined;
  let closed = false;
  app.on('will-quit', (event) => {
    if (closed) return;
    event.preventDefault();
    closing ??= close()
      .catch((error) => console.error(error))
      .then(() => {
        closed = true;
        // Electron ignores a quit that is asked for while it is still handling the last.
        setImmediate(() => app.quit());
      });
  });
}
