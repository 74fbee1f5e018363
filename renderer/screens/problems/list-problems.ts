import type { HostReport, ReportedProblem } from '../../../main/workbench/protocol';
import type { Tone } from '../../components/problem-view';
import { toneOf } from '../../components/state-badge';

export interface ProblemEntry {
  readonly key: string;
  readonly kind: string;
  readonly tone: Tone;
  readonly plugin: string | null;
  readonly problem: ReportedProblem;
  /** How often the very same problem was reported. */
  times: number;
}

/** Plugins that did not start, then errors since the start (latest first), then warnings. */
export function listProblems(report: HostReport): ProblemEntry[] {
  const entries = new Map<string, ProblemEntry>();
  const add = (kind: string, tone: Tone, plugin: string | null, problem: ReportedProblem): void => {
    const key = `${kind} ${plugin} ${problem.message}`;
    const known = entries.get(key);
    if (known) known.times++;
    else entries.set(key, { key, kind, tone, plugin, problem, times: 1 });
  };
  for (const kind of ['failed', 'blocked'] as const) {
    for (const { id, state, problem } of report.plugins) if (state === kind && problem) add(kind, toneOf(kind), id, problem);
  }
  for (const error of report.errors.toReversed()) add('error', 'bad', error.plugin, error);
  for (const warning of report.warnings) add('warning', 'warn', warning.plugin, warning);
  return [...entries.values()];
}
