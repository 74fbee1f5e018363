import { realpathSync } from 'node:fs';
import { sep } from 'node:path';
import type { Problem } from '../../../container';
import { blockedProblem } from '../plugins/plan/dependency-problems';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { type StartPlan } from '../plugins/plan/start-plan';
import { reported, type Notices } from '../reporting/notices';
import type { PluginState, ReportedProblem } from '../report';

export interface RosterEntry {
  readonly copy: PluginCopy;
  state: PluginState;
  problem?: ReportedProblem;
}

function reversed(edges: ReadonlyMap<string, readonly string[]>): Map<string, string[]> {
  const result = new Map<string, string[]>();
  for (const [from, targets] of edges) for (const to of targets) if (!result.get(to)?.push(from)) result.set(to, [from]);
  return result;
}

/** Every copy of every plugin in one start, with its state and its place among the others. */
export class Roster {
  readonly entries: RosterEntry[] = [];
  /** The plugins that were to start, each after those that it needs. */
  order: readonly string[] = [];
  private readonly chosen = new Map<string, RosterEntry>();
  private dependencies: ReadonlyMap<string, readonly string[]> = new Map();
  private dependents = this.dependencies;
  private requiredBy = this.dependencies;

  constructor(private readonly notices: Notices) {}

  /** The copy that stands for its id. */
  add(copy: PluginCopy): void {
    const entry: RosterEntry = { copy, state: 'starting' };
    this.entries.push(entry);
    this.chosen.set(copy.id, entry);
  }

  /** A copy that takes no part. */
  addAside(copy: PluginCopy, state: PluginState, problem: Problem): void {
    const entry = { copy, state };
    this.entries.push(entry);
    this.settle(entry, state, problem);
  }

  get(id: string): RosterEntry | undefined {
    return this.chosen.get(id);
  }

  /** The copies that stand for their ids; with `state`, only those in it. */
  plugins(state?: PluginState): RosterEntry[] {
    return [...this.chosen.values()].filter((entry) => !state || entry.state === state);
  }

  isStarting(id: string): boolean {
    return this.chosen.get(id)?.state === 'starting';
  }

  dependenciesOf(id: string): readonly string[] {
    return this.dependencies.get(id) ?? [];
  }

  dependentsOf(id: string): readonly string[] {
    return this.dependents.get(id) ?? [];
  }

  /** Links are followed first, so one that leads out of a plugin does not count. */
  holdsFile(file: string): boolean {
    try {
      const real = realpathSync.native(file);
      return this.entries.some(({ copy }) => (copy.file ? real === copy.file : real.startsWith(copy.root + sep)));
    } catch {
      return false;
    }
  }

  adopt({ order, refused, dependencies, required, warnings }: StartPlan): void {
    this.order = order;
    this.dependencies = dependencies;
    this.dependents = reversed(dependencies);
    this.requiredBy = reversed(required);
    for (const [id, { state, problem }] of refused) this.settle(this.chosen.get(id)!, state, problem);
    for (const { plugin, problem } of warnings) this.notices.warn(plugin, problem);
  }

  /** Takes a plugin out of the start, and blocks all that need it. Returns those. Its first problem is the one that counts. */
  refuse(id: string, state: 'failed' | 'blocked' | 'disabled', problem: Problem): string[] {
    if (!this.isStarting(id)) return [];
    this.settle(this.chosen.get(id)!, state, problem);
    const lost = [id];
    for (const by of lost) {
      for (const dependent of this.requiredBy.get(by) ?? []) {
        if (!this.isStarting(dependent)) continue;
        this.settle(this.chosen.get(dependent)!, 'blocked', blockedProblem(dependent, by, 'failed', id));
        lost.push(dependent);
      }
    }
    return lost.slice(1);
  }

  private settle(entry: RosterEntry, state: PluginState, problem: Problem): void {
    entry.state = state;
    entry.problem = reported(problem);
    if (state === 'failed' || state === 'blocked') this.notices.refusal(entry.copy.id, state, entry.problem);
  }
}
