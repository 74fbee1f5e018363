import { realpathSync } from 'node:fs';
import { sep } from 'node:path';
import type { Problem } from '../../../container';
import { reported } from '../base/reported';
import { blockedProblem } from '../plugins/plan/dependency-problems';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import type { StartPlan } from '../plugins/plan/start-plan';
import type { PluginState, ReportedProblem } from '../report';

export interface RosterEntry {
  readonly copy: PluginCopy;
  state: PluginState;
  problem?: ReportedProblem;
}

/** Why a plugin that was to start did not. It stands until the plugin is tried again. */
export interface Verdict {
  readonly problem: Problem;
  /** The failed plugin whose bean it lacks. */
  readonly blockedBy?: string | undefined;
}

export interface RosterNotices {
  warn(plugin: string | null, problem: Problem): void;
  refusal(plugin: string, state: 'failed' | 'blocked', problem: ReportedProblem): void;
}

function reversed(edges: ReadonlyMap<string, readonly string[]>): Map<string, string[]> {
  const result = new Map<string, string[]>();
  for (const [from, targets] of edges) for (const to of targets) if (!result.get(to)?.push(from)) result.set(to, [from]);
  return result;
}

/** Every copy of every plugin in one start or after one change, with its state and its place among the others. */
export class Roster {
  readonly entries: RosterEntry[] = [];
  /** The plugins that were to start, each after those that it needs. */
  order: readonly string[] = [];
  readonly verdicts = new Map<string, Verdict>();
  private readonly chosen = new Map<string, RosterEntry>();
  /** The plugins that are out for now, of which nobody has been told, each with the plugin that blocks it. */
  private readonly suspended = new Map<string, string | undefined>();
  private dependencies: ReadonlyMap<string, readonly string[]> = new Map();
  private dependents = this.dependencies;
  private required = this.dependencies;
  private requiredBy = this.dependencies;

  constructor(private readonly notices: RosterNotices) {}

  warn(plugin: string | null, problem: Problem): void {
    this.notices.warn(plugin, problem);
  }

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
    this.announce(this.setState(entry, state, problem));
  }

  get(id: string): RosterEntry | undefined {
    return this.chosen.get(id);
  }

  /** The copies that stand for their ids; with `state`, only those in it. */
  plugins(state?: PluginState): RosterEntry[] {
    return [...this.chosen.values()].filter((entry) => !state || entry.state === state);
  }

  /** Whether it runs, or is about to. */
  takesPart(id: string): boolean {
    const state = this.chosen.get(id)?.state;
    return state === 'starting' || state === 'active';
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
    this.required = required;
    this.requiredBy = reversed(required);
    for (const [id, { state, problem }] of refused) this.announce(this.setState(this.chosen.get(id)!, state, problem));
    for (const { plugin, problem } of warnings) this.notices.warn(plugin, problem);
  }

  /** Takes a plugin out of the start, and blocks all that need it. Returns those. Its first problem is the one that counts. */
  refuse(id: string, state: PluginState, problem: Problem): string[] {
    return this.takeOut(id, state, problem, (entry) => this.announce(entry));
  }

  /** As `refuse`, for a fault that only running the plugin has shown. */
  convict(id: string, verdict: Verdict): void {
    this.verdicts.set(id, verdict);
    this.refuse(id, verdict.blockedBy === undefined ? 'failed' : 'blocked', verdict.problem);
  }

  /** As `convict`, but `readmit` can take it back, and nobody is told until `confirmFailures`. */
  suspend(id: string, problem: Problem, blockedBy?: string): string[] {
    const state = blockedBy === undefined ? 'failed' : 'blocked';
    if (this.takesPart(id)) this.verdicts.set(id, { problem, blockedBy });
    return this.takeOut(id, state, problem, ({ copy }, by = blockedBy) => this.suspended.set(copy.id, by));
  }

  /** Puts a suspended plugin back in the start, with those that it alone blocked. Returns them all, in start order. */
  readmit(id: string): string[] {
    if (!this.suspended.has(id)) return [];
    const back = new Set<string>();
    const candidates = [id];
    for (const each of candidates) {
      if (!this.suspended.has(each)) continue;
      const entry = this.chosen.get(each)!;
      this.verdicts.delete(each);
      const lacking = this.required.get(each)?.find((other) => !this.takesPart(other));
      if (lacking === undefined) {
        this.suspended.delete(each);
        entry.state = 'starting';
        entry.problem = undefined;
        back.add(each);
        for (const [other, by] of this.suspended) if (by === each) candidates.push(other);
      } else {
        this.suspended.set(each, lacking);
        this.setState(entry, 'blocked', blockedProblem(each, lacking, 'failed', this.firstCauseOf(lacking)));
      }
    }
    return this.order.filter((each) => back.has(each));
  }

  /** The start has settled, or cannot go on: the suspended plugins stay out, and the user is told. */
  confirmFailures(): void {
    const ids = [...this.suspended.keys()];
    this.suspended.clear();
    for (const id of ids) this.announce(this.chosen.get(id)!);
  }

  private firstCauseOf(id: string): string {
    const chain = new Set([id]);
    for (const each of chain) chain.add(this.suspended.get(each) ?? each);
    return [...chain].at(-1)!;
  }

  private takeOut(id: string, state: PluginState, problem: Problem, onOut: (entry: RosterEntry, blockedBy?: string) => void): string[] {
    if (!this.takesPart(id)) return [];
    onOut(this.setState(this.chosen.get(id)!, state, problem));
    const lost = [id];
    for (const by of lost) {
      for (const dependent of this.requiredBy.get(by) ?? []) {
        if (!this.takesPart(dependent)) continue;
        onOut(this.setState(this.chosen.get(dependent)!, 'blocked', blockedProblem(dependent, by, 'failed', id)), by);
        lost.push(dependent);
      }
    }
    return lost.slice(1);
  }

  private setState(entry: RosterEntry, state: PluginState, problem: Problem): RosterEntry {
    return Object.assign(entry, { state, problem: reported(problem) });
  }

  private announce({ copy, state, problem }: RosterEntry): void {
    if (state === 'failed' || state === 'blocked') this.notices.refusal(copy.id, state, problem!);
  }
}
