import type { Transport } from '../../main/workbench/protocol';
import { HostConnection } from './host-connection';
import { OpenViews } from './open-views';

/** All that a user interface needs of one host, in no framework. Nothing is asked of the host until `host.connect()`. */
export interface Client {
  readonly transport: Transport;
  readonly host: HostConnection;
  readonly views: OpenViews;
}

export function createClient(transport: Transport): Client {
  const host = new HostConnection(transport);
  return { transport, host, views: new OpenViews(transport, host) };
}
