type Inspector = Pick<typeof import('node:inspector'), 'url'>;

let inspector: Inspector | undefined;
let isParentInspected = false;

/** Loading Node's module would take two milliseconds of every start. Its native half is there already. */
function findInspector(): Inspector {
  const { binding } = process as { binding?: (name: string) => Partial<Inspector> };
  try {
    // Under `--pending-deprecation` it is wrapped in a function that warns.
    const native = binding?.name === 'binding' ? binding('inspector') : undefined;
    if (native?.url) return { url: native.url };
  } catch {
    // Node's permission model forbids it.
  }
  return process.features.inspector ? require('node:inspector') as Inspector : { url: () => undefined };
}

/** Whether a debugger can attach now. That may begin at any time, as by SIGUSR1, so the answer is not to be kept. */
export function isUnderInspector(): boolean {
  return isParentInspected || (inspector ??= findInspector()).url() !== undefined;
}

/** For a worker thread, which is debugged through the inspector of the thread that started it, and cannot see that one. */
export function assumeInspector(): void {
  isParentInspected = true;
}
