import type { SourceFile } from '../files/source-file';
import type { ClassModel } from '../linking/class-model';
import type { Export } from '../linking/linker';
import { splitRef, type Design, type Designs, type Ref } from '../summary';

/** Each reads a name in the scope of the decorated class, and throws if it has no value there yet, or never will. */
export type Locals = Readonly<Record<Ref, () => unknown>>;

interface Place {
  readonly file: SourceFile;
  /** Absent within an alias, which `tsc` never takes for a class. */
  readonly locals: Locals | undefined;
  /** Whether a module that the file does not import for a value may be run. */
  readonly mayRun: boolean;
  readonly depth: number;
}

/** A class that is not there yet: it is declared further down, or its module has not run and cannot now. */
const NOT_YET = Symbol('not yet');
const MAX_ALIASES = 32;
const BUILT_IN: Readonly<Record<Extract<Design, string>, unknown>> = {
  String, Number, Boolean, BigInt, Symbol, Array, Function, Promise, Object, void: undefined, null: undefined, never: undefined,
};

function attempt(read: () => unknown, otherwise: unknown): unknown {
  try {
    return read();
  } catch {
    return otherwise;
  }
}

/** For a name whose declaration cannot be read: a class is itself, and an enum is what its values are. */
function judgeByValue(value: unknown): unknown {
  if (typeof value === 'function') return value;
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  // An enum of numbers also maps each back to its name.
  const kinds = new Set(entries.filter(([key]) => Number.isNaN(Number(key))).map(([, each]) => typeof each));
  return kinds.size !== 1 ? Object : kinds.has('string') ? String : kinds.has('number') ? Number : Object;
}

/** Gives decorated classes the `design:` metadata that `tsc` would. */
export class DesignValues {
  constructor(private readonly model: ClassModel) {}

  /** It `isWanted` where a decorator may read it. Elsewhere no module is run for it, so that a lazy bean stays lazy. */
  define(file: SourceFile, designs: Designs, locals: Locals, isWanted: boolean, target: object, key?: string): void {
    const { type, paramtypes, returntype } = designs;
    const place: Place = { file, locals, mayRun: isWanted, depth: 0 };
    const define = (name: string, value: unknown): void => Reflect.defineMetadata(`design:${name}`, value, target, key!);
    if (returntype) define('returntype', this.finalValueOf(returntype, place));
    if (paramtypes) define('paramtypes', this.listOf(paramtypes, place));
    if (type) define('type', this.finalValueOf(type, place));
  }

  private finalValueOf(design: Design, place: Place): unknown {
    const value = this.valueOf(design, place);
    return value === NOT_YET ? undefined : value;
  }

  /** A class that is not there yet is looked for again when its element is read. */
  private listOf(designs: readonly Design[], place: Place): unknown[] {
    const list = designs.map((design) => this.valueOf(design, place));
    list.forEach((value, index) => {
      if (value !== NOT_YET) return;
      const get = lateValue(new WeakRef(this), new WeakRef(place.file), designs[index], place.locals);
      Object.defineProperty(list, index, { get, set: setterOf(list, index) });
    });
    return list;
  }

  /** For after the class was decorated. */
  valueNow(file: SourceFile, design: Design, locals: Locals | undefined): unknown {
    return this.finalValueOf(design, { file, locals, mayRun: true, depth: 0 });
  }

  private valueOf(design: Design, place: Place): unknown {
    if (typeof design === 'string') return BUILT_IN[design];
    if ('ref' in design) return this.valueOfName(design.ref, design.typeOnly === true, place);
    const isLoose = this.model.linker.summaries.outlineOf(place.file).settings?.metadata === 'loose';
    const members = design.all.filter((each) => each !== 'never' && !(isLoose && each === 'null'));
    const values = new Set(members.map((each) => this.valueOf(each, place)));
    const isUncertain = values.has(NOT_YET) && members.length > 1;
    return values.size > 1 || isUncertain ? Object : [...values][0];
  }

  private valueOfName(ref: Ref, isTypeOnly: boolean, place: Place): unknown {
    const { linker } = this.model;
    const { file, locals, depth } = place;
    const binding = linker.resolve(file, ref, 'type');
    if (binding.kind === 'global') {
      if (/^\|(?:Readonly)?Array$/.test(ref)) return Array;
      return locals ? judgeByValue(attempt(locals[ref], undefined)) : Object;
    }
    if (binding.kind === 'export') return isTypeOnly || !locals ? Object : this.exportedValue(binding, ref, place);
    if (binding.kind !== 'type') return Object;

    const { name, kind } = linker.summaries.outlineOf(binding.file).types[binding.index];
    if (kind) {
      const { designs = {} } = linker.summaries.detailOf(binding.file);
      const isKnown = Object.hasOwn(designs, name) && depth < MAX_ALIASES;
      return isKnown ? this.valueOf(designs[name], { file: binding.file, locals: undefined, mayRun: false, depth: depth + 1 }) : Object;
    }
    if (!locals) return Object;
    if (isTypeOnly) return Function;
    const read = locals[ref] ?? (() => (this.canRun(binding.file, ref, place) ? this.model.runtime.load(binding.file, name) : undefined));
    // A module that throws keeps its error for whoever needs it to run.
    return attempt(read, undefined) ?? NOT_YET;
  }

  private exportedValue(binding: Export, ref: Ref, place: Place): unknown {
    const { target } = binding;
    const isCode = target.kind === 'file' || target.kind === 'library';
    if (isCode && !(target.kind === 'file' ? this.canRun(target, ref, place) : this.isAllowed(ref, place))) return NOT_YET;
    return judgeByValue(attempt(() => this.model.foreign.valueOf(binding), undefined));
  }

  private isAllowed(ref: Ref, { file, mayRun }: Place): boolean {
    const [specifier] = splitRef(ref);
    const { imports } = this.model.linker.summaries.outlineOf(file);
    return mayRun || imports.some(({ from, needed }) => from === specifier && needed === 'at-load');
  }

  /** Not if that would run a file which needs, as it loads, a value of a module that is still on its way. */
  private canRun(wanted: SourceFile, ref: Ref, place: Place): boolean {
    const { linker } = this.model;
    if (!this.isAllowed(ref, place)) return false;
    if (wanted.module) return true;
    return [...linker.closure([wanted], ({ needed }, target) => needed === 'at-load' && !target.module)].every((file) =>
      linker.summaries.outlineOf(file).imports.every(({ from, needed }) => {
        const target = needed === 'at-load' ? linker.resolver.resolve(file, from) : undefined;
        if (target?.kind !== 'file' || !target.module || target.module.loaded) return true;
        return linker.summaries.detailOf(file).usedLater?.includes(from);
      }));
  }
}

// These are made out here, so that a list which a library keeps does not keep the loader.

function lateValue(values: WeakRef<DesignValues>, from: WeakRef<SourceFile>, design: Design, locals: Locals | undefined): () => unknown {
  return () => {
    const file = from.deref();
    return file && values.deref()?.valueNow(file, design, locals);
  };
}

function setterOf(list: unknown[], index: number): (value: unknown) => void {
  return (value) => void Object.defineProperty(list, index, { value, writable: true });
}
