/** How to start this same command line in another process. */
export function ownProgram(args: readonly string[]): { file: string; args: string[]; env: NodeJS.ProcessEnv } {
  return { file: process.execPath, args: [process.argv[1], ...args], env: process.env };
}
