import { recordedOn } from '../../metadata/annotations/recorded';
import { ContainerError } from '../../base/errors/errors';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { isClass, ReflectedClass } from '../../metadata/reflected-class';
import { NONE, type Class } from '../../metadata/types';
import type { ModuleState, SourceFile } from '../files/source-file';
import { forgetDecorated, programClasses } from '../running/decorated-classes';
import { LoadOrder } from '../running/load-order';
import type { ModuleRunner } from '../running/module-runner';
import { IMPORTER_FIX, type ProgramLoader } from '../running/program-loader';
import { isDecorated, type Outline, type TypeOutline } from '../summary';
import type { ClassModel } from './class-model';
import { valueAt } from './foreign-types';
import { InnerClass } from './inner-class';
import type { SourceClass } from './source-class';

/** Reading an export throws while its module is still on its way to it. */
function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function resembles(type: Class, { name, methods = [] }: TypeOutline): boolean {
  const own = Object.entries(Object.getOwnPropertyDescriptors(type.prototype ?? {}));
  return (
    type.name === name &&
    own.every(([key, { value }]) => key === 'constructor' || typeof value !== 'function' || methods.includes(key))
  );
}

function exportNameOf({ indexed }: SourceFile, { exports = {}, types }: Outline, local: string): string | undefined {
  if (indexed?.index.bundle) return indexed.entry.exportedAs?.[local];
  const renamed = Object.keys(exports).find((name) => exports[name] === `|${local}`);
  return renamed ?? (types.some(({ name, exported }) => name === local && exported) ? local : undefined);
}

/** Matches what the static reader found in a file with what its module made when it ran. */
export class RuntimeValues {
  private readonly order: LoadOrder;
  /** The application's classes by name, for those that the program loads without us. */
  private readonly byName = new Map<string, SourceClass[]>();
  private readonly taken = new WeakSet<Class>();
  private readonly reflected = new WeakMap<SourceFile, Class[]>();
  private readonly decoratedBefore = programClasses.length;

  constructor(private readonly model: ClassModel, private readonly runner: ModuleRunner, private readonly program: ProgramLoader) {
    this.order = new LoadOrder(model.linker);
    runner.onLoaded = (file) => file.parts.forEach((part) => this.loaded(part));
    model.reader.findStatic = (type) => this.findStatic(type);
  }

  /** Runs the module. Its outcome is kept, so this may be asked again. */
  run(file: SourceFile): ModuleState {
    if (!file.module && !file.indexed?.index.bundle && (file.owner.place || this.program.routeOf(file) === 'compile')) {
      const first = this.order.firstToRun(file);
      if (first !== file) this.runner.load(first);
    }
    return this.runner.load(file);
  }

  /** The value of a top-level name, if the module has run. */
  peek(file: SourceFile, name: string): unknown {
    const module = this.runner.peek(file);
    return module && this.valueIn(file, module, name);
  }

  load(file: SourceFile, name: string): unknown {
    return this.valueIn(file, this.run(file), name);
  }

  bind(metadata: SourceClass, type: Class): void {
    metadata.runtimeClass = type;
    this.taken.add(type);
    this.model.reader.bind(type, metadata);
  }

  /** Told of a file's declarations as soon as they have been made. */
  declared(file: SourceFile, classes: readonly SourceClass[]): void {
    if (!file.owner.place) {
      for (const each of classes) {
        if (!each.shape.kind) this.byName.set(each.className, [...(this.byName.get(each.className) ?? []), each]);
      }
    }
    if (this.runner.peek(file)?.loaded) this.loaded(file);
  }

  /** The classes of a module that has run and cannot be read statically: what it exports, and what it decorated. */
  reflectedIn(file: SourceFile): readonly ClassMetadata[] {
    const { reader } = this.model;
    return this.claim(file).map((type) => reader.of(type)).filter((each) => each instanceof ReflectedClass);
  }

  /** Lets go of the classes that were decorated at run time and that no scan has a use for. Whose they are is not always known. */
  forgetStrays(): void {
    forgetDecorated(this.decoratedBefore, (type) => this.isOfApplication(type) || this.byName.has(type.name));
  }

  dispose(): void {
    forgetDecorated(this.decoratedBefore, (type) => this.isOfApplication(type));
  }

  private isOfApplication(type: Class): boolean {
    return this.taken.has(type) && this.model.reader.of(type).owner === undefined;
  }

