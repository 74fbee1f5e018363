import type { Problem } from '../../../container';
import { reported } from '../base/reported';
import type { EventLog } from './event-log';
import type { LogLevel, ReportedProblem, WarningReport } from '../report';
import type { LogFile } from '../storage/log-file';

const MAX_WARNINGS = 2000;
const MAX_ERRORS = 200;

/** All that the user is told. Each notice becomes an event and a line of the log, and the latest are kept for reports. */
export class Notices {
  private readonly warningsByText = new Map<string, WarningReport>();
  private readonly lasting = new Set<WarningReport>();
  private latestErrors: WarningReport[] = [];

  constructor(private readonly events: EventLog, private readonly file: LogFile) {}

  get warnings(): WarningReport[] {
    return [...this.warningsByText.values()];
  }

  get errors(): WarningReport[] {
    return [...this.latestErrors];
  }

  /** Forgets what belonged to the context before. */
  reset(): void {
    for (const [text, warning] of this.warningsByText) if (!this.lasting.has(warning)) this.warningsByText.delete(text);
    this.latestErrors = [];
  }

  /** A warning is given once. One that `lasts` tells of something that happened, and not of a state, so it outlives reloads. */
  warn(plugin: string | null, problem: Problem, { lasts = false } = {}): void {
    const told = reported(problem);
    const text = `${plugin} ${told.message}`;
    if (this.warningsByText.has(text) || this.warningsByText.size >= MAX_WARNINGS) return;
    const warning = { plugin, ...told };
    this.warningsByText.set(text, warning);
    if (lasts) this.lasting.add(warning);
    this.file.write('warn', plugin, told.message);
    this.events.add({ type: 'warning', plugin, problem: told });
  }

  /** A throw or rejection that leaves its plugin active. */
  error(plugin: string, problem: Problem): void {
    const told = reported(problem);
    if (this.latestErrors.push({ plugin, ...told }) > MAX_ERRORS) this.latestErrors.shift();
    this.file.write('error', plugin, told.message);
    this.events.add({ type: 'plugin.error', plugin, problem: told });
  }

  refusal(plugin: string, state: 'failed' | 'blocked', problem: ReportedProblem): void {
    this.file.write('error', plugin, problem.message);
    this.events.add({ type: `plugin.${state}`, plugin, problem });
  }

  log(plugin: string | null, level: LogLevel, message: string): void {
    if (level !== 'debug') this.file.write(level, plugin, message);
    this.events.add({ type: 'log', plugin, level, message });
  }
}
