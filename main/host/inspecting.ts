// `--inspect` and its kin. beanhost opens the inspector itself, since the installed app ignores Node's switches.
import { runInThisContext } from 'node:vm';
import { ContainerError } from '../../container';
import type { Inspection } from './command-line-options';

const loadInspector = (): typeof import('node:inspector') => require('node:inspector');

const PAUSE = `// No plugin has run yet. Set your breakpoints, and go on.
debugger;`;

function unavailable({ option, host, port }: Inspection, reason: string): ContainerError {
  return new ContainerError({
    code: 'port-unavailable',
    summary: `The inspector cannot listen on port ${port} of ${host}: ${reason}.`,
    fix: `end the program that has it, or choose another, as with "--${option}=0" for any free one.`,
  });
}

/** Node prints the address. With `--inspect-wait` or `--inspect-brk`, this blocks until a debugger has attached. */
export function openInspector(inspection: Inspection): void {
  const { option, host, port } = inspection;
  const inspector = loadInspector();
  // Node, Electron or an editor has opened it already, and has waited if it was told to.
  if (inspector.url() !== undefined) return;
  inspector.open(port, host);
  // Node only prints why it failed.
  if (inspector.url() === undefined) throw unavailable(inspection, 'it is in use, or not allowed');
  if (option === 'inspect') return;
  inspector.waitForDebugger();
  // As text, since the build drops a `debugger` statement.
  if (option === 'inspect-brk') runInThisContext(PAUSE, { filename: 'beanhost-inspect-brk' });
}

/** For one who is about to start another process that is to listen there. */
export function checkInspectorPort(inspection: Inspection): Promise<void> {
  const { createServer } = require('node:net') as typeof import('node:net');
  return new Promise((resolve, reject) => {
    // An editor may be knocking already.
    const server = createServer((socket) => socket.destroy());
    server.on('error', ({ code, message }: NodeJS.ErrnoException) => {
      reject(unavailable(inspection, code === 'EADDRINUSE' ? 'it is in use' : message));
    });
    server.listen(inspection.port, inspection.host, () => server.close(() => resolve()));
  });
}
