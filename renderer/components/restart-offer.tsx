import type { VNode } from 'preact';
import { attempt } from '../state/actions';
import { host, transport } from '../state/host';
import { Button } from './button';

/** A page in a browser cannot start the server again, so there it only says what to do. */
export function RestartOffer(): VNode {
  if (host.about?.shell !== 'electron') return <p>Stop <code>beanhost serve</code> and start it again.</p>;
  return <Button label="Restart now" icon="retry" onClick={() => attempt('restart', transport.request('restartApp'))} />;
}
