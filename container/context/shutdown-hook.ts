const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const closers = new Set<() => Promise<void>>();

async function closeAll(): Promise<void> {
  // Children are mostly made after their parents, and must close before them.
  for (const close of [...closers].reverse()) await close();
}

function onSignal(signal: NodeJS.Signals): void {
  // With no listener left, a second signal ends a close that hangs.
  stopListening();
  void closeAll().then(() => process.listenerCount(signal) === 0 && process.kill(process.pid, signal));
}

const onBeforeExit = (): void => void closeAll();

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, onSignal);
  process.off('beforeExit', onBeforeExit);
}

/**
 * Calls `close` when the process runs out of work or is told to end, and then lets it end as it would have. Returns the way to undo
 * that.
 */
export function closeOnExit(close: () => Promise<void>): () => void {
  if (closers.size === 0) {
    for (const signal of SIGNALS) process.on(signal, onSignal);
    process.on('beforeExit', onBeforeExit);
  }
  closers.add(close);
  return () => {
    closers.delete(close);
    if (closers.size === 0) stopListening();
  };
}
