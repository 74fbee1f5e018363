import { createTransport } from '../transport';
import { HostConnection } from './host-connection';

export const transport = createTransport();
export const host = new HostConnection(transport);
