import type { Problem, SourcePosition } from '../../../container';
import type { Failure } from '../../../container/hosting';
import { blockedProblem } from '../plugins/plan/dependency-problems';
import type { HostServices } from '../host-services';
import type { FaultListener } from '../supervision/plugin-supervisor';
import type { Roster } from './roster';

/** Turns what the supervisor sees into plugins' states, notices and records. */
export class Faults implements FaultListener {
  constructor(private readonly services: HostServices, private readonly roster: Roster) {}

  failed({ owner, problem, blockedBy }: Failure): readonly string[] {
    if (blockedBy !== undefined) return this.roster.refuse(owner, 'blocked', { ...problem, ...blockedProblem(owner, blockedBy, 'failed') });
    return this.roster.refuse(owner, 'failed', { ...problem, fix: problem.fix ?? `correct this in the plugin "${owner}", or disable it.` });
  }

  caught(id: string, problem: Problem): void {
    this.services.notices.error(id, problem);
  }

  stray(thrown: unknown): boolean {
    if (!this.services.options.ownsProcess) return false;
    console.error(thrown);
    this.services.warnOf(thrown, 'Something threw, and no one caught it');
    return true;
  }

  killing(id: string, how: string, position: SourcePosition | undefined): void {
    const entry = this.roster.get(id);
    if (!entry) return;
    this.services.crashes.record(entry.copy, how, position);
    this.caught(id, { code: 'crashed', summary: `Plugin "${id}" ended the process with ${how}. The next start skips it.`, position });
  }
}
