import { ContainerError, type SourcePosition } from 'beanhost';

/** Where SQL was written. Every error about it starts with its name and points at its line. */
export class Site {
  constructor(readonly name: string, readonly position: SourcePosition | undefined) {}

  /** `predicate` goes on from the name: "has no SQL." */
  error(code: string, predicate: string, fix: string, cause?: unknown): ContainerError {
    const problem = { code, summary: `${this.name} ${predicate}`, position: this.position, fix };
    return new ContainerError(problem, cause === undefined ? undefined : { cause });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
