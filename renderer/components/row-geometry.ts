/** Up to this many rows are all in the page, where the browser's own search and a screen reader find them. */
const WHOLE_UP_TO = 400;
const OVERSCAN_PX = 300;

/** Where each row begins, and last where the list ends. */
export function rowOffsets<T>(items: readonly T[], heightOf: (item: T) => number): number[] {
  const offsets = [0];
  for (const item of items) offsets.push(offsets[offsets.length - 1] + heightOf(item));
  return offsets;
}

/** The row that covers `y`, or the nearest. */
export function rowAt(offsets: readonly number[], y: number): number {
  let [low, high] = [0, offsets.length - 2];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (offsets[middle] <= y) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The rows to render for a viewport: from `first` up to but not including `end`. */
export function rowsToRender(offsets: readonly number[], top: number, height: number): { first: number; end: number } {
  const rows = offsets.length - 1;
  if (rows <= WHOLE_UP_TO) return { first: 0, end: rows };
  const clamped = Math.min(top, offsets[rows] - height);
  return { first: rowAt(offsets, clamped - OVERSCAN_PX), end: rowAt(offsets, clamped + height + OVERSCAN_PX) + 1 };
}
