import type { CliCommand } from './command';

type Loader = () => Promise<CliCommand>;

/** In the order that help lists them. Each is loaded only when it is asked for. */
export const COMMANDS: Readonly<Record<string, Loader>> = {
};

/** What runs when no command is given. */
export const loadDefaultCommand: Loader | undefined = undefined;
