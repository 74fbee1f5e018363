import { render } from 'preact';
import { App } from './frame/app';
import { listenForRequests } from './frame/shortcuts';
import { host } from './state/host';

void host.connect();
listenForRequests();
const root = document.getElementById('root')!;
root.replaceChildren();
render(<App />, root);
