import type { Problem, SourcePosition } from '../../../../container';
import { asOneProblem, connectedGroups, cycleThrough, dependencyOrder, type PathStep } from '../../../../container/hosting';
import { blockedProblem, cycleProblem, missingProblem, unusedOptionalProblem, versionProblem } from './dependency-problems';
import { positionInManifest } from '../find/manifest-position';
import type { PluginManifest } from '../find/plugin-copy';
import { compareText } from '../find/plugin-id';
import { satisfies } from './versions';

interface PluginImport {
  readonly name: string;
  readonly position?: SourcePosition;
  /** The code can start without it. */
  readonly optional?: boolean;
}

export interface PlanCandidate {
  readonly id: string;
  readonly manifest: Pick<PluginManifest, 'version' | 'dependencies' | 'optionalDependencies' | 'file'>;
  /** The plugins that its code imports. One that the manifest does not declare is needed in any version. */
  readonly imports?: Iterable<string | PluginImport>;
  /** It is known not to run. The plan says nothing of it, and blocks those that need it. */
  readonly unavailable?: 'failed' | 'disabled';
}

export interface Refusal {
  readonly state: 'failed' | 'blocked';
  readonly problem: Problem;
}

export interface StartPlan {
  /** The plugins that can start: each after those that it depends on, and otherwise by id. */
  readonly order: string[];
  readonly refused: Map<string, Refusal>;
  /** For every candidate, the installed plugins that it needs, and the optional ones that start before it. */
  readonly dependencies: Map<string, string[]>;
  /** Of those, the ones that it cannot do without. */
  readonly required: Map<string, string[]>;
  readonly warnings: { plugin: string; problem: Problem }[];
}

interface Need {
  readonly range: string;
  readonly optional: boolean;
  position(): SourcePosition | undefined;
}

function needsOf({ id, manifest, imports = [] }: PlanCandidate): Map<string, Need> {
  const needs = new Map<string, Need>();
  for (const item of imports) {
    const { name, position, optional = false }: PluginImport = typeof item === 'string' ? { name: item } : item;
    // A plugin may import itself by name.
    if (name !== id) needs.set(name, { range: '*', optional, position: () => position });
  }
  for (const section of ['dependencies', 'optionalDependencies'] as const) {
    for (const [name, range] of Object.entries(manifest[section])) {
      const position = (): SourcePosition | undefined =>
        manifest.file === undefined ? undefined : positionInManifest(manifest.file, ['beanhost', section, name]);
      needs.set(name, { range, optional: section === 'optionalDependencies', position });
    }
  }
  return needs;
}

/** Works on plugins by their place in the order of ids. */
class Planner {
  private readonly plugins: readonly PlanCandidate[];
  private readonly places: Map<string, number>;
  private readonly needs: Map<string, Need>[];
  private readonly required: number[][];
  private readonly optional: number[][];
  /** For each plugin that will not run, the one that is to blame. */
  private readonly causes: ({ id: string; state: 'failed' | 'disabled' } | undefined)[];
  private readonly refused = new Map<string, Refusal>();
  private readonly warnings: StartPlan['warnings'] = [];

  constructor(candidates: readonly PlanCandidate[]) {
    this.plugins = [...candidates].sort((a, b) => compareText(a.id, b.id));
    this.places = new Map(this.plugins.map(({ id }, place) => [id, place]));
    this.needs = this.plugins.map(needsOf);
    this.required = this.plugins.map(() => []);
    this.optional = this.plugins.map(() => []);
    this.causes = this.plugins.map(({ id, unavailable }) => unavailable && { id, state: unavailable });
  }

  plan(): StartPlan {
    this.plugins.forEach((_, place) => this.resolveNeeds(place));
    this.refuseCyclesAndBlocked();
    const edges = this.startEdges();
    const idsOf = (places: readonly number[]): string[] => places.map((place) => this.plugins[place].id);
    return {
      order: idsOf(dependencyOrder(edges).filter((place) => !this.causes[place])),
      refused: this.refused,
      dependencies: new Map(this.plugins.map(({ id }, place) => [id, idsOf(this.causes[place] ? this.required[place] : edges[place])])),
      required: new Map(this.plugins.map(({ id }, place) => [id, idsOf(this.required[place])])),
      warnings: this.warnings.filter(({ plugin }) => !this.refused.has(plugin)),
    };
  }