  private loaded(file: SourceFile): void {
    if (file.isLibrary) return this.model.foreign.bindLibrary(file);
    if (this.model.linker.isReflected(file)) return void this.claim(file);
    const module = file.holder.module!;
    for (const each of this.model.classesOf(file)) {
      const value = each.shape.kind || each.runtimeClass ? undefined : this.valueIn(file, module, each.localName);
      if (typeof value === 'function') this.bind(each, value as Class);
    }
  }

  private claim(file: SourceFile): Class[] {
    const { reader, linker } = this.model;
    const { module } = file;
    let classes = this.reflected.get(file);
    if (classes || !module) return classes ?? [];
    const { types } = linker.summaries.outlineOf(file);
    const declared = types.map(({ name }) => this.valueIn(file, module, name, true));
    const exported = [
      module.exports,
      ...Object.keys(Object(module.exports)).map((name) => attempt(() => valueAt(module.exports, [name]))),
    ];
    const isOffered = new Set(exported);
    const candidates = new Set([...declared, ...(module.decorated ?? NONE), ...exported]);
    classes = [...candidates]
      .filter((value): value is Class => typeof value === 'function' && (isClass(value) || recordedOn(value) !== undefined))
      .filter((type) => (isOffered.has(type) || recordedOn(type)) && !this.taken.has(type));
    const lines = new Map(declared.map((value, index) => [value, types[index].line]));
    for (const type of classes) {
      this.taken.add(type);
      reader.setOrigin(type, { position: { file: file.path, line: lines.get(type) ?? 1 }, owner: file.owner.id });
    }
    this.reflected.set(file, classes);
    return classes;
  }

  private valueIn(file: SourceFile, module: ModuleState, name: string, maybeDecorated = false): unknown {
    return module.locals?.[name] ?? this.search(file, module, name, maybeDecorated);
  }

  private search(file: SourceFile, module: ModuleState, name: string, maybeDecorated: boolean): unknown {
    const [root, ...rest] = name.split('.');
    if (module.locals?.[root] !== undefined) return valueAt(module.locals[root], rest);
    const outline = this.model.linker.summaries.outlineOf(file);
    const exportName = exportNameOf(file, outline, root);
    const exported = exportName && attempt(() => valueAt(module.exports, [exportName, ...rest]));
    if (typeof exported === 'function') return exported;
    const type = outline.types.find((each) => each.name === name);
    if (!type || !(maybeDecorated || isDecorated(type))) return undefined;

    // Another loader ran the module, or a bundler merged it, and the class is not exported. Its decorators still told us of it.
    const twins = (module.decorated ?? programClasses).filter((each) => resembles(each, type) && !this.taken.has(each));
    const placed = twins.filter((each) => recordedOn(each)?.position?.file === file.path);
    return placed.at(-1) ?? (twins.length === 1 ? twins[0] : undefined);
  }

  /** Asked about a class that no module of ours has bound. */
  private findStatic(type: Class): ClassMetadata | undefined {
    const origin = this.runner.innerClasses.get(type);
    if (origin) return new InnerClass(type, { file: origin.file, declared: origin }, this.model);
    for (const candidate of (this.byName.size > 0 && this.byName.get(type.name)) || NONE) {
      const { file, outline } = candidate;
      if (file.module?.decorated) this.refuseSecondCopy(type, candidate);
      if (candidate.runtimeClass) continue;
      const isRequirable =
        this.program.routeOf(file.holder) === 'import' && this.program.canRequire(file) && resembles(type, outline);
      const module = isRequirable ? this.runner.load(file) : this.runner.peek(file);
      const value = module && this.valueIn(file, module, outline.name);
      // What another loader's module keeps to itself can only be known by its looks.
      if (value === type || (module && !module.decorated && value === undefined && resembles(type, outline))) {
        this.bind(candidate, type);
        return candidate;
      }
    }
    return this.model.foreign.findLibraryType(type);
  }

  private refuseSecondCopy(type: Class, { file, className, position }: SourceClass): void {
    if (!Object.values(Object(this.program.peek(file))).includes(type)) return;
    throw new ContainerError({
      code: 'needs-importer',
      summary: `There are two copies of ${className}: the scan ran its module, and then the program imported it again.`,
      position,
      fix: IMPORTER_FIX,
    });
  }
}
