import type { PluginHost } from '../host/plugin-host';
import { setTimeout } from '../host/base/timers';
import { exit } from './output';

const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** A start may be waiting for a plugin, and a person who quits should not have to. */
const START_GRACE_MS = 1000;

/**
 * Closes the host and then `more` when the process is told to end, and at once if it is told again. Ending in good order
 * is also what keeps the plugin that happens to be running from being blamed. Returns a function that ends this.
 */
export function closeOnSignal(host: PluginHost, more?: () => Promise<void>): () => void {
  let closing = false;
  const onSignal = (signal: keyof typeof EXIT_CODES): void => {
    // For a server, being told to stop is the normal way to end.
    const code = more ? 0 : EXIT_CODES[signal];
    if (closing) process.exit(EXIT_CODES[signal]);
    closing = true;
    if (host.report().status === 'starting') setTimeout(() => void exit(code), START_GRACE_MS);
    void host.close().then(more).catch(console.error).then(() => exit(code));
  };
  const signals = Object.keys(EXIT_CODES);
  for (const signal of signals) process.on(signal, onSignal);
  return () => signals.forEach((signal) => process.off(signal, onSignal));
}
