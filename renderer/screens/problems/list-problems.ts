import type { HostReport, ReportedProblem } from '../../../main/workbench/protocol';
import type { Tone } from '../../components/problem-view';
import { toneOf } from '../../components/state-badge';
import { addressOf } from '../plugins/address';

export interface ProblemEntry {
  readonly key: string;
  readonly kind: string;
  readonly tone: Tone;
  readonly plugin: string | null;
  /** Of the copy that has the problem. */
  readonly address: string | null;
  readonly problem: ReportedProblem;
  /** The other plugins that fail with this same problem, which lies with the machine. */
  readonly sharedWith: string[];
  /** How often the very same problem was reported. */
  times: number;
}

/** Plugins that did not start, then errors since the start (latest first), then warnings. */
export function listProblems(report: HostReport): ProblemEntry[] {
  const entries = new Map<string, ProblemEntry>();
  let shared: ProblemEntry | undefined;
  const add = (kind: string, tone: Tone, plugin: string | null, problem: ReportedProblem, address = plugin): void => {
    const key = `${kind} ${plugin} ${address} ${problem.message}`;
    const known = entries.get(key);
    const isShared = kind === 'failed' && problem.code === 'compiler-unavailable';
    if (isShared && shared) shared.sharedWith.push(plugin!);
    else if (known) known.times++;
    else entries.set(key, { key, kind, tone, plugin, address, problem, sharedWith: [], times: 1 });
    if (isShared) shared ??= entries.get(key);
  };
  for (const kind of ['failed', 'blocked'] as const) {
    for (const plugin of report.plugins) {
      if (plugin.state === kind && plugin.problem) add(kind, toneOf(kind), plugin.id, plugin.problem, addressOf(plugin));
    }
  }
  for (const error of report.errors.toReversed()) add('error', 'bad', error.plugin, error);
  for (const warning of report.warnings) {
    const copy = warning.copy === undefined ? undefined : report.plugins.find(({ path }) => path === warning.copy);
    add('warning', 'warn', warning.plugin, warning, copy && addressOf(copy));
  }
  return [...entries.values()];
}
