import { statSync } from 'node:fs';
import {
  isTypeScript, NONE, shapeTag, shapeOf,
  type ImportSummary, type ModuleGraph, type Outline, type SourceFile, type SourceOwner, type TsconfigRecord, type TypeShape,
} from '../../../../container/hosting';

interface FileDigest {
  readonly name: string;
  /** The names of its types and, in step with them, their places in `Digest.shapes`. Absent if its outline has to be read. */
  readonly types?: string[];
  readonly shapes?: number[];
  /** Those that could lead elsewhere at the next start, and that no file before it has too. */
  readonly imports?: ImportSummary[];
}

/** Stored as JSON, after the stamps of its files. */
interface Digest {
  readonly files: FileDigest[];
  readonly shapes: TypeShape[];
  readonly tsconfigs: TsconfigRecord;
}

const STAMP_LENGTH = 4;
const STAMP_BYTES = STAMP_LENGTH * Float64Array.BYTES_PER_ELEMENT;
const NO_DIGEST = Buffer.alloc(0);

/** A components index may come to describe JavaScript, and a fault or a call of a decorator has to be looked into at each start. */
function isDigestible({ path }: SourceFile, { unreadable, unrunnable, callsDecorators, awaitsAt }: Outline): boolean {
  return isTypeScript(path) && !unreadable && !unrunnable && !callsDecorators && !awaitsAt;
}

/**
 * A digest is the little that a start needs of a plugin's scanned files. It counts only while they are the same files, each with
 * the stamp that it had, under the same tsconfig files. Imports and names are still followed at every start.
 */
export class Digests {
  private readonly tag = shapeTag();

  constructor(private readonly graph: ModuleGraph) {}

  /** Gives the files their classes, and returns each one's imports, or a gap where its outline has to be read. Erases a stale digest. */
  apply(owner: SourceOwner, files: readonly SourceFile[]): (readonly ImportSummary[] | undefined)[] | undefined {
    const stored = this.graph.digestOf(owner, this.tag);
    if (!stored?.length) return undefined;
    const digest = owner.readFiles.length === 0 ? currentDigest(stored, files) : undefined;
    if (!digest || !this.graph.restoreTsconfigs(owner, digest.tsconfigs)) return void this.graph.setDigest(owner, this.tag, NO_DIGEST);
    return files.map((file, place) => {
      const { types, shapes, imports = NONE } = digest.files[place];
      if (!types) return undefined;
      this.graph.restore(file, types, (index) => digest.shapes[shapes![index]]);
      return imports;
    });
  }

  /** Call it once all the outlines have been read. */
  store(owner: SourceOwner, files: readonly SourceFile[]): void {
    const { graph } = this;
    if (files.length === 0) return;
    const stamps = files.flatMap((file) => (file.owner === owner && graph.stampOf(file)) || []);
    const tsconfigs = graph.recordTsconfigs(owner);
    if (stamps.length < files.length * STAMP_LENGTH || !tsconfigs) return;

    const scanned = new Set<SourceFile | undefined>(files);
    const asked = new Set<string>();
    const shapes = new Map<string, number>();
    const placeOf = (shape: string): number => shapes.get(shape) ?? shapes.set(shape, shapes.size).size - 1;
    const digestOf = (file: SourceFile): FileDigest => {
      const outline = graph.outlineOf(file);
      if (!isDigestible(file, outline) || graph.warningsOf(file).length > 0) return { name: file.name };
      const imports = outline.imports.filter(({ from, needed }) => {
        const key = `${file.folder}\0${file.path.endsWith('.ts')}\0${from}\0${needed}`;
        return !scanned.has(graph.neighbourOf(file, from)) && !asked.has(key) && asked.add(key);
      });
      return {
        name: file.name,
        types: outline.types.map(({ name }) => name),
        shapes: outline.types.map((type) => placeOf(JSON.stringify(shapeOf(type, outline)))),
        imports: imports.length > 0 ? imports : undefined,
      };
    };
    const digests = files.map(digestOf);
    const digest: Digest = { files: digests, shapes: [...shapes.keys()].map((shape) => JSON.parse(shape) as TypeShape), tsconfigs };
    const prefix = new Float64Array([files.length, ...stamps]);
    graph.setDigest(owner, this.tag, Buffer.concat([Buffer.from(prefix.buffer), Buffer.from(JSON.stringify(digest))]));
  }
}

/** Nothing if a file has come, gone or changed. */
function currentDigest(stored: Buffer, files: readonly SourceFile[]): Digest | undefined {
  const jsonStart = Float64Array.BYTES_PER_ELEMENT + files.length * STAMP_BYTES;
  if (stored.length <= jsonStart || stored.byteOffset % Float64Array.BYTES_PER_ELEMENT !== 0) return undefined;
  const prefix = new Float64Array(stored.buffer, stored.byteOffset, 1 + files.length * STAMP_LENGTH);
  if (prefix[0] !== files.length) return undefined;
  const digest = JSON.parse(stored.toString('utf8', jsonStart)) as Digest;
  try {
    for (let place = 0, at = 1; place < files.length; place++, at += STAMP_LENGTH) {
      const { size, mtimeMs, ctimeMs, ino } = statSync(files[place].path);
      if (prefix[at] !== size || prefix[at + 1] !== mtimeMs || prefix[at + 2] !== ctimeMs || prefix[at + 3] !== ino) return undefined;
      if (digest.files[place].name !== files[place].name) return undefined;
    }
  } catch {
    // Reading that file will say what is wrong with it.
    return undefined;
  }
  return digest;
}
