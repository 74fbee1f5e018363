import { formatProblem, type Problem } from '../base/errors/problem';
import { NO_STARTUP, type ApplicationStartup } from '../base/startup';
import type { ContainerEvent, Supervisor, Warning } from './supervisor';

/** Tells whoever is interested what the container does, and what goes wrong without stopping it. */
export class Reporter {
  startup: ApplicationStartup = NO_STARTUP;
  observer: ((event: ContainerEvent) => void) | undefined = undefined;
  onWarning: (warning: Warning) => void = ({ problem }) => console.warn(formatProblem(problem));
  supervisor: Pick<Supervisor, 'caught'> | undefined = undefined;

  warn(owner: string | undefined, problem: Problem): void {
    this.onWarning({ owner, problem });
  }

  error(owner: string | undefined, problem: Problem): void {
    if (owner !== undefined && this.supervisor) this.supervisor.caught(owner, problem);
    else this.warn(owner, problem);
  }
}
