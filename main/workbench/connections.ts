import type { PluginHost } from '../host/plugin-host';
import { Connection, eventForWindow, type Caller, type Handlers } from './connection';
import type { WireMessage } from './protocol';

/** The windows of one host: each gets its events, and time to save before the context closes. */
export class Connections {
  private readonly open = new Set<Connection>();
  private readonly subscriptions: (() => void)[];

  constructor(host: PluginHost, private readonly handlersFor: (caller: Caller) => Handlers) {
    this.subscriptions = [
      host.onEvent((event) => {
        if (this.open.size === 0) return;
        const copy = eventForWindow(event);
        for (const connection of this.open) connection.publish(copy);
      }),
      host.onBeforeClose(() => this.flush()),
    ];
  }

  accept(send: (message: WireMessage) => void): Connection {
    const connection: Connection = new Connection(this.handlersFor, send, () => this.open.delete(connection));
    this.open.add(connection);
    return connection;
  }

  async flush(): Promise<void> {
    await Promise.all([...this.open].map((connection) => connection.flush()));
  }

  close(): void {
    for (const unsubscribe of this.subscriptions) unsubscribe();
    for (const connection of this.open) connection.close();
  }
}
