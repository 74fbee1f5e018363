/** Whose fault an error is. Kept beside the error, which may be anything that a user's code threw. */
export interface Blame {
  readonly owner: string | undefined;
  /** The failed owner whose bean was needed. */
  readonly blockedBy?: string;
}

const blames = new WeakMap<object, Blame>();

export function blame<E extends object>(error: E, fault: Blame): E {
  blames.set(error, fault);
  return error;
}

export function blameOf(error: unknown): Blame | undefined {
  return blames.get(error as object);
}
