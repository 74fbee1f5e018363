import { render } from 'preact';

render(<>Waiting for the host…</>, document.querySelector('.status-bar')!);
