import { ContainerError } from '../../base/errors/errors';
import { forEachToken } from './tokens';

/** Up to this many characters, the worst that a file can cost is about 30 MB, so it is not looked into. */
const LARGE_SOURCE = 100_000;

const MEGABYTE = 2 ** 20;

export const isLarge = (source: string): boolean => source.length > LARGE_SOURCE;
export const lacksMemory = (thrown: unknown): boolean => thrown instanceof ContainerError && thrown.code === 'not-enough-memory';

/** The bytes of heap that source will take. The factors are the highest that were measured, on Node 20, over many kinds of code. */
export interface HeapCost {
  /** For its syntax tree, which arrives as JSON, and the summary. */
  readonly parsing: number;
  /** For the copies of its text, its source map, and what V8 makes of each literal and function, up to their first run. */
  readonly compiling: number;
}

export function heapCostOf(source: string): HeapCost {
  let tokens = 0;
  let objects = 0;
  forEachToken(source, ({ text }) => {
    tokens++;
    if (text === '[' || text === '{' || text === '=>') objects++;
  });
  const textBytes = source.length * (/[\u0100-\uffff]/.test(source) ? 2 : 1);
  return { parsing: textBytes * 4 + tokens * 300, compiling: textBytes * 5 + tokens * 10 + objects * 130 };
}

function freeBytes(): number {
  const { heap_size_limit: limit, used_heap_size: used } = (require('node:v8') as typeof import('node:v8')).getHeapStatistics();
  // V8's limit includes the young generation, where nothing can stay. Only the option tells exactly what is left without it.
  const options = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const stated = [...options.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(limit, Number(stated) * MEGABYTE || Math.max(limit - 192 * MEGABYTE, limit * 0.7)) - used;
}

function collectGarbage(): void {
  if (globalThis.gc) return globalThis.gc();
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--expose-gc');
  const collect = (require('node:vm') as typeof import('node:vm')).runInNewContext('globalThis.gc') as (() => void) | undefined;
  setFlagsFromString('--no-expose-gc');
  collect?.();
}

/** V8 ends the process when its heap is full, and nothing can catch that. So work that may not fit is refused beforehand. */
export function checkHeap(bytes: number, file: string): void {
  if (bytes <= freeBytes()) return;
  // What the previous large file left behind must not count against this one.
  collectGarbage();
  const free = freeBytes();
  if (bytes <= free) return;
  const [needed, left] = [bytes, Math.max(free, 0)].map((each) => Math.round(each / MEGABYTE));
  throw new ContainerError({
    code: 'not-enough-memory',
    summary: `Compiling the file would take about ${needed} MB of memory, and JavaScript has ${left} MB left.`,
    position: { file, line: 1 },
    fix: "split the file, move its data to a file that the code reads, or raise Node's --max-old-space-size.",
  });
}
