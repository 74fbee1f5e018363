/** Whether a debugger can attach to this process, as with `--inspect`. */
export function isUnderInspector(): boolean {
  return process.features.inspector && (require('node:inspector') as typeof import('node:inspector')).url() !== undefined;
}
