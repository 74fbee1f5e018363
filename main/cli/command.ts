import type { CommandLine, OptionSpecs } from '../host/command-line-options';

/** One command of the command line. `commands.ts` lists them. */
export interface CliCommand {
  /** One line for help, in lower case and with no full stop. */
  readonly summary: string;
  /** As help shows them, and checked by count: `NAME` is required, `[NAME]` optional, and `[NAME]...` any number. */
  readonly arguments?: readonly string[];
  /** Besides the shared ones. */
  readonly options?: OptionSpecs;
  /**
   * Resolves to the exit code, and the process then ends. `positionals` start after the command's name.
   * A `UsageError` is printed and gives exit code 2; any other error is printed and gives 1.
   */
  run(commandLine: CommandLine): Promise<number>;
}
