import { createClient } from '../client/client';
import { createTransport } from '../client/transport';

/** The window's one client. */
export const { transport, host, views } = createClient(createTransport());
