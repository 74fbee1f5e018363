import type { HostEvent, HostReport } from '../host/report';

/** What the page of a connected window has as `window.beanhost`. */
export interface HostWindowApi {
  /** Calls the listener with the events so far, then with each new one, in order and once. Returns a function that stops it. */
  onEvent(listener: (event: HostEvent) => void): () => void;
  /** The plugins, beans and commands as they are now. */
  report(): Promise<HostReport>;
  /** Runs one of the report's commands. Its result comes as text: a string as it is, anything else as JSON. */
  runCommand(id: string): Promise<string | undefined>;
}
