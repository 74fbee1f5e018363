import { hasFailed } from '../host/base/plugin-state';
import type { HostEvent } from '../host/report';
import type { CliCommand } from './command';
import { formatReport } from './format-report';
import { printResult, reserveStandardOutput } from './output';
import { withHost } from './with-host';

/** How `install` and `pack` name the plugin that they are trying to the `check` that they start. */
export const TRIAL_VARIABLE = 'BEANHOST_ON_TRIAL';

export const checkCommand: CliCommand = {
  summary: 'start the plugins on scratch data, check their wiring, and report',
  options: { json: { description: 'print the whole report as JSON' } },
  async run({ hostOptions, has }) {
    const json = has('json');
    if (json) reserveStandardOutput();
    // Gathered here, since the host keeps only the latest.
    const events: HostEvent[] = [];
    const onEvent = json ? (event: HostEvent): void => void events.push(event) : undefined;
    const onTrial = process.env[TRIAL_VARIABLE];
    // A plugin may start beanhost in turn.
    delete process.env[TRIAL_VARIABLE];
    const { host, running } = await withHost({ ...hostOptions, dryRun: true }, async (each) => {
      const faults = onTrial === undefined ? undefined : await each.faultsOf(onTrial);
      return { host: each, running: { ...each.report(), faults } };
    }, onEvent, onTrial);
    // Closing may have had more to tell.
    const { warnings, errors, seq } = host.report();
    const report = { ...running, warnings, errors, seq };
    if (json) printResult(JSON.stringify({ ...report, events }, undefined, 2));
    else console.log(formatReport(report));
    return report.plugins.some(hasFailed) ? 1 : 0;
  },
};
