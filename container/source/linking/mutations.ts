import type { SourceFile } from '../files/source-file';
import { splitRef } from '../summary';
import type { Linker } from './linker';

type Paths = WeakMap<SourceFile, Map<string, (readonly string[])[]>>;

/** Tells whether code could change an object or array that a `const` holds, before a decorator reads it. */
export class Mutations {
  private readonly touched: Paths = new WeakMap();
  private readonly examined = new WeakSet<SourceFile>();

  constructor(private readonly linker: Linker) {}

  /** `isMutable` says whether what lies at a path inside the constant could be changed by whoever gets it. */
  mayChange(file: SourceFile, name: string, isMutable: (path: readonly string[]) => boolean): boolean {
    const { owner } = file;
    const root = name.split('.')[0];
    const isExported = Object.values(this.linker.summaries.outlineOf(file).exports ?? {}).some((ref) => splitRef(ref)[1][0] === root);
    // Any part of an application may import it, and only the scanned parts are known.
    if (isExported && !owner.place) return true;
    const users = isExported ? [owner, ...owner.importers ?? []].flatMap((each) => each.readFiles) : [file];
    for (const user of users) this.examine(user);
    const names = this.touched.get(file);
    return (root !== name && names?.has(root) === true) || (names?.get(name)?.some(isMutable) ?? false);
  }

  private examine(file: SourceFile): void {
    if (this.examined.has(file)) return;
    this.examined.add(file);
    for (const ref of this.linker.summaries.detailOf(file).touched) {
      const binding = this.linker.resolve(file, ref, 'value');
      if (binding.kind !== 'value') continue;
      const names = this.touched.get(binding.file) ?? new Map<string, (readonly string[])[]>();
      this.touched.set(binding.file, names.set(binding.name, [...names.get(binding.name) ?? [], binding.rest]));
    }
  }
}
