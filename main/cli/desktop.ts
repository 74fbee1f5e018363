import { UsageError, type CommandLine, type OptionSpecs } from '../host/command-line-options';
import type { PluginHostOptions } from '../host/host-options';
import { checkInspectorPort, openInspector } from '../host/inspecting';
import type { CliCommand } from './command';
import { formatReport } from './format-report';
import { closeOnSignal } from './signals';

const PORT_OPTION: OptionSpecs = { port: { value: 'N', description: 'listen on this port (default: 0, which picks a free one)' } };

function portOf(commandLine: CommandLine): number {
  const port = commandLine.value('port') ?? '0';
  if (/^\d+$/.test(port) && Number(port) <= 65_535) return Number(port);
  throw new UsageError(`--port needs a whole number from 0 to 65535, and got "${port}".`);
}

/** Serves until a signal ends the process. */
async function serveToBrowser(options: PluginHostOptions, port: number): Promise<never> {
  const [{ PluginHost }, { serve }] = await Promise.all([import('../host'), import('../server')]);
  const host = new PluginHost({ ...options, watch: true });
  // Before any plugin runs, so that a port in use costs nothing.
  const server = await serve(host, { port });
  closeOnSignal(host, () => server.close());
  await host.start();
  console.log(`${formatReport(host.report())}\n\nOpen this address in a browser, and press Ctrl+C here to stop:\n${server.url}`);
  return new Promise(() => {});
}

export const serveCommand: CliCommand = {
  summary: 'show the window in a browser, on this machine only',
  options: PORT_OPTION,
  run: async (commandLine) => serveToBrowser(commandLine.hostOptions, portOf(commandLine)),
};

export const desktopCommand: CliCommand = {
  summary: 'open the desktop app',
  options: PORT_OPTION,
  async run(commandLine) {
    const port = portOf(commandLine);
    const { hostOptions, inspection } = commandLine;
    // Otherwise a port in use would pass for an Electron that does not start.
    if (inspection) await checkInspectorPort(inspection);
    const { launchElectron } = await import('./electron-launcher');
    const launch = await launchElectron(hostOptions, inspection);
    if ('exitCode' in launch) return launch.exitCode;
    console.error(`The desktop app cannot be opened.\n${launch.obstacle}\nServing the same window to a browser instead.\n`);
    if (inspection) openInspector(inspection);
    return serveToBrowser(hostOptions, port);
  },
};
