let ownArguments: readonly string[] | undefined;

/** For the installed app, which takes these before a command where Node takes the script's path. */
export function setOwnArguments(args: readonly string[]): void {
  ownArguments = args;
}

/** With one of these a child would ask for this process's port, or wait for a debugger that never comes. */
const INSPECT_SWITCH = /(?:^|\s)--inspect(?:[-_](?:brk|wait))?(?:=\S*)?(?=\s|$)/g;

/** How to start this same command line in another process. */
export function ownProgram(args: readonly string[]): { file: string; args: string[]; env: NodeJS.ProcessEnv } {
  const env = { ...process.env, NODE_OPTIONS: process.env.NODE_OPTIONS?.replace(INSPECT_SWITCH, '') };
  return { file: process.execPath, args: [...(ownArguments ?? [process.argv[1]]), ...args], env };
}