  private fail(place: number, problem: Problem): void {
    const { id } = this.plugins[place];
    this.causes[place] = { id, state: 'failed' };
    this.refused.set(id, { state: 'failed', problem });
  }

  private resolveNeeds(place: number): void {
    const { id, unavailable } = this.plugins[place];
    const problems: Problem[] = [];
    for (const [name, { range, optional, position }] of this.needs[place]) {
      const found = this.places.get(name);
      if (found === undefined) {
        if (!optional && !unavailable) problems.push(missingProblem(id, name, range, this.places.keys(), position()));
        continue;
      }
      const { version } = this.plugins[found].manifest;
      // The version of a plugin that failed may be unknown.
      const fits = unavailable || this.plugins[found].unavailable === 'failed' || satisfies(version, range);
      if (!optional) this.required[place].push(found);
      else if (fits) this.optional[place].push(found);
      if (fits) continue;
      if (optional) this.warnings.push({ plugin: id, problem: unusedOptionalProblem(id, name, range, version, position()) });
      else problems.push(versionProblem(id, name, range, version, position()));
    }
    const problem = asOneProblem(problems);
    if (problem) this.fail(place, problem);
  }

  private refuseCyclesAndBlocked(): void {
    const edges = this.required.map((needs, place) => (this.causes[place] ? [] : needs));
    for (const group of connectedGroups(edges)) {
      const [first] = group;
      if (group.length > 1 || edges[first].includes(first)) {
        this.refuseCycle(group, edges);
        continue;
      }
      const blocker = edges[first].find((need) => this.causes[need]);
      const cause = blocker === undefined ? undefined : this.causes[blocker];
      if (blocker === undefined || !cause) continue;
      const { id } = this.plugins[first];
      this.causes[first] = cause;
      this.refused.set(id, { state: 'blocked', problem: blockedProblem(id, this.plugins[blocker].id, cause.state, cause.id) });
    }
  }

  private refuseCycle(group: readonly number[], edges: readonly number[][]): void {
    const members = new Set(group);
    const positionOf = (from: number, to: number): SourcePosition | undefined => this.needs[from].get(this.plugins[to].id)?.position();
    const pathThrough = (start: number): PathStep[] => {
      const cycle = cycleThrough(start, edges, members);
      const steps = cycle.map((place, at) => ({ name: this.plugins[place].id, position: positionOf(place, cycle[at + 1] ?? start) }));
      return [...steps, { name: this.plugins[start].id }];
    };
    // A search for each member of a large tangle would take quadratic time, so there they share one example.
    const shared = group.length > 50 ? pathThrough(group[0]) : undefined;
    for (const place of group) {
      const path = shared ?? pathThrough(place);
      const position = shared ? positionOf(place, edges[place].find((need) => members.has(need)) ?? place) : path[0].position;
      this.fail(place, cycleProblem(this.plugins[place].id, path, position));
    }
  }

  /** What each plugin that runs starts after. An optional dependency that would close a cycle is not waited for. */
  private startEdges(): number[][] {
    const all = this.required.map((needs, place) =>
      this.causes[place] ? [] : [...needs, ...this.optional[place].filter((need) => !this.causes[need])],
    );
    if (this.optional.every((needs) => needs.length === 0)) return all;
    const groupOf = new Int32Array(all.length);
    connectedGroups(all).forEach((group, index) => group.forEach((place) => (groupOf[place] = index)));
    return all.map((needs, place) => needs.filter((need, at) => at < this.required[place].length || groupOf[need] !== groupOf[place]));
  }
}

/** Decides which plugins can start, and in what order. */
export function planStart(candidates: readonly PlanCandidate[]): StartPlan {
  return new Planner(candidates).plan();
}
