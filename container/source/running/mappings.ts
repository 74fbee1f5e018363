const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const VALUES = Int8Array.from({ length: 128 }, (_, code) => DIGITS.indexOf(String.fromCharCode(code)));
const LINE_END = ';'.charCodeAt(0);
const NO_SOURCE = -1;
/** The compiled line and column, and the original ones. */
const FIELDS = 4;

/** Lines and columns count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** The `mappings` of a source map. Node's `SourceMap` takes 100 bytes of heap for each token, which a large file's would exhaust. */
export class Mappings {
  private readonly segments: Int32Array;

  constructor(readonly text: string) {
    let count = 1;
    for (let at = 0; at < text.length; at++) if (VALUES[text.charCodeAt(at)] < 0) count++;
    const segments = new Int32Array(count * FIELDS);
    // The compiled column, the source, and the original line and column: each is written as a change to the one before.
    const sums = [0, 0, 0, 0, 0];
    let [length, line, field, value, shift] = [0, 0, 0, 0, 0];
    for (let at = 0; at <= text.length; at++) {
      const code = at < text.length ? text.charCodeAt(at) : LINE_END;
      const digit = VALUES[code];
      if (digit >= 0) {
        value |= (digit & 31) << shift;
        shift += 5;
        if (digit & 32) continue;
        sums[field++] += value & 1 ? -(value >>> 1) : value >>> 1;
        value = shift = 0;
        continue;
      }
      if (field > 0) {
        segments[length++] = line;
        segments[length++] = sums[0];
        segments[length++] = field > 1 ? sums[2] : NO_SOURCE;
        segments[length++] = sums[3];
      }
      field = 0;
      if (code === LINE_END) [line, sums[0]] = [line + 1, 0];
    }
    this.segments = segments.subarray(0, length);
  }

  /** Where the last mapped token at or before a place of the compiled code came from. */
  originalOf({ line, column }: Place): Place | undefined {
    const { segments } = this;
    let [low, high] = [-1, segments.length / FIELDS];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((segments[middle * FIELDS] - (line - 1) || segments[middle * FIELDS + 1] - (column - 1)) <= 0) low = middle;
      else high = middle;
    }
    const [, , originalLine = NO_SOURCE, originalColumn] = low < 0 ? [] : segments.subarray(low * FIELDS, (low + 1) * FIELDS);
    return originalLine === NO_SOURCE ? undefined : { line: originalLine + 1, column: originalColumn + 1 };
  }
}
