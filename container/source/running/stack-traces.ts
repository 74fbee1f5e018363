import { Mappings, type Place } from './mappings';

/** Gives the mappings of a compiled file, which are read only when a stack needs them. */
export type MappingSource = () => string;

/** Which of a package's files a line of its image belongs to, and which line of that file's compiled code it is. */
export type ImageLocator = (line: number) => { file: string; line: number; mappings: string };

const images = new Map<string, ImageLocator>();
const sources = new Map<string, MappingSource>();
let latest: Mappings | undefined;
let installed: typeof Error.prepareStackTrace | undefined;

export function originalPosition(mappings: string, place: Place): Place | undefined {
  if (latest?.text !== mappings) latest = new Mappings(mappings);
  return latest.originalOf(place);
}

const isMapped = (script: string): boolean => sources.has(script) || images.has(script);

function withOriginalPlaces(stack: string, frames: readonly NodeJS.CallSite[]): string {
  const lines = stack.split('\n');
  frames.forEach((frame, index) => {
    const script = frame.getFileName() ?? '';
    const place = { line: frame.getLineNumber() ?? 1, column: frame.getColumnNumber() ?? 1 };
    const { file = script, line = place.line, mappings = sources.get(script)?.() } = images.get(script)?.(place.line) ?? {};
    const at = lines.length - frames.length + index;
    if ((!mappings && file === script) || at < 0) return;
    const original = mappings ? originalPosition(mappings, { ...place, line }) : { ...place, line };
    // What the compiler added has no line of the author's.
    const shown = original ? `${file}:${original.line}:${original.column}` : 'compiled code';
    lines[at] = lines[at].replace(`${script}:${place.line}:${place.column}`, () => shown);
  });
  return lines.join('\n');
}

/** Node's own source maps do not cover `vm` scripts, so this goes in front of whatever formats stacks already. */
function install(): void {
  const previous = Error.prepareStackTrace as typeof installed;
  let isFormatting = false;
  Error.prepareStackTrace = installed = (error, frames): unknown => {
    const stack: unknown = previous
      ? previous(error, frames)
      : [Error.prototype.toString.call(error), ...frames.map((frame) => `    at ${String(frame)}`)].join('\n');
    if (typeof stack !== 'string' || isFormatting || !frames.some((frame) => isMapped(frame.getFileName() ?? ''))) return stack;
    isFormatting = true;
    try {
      return withOriginalPlaces(stack, frames);
    } catch {
      return stack;
    } finally {
      isFormatting = false;
    }
  };
}

/** Makes stack traces show the author's lines for a compiled file. */
export function mapStackTraces(file: string, source: MappingSource): void {
  if (!installed || Error.prepareStackTrace !== installed) install();
  sources.set(file, source);
}

export function unmapStackTraces(file: string, source: MappingSource): void {
  if (sources.get(file) === source) sources.delete(file);
  latest = undefined;
}

export function mapImage(script: string, locator: ImageLocator): void {
  if (!installed || Error.prepareStackTrace !== installed) install();
  images.set(script, locator);
}

export function unmapImage(script: string, locator: ImageLocator): void {
  if (images.get(script) === locator) images.delete(script);
}
