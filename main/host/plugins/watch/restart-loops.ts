import { basename } from 'node:path';
import type { Problem } from '../../../../container';
import { MANIFEST } from '../find/file-names';

const MAX_RESTARTS = 15;
const MAX_GAP_MS = 3000;
const DATA_FILE = /\.(?:json|ya?ml|xml|html)$/i;

/** Finds the data file that a plugin writes beside its code at each start, which would restart it for ever. */
export class RestartLoops {
  private readonly runs = new Map<string, { restarts: number; latest: number }>();

  constructor(private readonly tell: (problem: Problem) => void) {}

  has(file: string): boolean {
    return (this.runs.get(file)?.restarts ?? 0) >= MAX_RESTARTS;
  }

  forget(files: Iterable<string>): void {
    for (const file of files) this.runs.delete(file);
  }

  /** Takes the files that have caused a restart. */
  count(files: Iterable<string>): void {
    const now = performance.now();
    for (const file of files) {
      if (!DATA_FILE.test(file) || basename(file) === MANIFEST) continue;
      const run = this.runs.get(file);
      this.runs.set(file, { restarts: run && now - run.latest < MAX_GAP_MS ? run.restarts + 1 : 1, latest: now });
      if (!this.has(file)) continue;
      const summary = `${file} has restarted its plugin ${MAX_RESTARTS} times in a row, and is no longer watched.`;
      this.tell({ code: 'restart-loop', summary, fix: "if the plugin writes it, keep it in its PluginContext's dataDirectory." });
    }
  }
}
