import { hasFailed } from '../host/base/plugin-state';
import { DEFAULT_START_TIMEOUT_MS, parseTimeout, START_TIMEOUT_KEY } from '../host/base/start-timeout';
import type { HostEvent } from '../host/report';
import type { Trial } from '../host/run/update-trial';
import type { CliCommand } from './command';
import { formatReport } from './format-report';
import { printResult, reserveStandardOutput } from './output';
import { withHost } from './with-host';

/** How `install` and `pack` give their `Trial`, as JSON, to the `check` that they start. */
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
    const trial = JSON.parse(process.env[TRIAL_VARIABLE] ?? 'null') as Trial | null;
    if (TRIAL_VARIABLE in process.env) {
      const timeoutMs = parseTimeout(hostOptions.properties?.[START_TIMEOUT_KEY] ?? '') ?? DEFAULT_START_TIMEOUT_MS;
      // Longer than the host takes to stop a loop that it can stop, and to name its line.
      (await import('./trial-watchdog')).endIfFrozenOrOrphaned(2 * timeoutMs + 2000);
    }
    // A plugin may start beanhost in turn.
    delete process.env[TRIAL_VARIABLE];
    const { host, running } = await withHost({ ...hostOptions, dryRun: true, trial: trial ?? undefined }, async (each) => {
      const faults = trial ? await Promise.all(trial.ids.map((id) => each.faultsOf(id))) : undefined;
      return { host: each, running: { ...each.report(), faults } };
    }, onEvent);
    // Closing may have had more to tell.
    const { warnings, errors, seq } = host.report();
    const report = { ...running, warnings, errors, seq };
    if (json) printResult(JSON.stringify({ ...report, events }, undefined, 2));
    else console.log(formatReport(report));
    return report.plugins.some(hasFailed) ? 1 : 0;
  },
};
