let ownArguments: readonly string[] | undefined;

/** For the installed app, which takes these before a command where Node takes the script's path. */
export function setOwnArguments(args: readonly string[]): void {
  ownArguments = args;
}

/** How to start this same command line in another process. */
export function ownProgram(args: readonly string[]): { file: string; args: string[]; env: NodeJS.ProcessEnv } {
  return { file: process.execPath, args: [...(ownArguments ?? [process.argv[1]]), ...args], env: process.env };
}
