// An archive runs from the cache, where a correction would be overwritten. So its files are told of as `notes.zip/src/index.ts`.
import { join, sep } from 'node:path';
import type { Problem, SourcePosition } from '../../../../../container';
import { isWithin } from '../../../../../container/hosting';
import type { PluginCopy } from '../plugin-copy';

export type Archive = Pick<PluginCopy, 'path' | 'root'>;

/** The problem with each of its positions, and each text that may name a file, put through these. */
export function mapPlaces(problem: Problem, place: (position: SourcePosition) => SourcePosition, text: (text: string) => string): Problem {
  const placed = <T extends { readonly position?: SourcePosition }>(part: T): T =>
    (part.position ? { ...part, position: place(part.position) } : part);
  const { summary, fix, path, passedOver, related } = problem;
  return {
    ...placed(problem),
    // A plugin may have put anything in a problem that it threw.
    ...(typeof summary === 'string' && { summary: text(summary) }),
    ...(typeof fix === 'string' && { fix: text(fix) }),
    ...(path && { path: path.map(placed) }),
    ...(passedOver && { passedOver: passedOver.map(placed) }),
    ...(related && { related: related.map((other) => mapPlaces(other, place, text)) }),
  };
}

const holderOf = ({ file }: SourcePosition, archives: readonly Archive[]): Archive | undefined =>
  archives.find(({ root }) => typeof file === 'string' && file.startsWith(root + sep));

export function positionInArchives(position: SourcePosition, archives: readonly Archive[]): SourcePosition {
  const archive = holderOf(position, archives);
  return archive ? { ...position, file: archive.path + position.file.slice(archive.root.length) } : position;
}

export function problemInArchives(problem: Problem, archives: readonly Archive[]): Problem {
  if (archives.length === 0) return problem;
  const told = mapPlaces(
    problem,
    (position) => positionInArchives(position, archives),
    (text) => archives.reduce((result, { root, path }) => result.replaceAll(root + sep, () => path + sep), text),
  );
  if (!problem.position || !holderOf(problem.position, archives)) return told;
  const advice = 'To change a file in an archive, unpack it and install the folder in its place.';
  return { ...told, fix: told.fix ? `${told.fix} ${advice}` : advice };
}

/** Where a file that was told of in that way can be read. Any other stays as it is. */
export function unpackedFile(file: string, archives: readonly Archive[]): string {
  const archive = archives.find(({ path }) => isWithin(file, path));
  return archive ? join(archive.root, file.slice(archive.path.length)) : file;
}
