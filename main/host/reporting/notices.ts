import type { Problem } from '../../../container';
import { isSharedProblem } from '../base/plugin-state';
import { reported } from '../base/reported';
import { problemInArchives, type Archive } from '../plugins/find/archives/places';
import type { EventLog } from './event-log';
import type { LogLevel, ReportedProblem, WarningReport } from '../report';
import type { LogFile } from '../storage/log-file';

const MAX_WARNINGS = 2000;
const MAX_ERRORS = 200;

export interface Warning {
  readonly plugin: string | null;
  readonly problem: Problem;
}

/** A warning about how things stand is worked out anew after each change. These are the sources of such warnings. */
type Topic = 'roster' | 'idle-code' | 'lazy-wiring' | 'annotations';

const textOf = (plugin: string | null, { message }: ReportedProblem): string => `${plugin} ${message}`;

/** All that the user is told. Each notice becomes an event and a line of the log, and the latest are kept for reports. */
export class Notices {
  /** The plugins that run from unpacked archives, as last found. */
  archives: readonly Archive[] = [];
  private readonly warningsByText = new Map<string, WarningReport>();
  private readonly lasting = new Set<WarningReport>();
  private readonly topics = new WeakMap<WarningReport, Topic>();
  private latestErrors: WarningReport[] = [];
  /** The plugin under whose name the log has the shared problem in full. */
  private firstToShare: string | undefined;

  constructor(private readonly events: EventLog, private readonly file: LogFile) {}

  get warnings(): WarningReport[] {
    return [...this.warningsByText.values()];
  }

  get errors(): WarningReport[] {
    return [...this.latestErrors];
  }

  /** A problem as the user is shown it. */
  describe(problem: Problem): ReportedProblem {
    return reported(problemInArchives(problem, this.archives));
  }

  /** Forgets what belonged to the context before. */
  reset(): void {
    this.dropWarnings(() => true);
    this.latestErrors = [];
    this.firstToShare = undefined;
  }

  /** Forgets what belonged to the code that these plugins had until now. */
  forget(plugins: ReadonlySet<string | null>): void {
    this.dropWarnings(({ plugin }) => plugins.has(plugin));
    this.latestErrors = this.latestErrors.filter(({ plugin }) => !plugins.has(plugin));
  }

  /** Puts these in the place of the topic's earlier warnings, or of those about the plugins `among`. Only the new ones are told. */
  restate(topic: Topic, warnings: readonly Warning[], among?: ReadonlySet<string | null>): void {
    const standing = new Set(warnings.map(({ plugin, problem }) => textOf(plugin, this.describe(problem))));
    this.dropWarnings((each) =>
      this.topics.get(each) === topic && among?.has(each.plugin) !== false && !standing.has(textOf(each.plugin, each)));
    for (const { plugin, problem } of warnings) this.warn(plugin, problem, { topic });
  }

  keepOnly(topic: Topic, stands: (warning: WarningReport) => boolean): void {
    this.dropWarnings((each) => this.topics.get(each) === topic && !stands(each));
  }

  /**
   * A warning is given once, and then the result takes it back. One that `lasts` tells of something that happened, and not of a
   * state, so it outlives reloads.
   */
  warn(plugin: string | null, problem: Problem, { lasts, topic }: { lasts?: boolean; topic?: Topic } = {}): (() => void) | undefined {
    const told = this.describe(problem);
    const text = textOf(plugin, told);
    if (this.warningsByText.has(text) || this.warningsByText.size >= MAX_WARNINGS) return undefined;
    const warning = { plugin, ...told };
    this.warningsByText.set(text, warning);
    if (lasts) this.lasting.add(warning);
    if (topic) this.topics.set(warning, topic);
    this.file.write('warn', plugin, told.message);
    this.events.add({ type: 'warning', plugin, problem: told });
    return () => void (this.warningsByText.get(text) === warning && this.warningsByText.delete(text));
  }

  /** A throw or rejection that leaves its plugin active. */
  error(plugin: string, problem: Problem): void {
    const told = this.describe(problem);
    if (this.latestErrors.push({ plugin, ...told }) > MAX_ERRORS) this.latestErrors.shift();
    this.file.write('error', plugin, told.message);
    this.events.add({ type: 'plugin.error', plugin, problem: told });
  }

  refusal(plugin: string, state: 'failed' | 'blocked', problem: ReportedProblem): void {
    const told = this.describe(problem);
    const first = isSharedProblem(told) ? (this.firstToShare ??= plugin) : plugin;
    this.file.write('error', plugin, first === plugin ? told.message : `[${told.code}] The same problem as "${first}".`);
    this.events.add({ type: `plugin.${state}`, plugin, problem: told });
  }

  /** A line for the log alone, where an event of its own tells the rest. */
  record(message: string): void {
    this.file.write('info', null, message);
  }

  log(plugin: string | null, level: LogLevel, message: string): void {
    if (level !== 'debug') this.file.write(level, plugin, message);
    this.events.add({ type: 'log', plugin, level, message });
  }

  private dropWarnings(isOver: (warning: WarningReport) => boolean): void {
    for (const [text, warning] of this.warningsByText) if (!this.lasting.has(warning) && isOver(warning)) this.warningsByText.delete(text);
  }
}
