import { PluginHost, type HostEvent, type PluginHostOptions } from '../host';
import { closeOnSignal } from './signals';

type Listener = (event: HostEvent) => void;

/** What plugins log, and what they throw with no one to catch it, goes to standard error as it happens. */
function echo(event: HostEvent): void {
  if (event.type === 'plugin.error') console.error(event.problem.message);
  else if (event.type === 'log' && event.level !== 'debug') console.error(`[${event.plugin ?? 'beanhost'}] ${event.message}`);
}

/** Starts a host, does one command's work with it, and closes it. */
export async function withHost<T>(options: PluginHostOptions, work: (host: PluginHost) => T | Promise<T>, onEvent?: Listener): Promise<T> {
  const host = new PluginHost(options);
  host.onEvent(echo);
  // A plugin's process.exit(0) must not pass for the command's success.
  host.onEvent((event) => event.type === 'plugin.error' && event.problem.code === 'crashed' && (process.exitCode ||= 1));
  if (onEvent) host.onEvent(onEvent);
  const stopListening = closeOnSignal(host);
  await host.start();
  // A signal has cut the start short, and its handler ends the process.
  if (!host.isRunning) return new Promise(() => {});
  // A handler would keep Ctrl+C from ending a call that never returns.
  stopListening();
  try {
    return await work(host);
  } finally {
    await host.close();
  }
}
