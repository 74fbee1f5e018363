/** Whether a debugger can attach to this process, as with `--inspect`. */
export function isUnderInspector(): boolean {
  // Loading Node's module takes a millisecond of every start, so it is asked only if a flag or some code may have opened the inspector.
  const { execArgv, argv, env, moduleLoadList = [] } = process as NodeJS.Process & { moduleLoadList?: string[] };
  const mayBe = `${execArgv}${argv}${env.NODE_OPTIONS}`.includes('--inspect') || moduleLoadList.includes('NativeModule inspector');
  return mayBe && process.features.inspector && (require('node:inspector') as typeof import('node:inspector')).url() !== undefined;
}
