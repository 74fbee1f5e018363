import type { Problem } from '../../../container';
import { formatProblem } from '../../../container/hosting';
import type { ReportedProblem } from '../report';

export function reported(problem: Problem): ReportedProblem {
  return { ...problem, message: formatProblem(problem) };
}
