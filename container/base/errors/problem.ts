/** A place in a source file. Lines and columns count from 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

/** One link of the chain of dependencies that led to a problem. */
export interface PathStep {
  readonly name: string;
  readonly position?: SourcePosition;
  /** Stands in for the position, as in "missing". */
  readonly note?: string;
}

/** A bean that could have been chosen, and why it was not. */
export interface PassedOver {
  readonly name: string;
  readonly position?: SourcePosition;
  readonly reason: string;
}

/** What went wrong, as plain data. The terminal and the window render the same object. */
export interface Problem {
  /** Stable and in kebab case, such as `missing-bean`. */
  readonly code: string;
  readonly summary: string;
  readonly position?: SourcePosition;
  readonly path?: readonly PathStep[];
  readonly passedOver?: readonly PassedOver[];
  readonly fix?: string;
  /** Independent mistakes that were found together with this one. */
  readonly related?: readonly Problem[];
}

/** The first of several problems, with the others as its `related`. */
export function asOneProblem([first, ...related]: readonly Problem[]): Problem | undefined {
  return related.length > 0 ? { ...first, related } : first;
}

export function formatPosition({ file, line }: SourcePosition): string {
  return `${file}:${line}`;
}

const SHOWN_AT_EACH_END = 12;

function formatPath(path: readonly PathStep[]): string[] {
  const hidden = path.length - 2 * SHOWN_AT_EACH_END;
  const shown = hidden > 1 ? [...path.slice(0, SHOWN_AT_EACH_END), { name: `${hidden} more` }, ...path.slice(-SHOWN_AT_EACH_END)] : path;
  const labels = shown.map(({ name }, index) => (index === 0 ? name : `needs ${name}`));
  const width = Math.max(...labels.map((label) => label.length));
  return shown.map(({ position, note }: PathStep, index) => {
    const place = [position && formatPosition(position), note && `(${note})`].filter(Boolean).join(' ');
    return `  ${labels[index].padEnd(width)}  ${place}`.trimEnd();
  });
}

/** The whole text of a problem: what failed, where, the path to it, and what to do. */
export function formatProblem(problem: Problem): string {
  const { code, summary, position, path = [], passedOver = [], fix, related = [] } = problem;
  const lines = [`[${code}] ${summary}`];
  const onPath = path.some((step) => step.position?.file === position?.file && step.position?.line === position?.line);
  if (position && !onPath) lines.push(`  at ${formatPosition(position)}`);
  lines.push(...formatPath(path));
  for (const other of passedOver) {
    lines.push(`Skipped: ${other.name}${other.position ? ` (${formatPosition(other.position)})` : ''}, because ${other.reason}.`);
  }
  if (fix) lines.push(`Fix: ${fix}`);
  related.forEach((other, index) => lines.push('', `Also (${index + 2} of ${related.length + 1}): ${formatProblem(other)}`));
  return lines.join('\n');
}
