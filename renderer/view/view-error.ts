import type { WireError } from '../../main/workbench/protocol';

/** Why a call failed. It has the `name`, `message`, `code` and `cause` of what the method threw. */
export class ViewError extends Error {
  readonly code: string | undefined;
  declare readonly cause: ViewError | undefined;

  /** @internal */
  constructor({ name, message, code, cause }: WireError) {
    super(message, cause && { cause: new ViewError(cause) });
    this.name = name;
    this.code = code;
  }
}
