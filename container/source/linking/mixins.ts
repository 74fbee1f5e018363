import { ClassMetadata } from '../../metadata/class-metadata';
import { named, NONE, type Class, type NamedType, type TypeRef } from '../../metadata/types';
import type { SourceFile } from '../files/source-file';
import type { ModuleRunner } from '../running/module-runner';
import type { ClassExpr, MixinSummary, Ref } from '../summary';
import type { ClassModel } from './class-model';
import { INFERRED, InnerClass, type Application } from './inner-class';
import type { SourceClass } from './source-class';

/** The inner classes that an expression piles up, the subclass first, and the declared class below them if that is known. */
interface Pile {
  readonly layers: readonly Application[];
  readonly base?: NamedType;
}

/** An argument is followed where it is used, since `extends base<User>` may give it type arguments. */
type Argument = (typeArgs: readonly TypeRef[] | undefined) => Pile;

/** One call of a mixin. */
interface Frame {
  readonly file: SourceFile;
  readonly args: readonly Argument[];
  readonly variables: ReadonlyMap<string, TypeRef>;
  readonly depth: number;
}

const NOTHING: Pile = { layers: NONE };
const DEEPEST = 32;

const parentOf = (type: Class): Class => Object.getPrototypeOf(type) as Class;

/**
 * Only running a mixin tells which classes it gives. Its source tells their types, with the arguments of that call, and also where
 * another compiler has made the code. This puts the two together.
 */
export class Mixins {
  private readonly described = new WeakSet<Class>();

  constructor(private readonly model: ClassModel, private readonly runner: ModuleRunner) {}

  superclassOf(subclass: SourceClass): NamedType | undefined {
    const parent = parentOf(subclass.loadClass());
    if (parent === Function.prototype as unknown) return undefined;
    const { file, localName, className, shape: { extends: written } } = subclass;
    const expr: ClassExpr | undefined = typeof written === 'object' && written.kind === 'named'
      ? { kind: 'ref', ref: written.ref, typeArgs: written.args }
      : this.mixinIn(file, localName)?.gives;
    const { layers, base } = this.follow(expr ?? null, { file, args: NONE, variables: new Map(), depth: 0 }, undefined);
    // Another decorator may have put a subclass in its place.
    let type = parent.name === className ? parentOf(parent) : parent;
    for (const layer of layers) {
      if (!this.isMadeFrom(type, layer)) break;
      if (!this.described.has(type)) this.model.reader.bind(type, new InnerClass(type, { ...layer, base }, this.model));
      this.described.add(type);
      type = parentOf(type);
    }
    const declaration = this.model.reader.of(parent);
    return base?.declaration === declaration ? base : named(declaration);
  }

  private isMadeFrom(type: Class, { file, declared }: Application): boolean {
    const origin = this.runner.innerClasses.get(type);
    if (origin) return origin.file === file && origin.line === declared.line;
    if (type === Function.prototype as unknown) return false;
    const members = Object.entries(Object.getOwnPropertyDescriptors(type.prototype ?? {}));
    const found = members.filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function').map(([name]) => name);
    const written = (declared.methods ?? NONE).filter((each) => !each.static && !each.abstract && !each.optional).map(({ name }) => name);
    return String(found.sort()) === String(written.sort());
  }

  private mixinIn(file: SourceFile, name: string): MixinSummary | undefined {
    const { mixins } = this.model.linker.summaries.detailOf(file);
    return mixins && Object.hasOwn(mixins, name) ? mixins[name] : undefined;
  }

  /** `given` are the type arguments that whoever extends the result gives it. */
  private follow(expr: ClassExpr, frame: Frame, given: readonly TypeRef[] | undefined): Pile {
    if (!expr || frame.depth > DEEPEST) return NOTHING;
    const { typeReader, evaluator } = this.model;
    const { file, variables } = frame;
    const typeArgs = expr.typeArgs?.map((each) => typeReader.read(file, each, variables)) ?? given;
    switch (expr.kind) {
      case 'parameter':
        return frame.args[expr.index]?.(typeArgs) ?? NOTHING;
      case 'ref': {
        const held = evaluator.valueOf(file, expr.ref);
        if (!(held instanceof ClassMetadata)) return this.call(expr.ref, NONE, NONE, frame, typeArgs);
        return { layers: NONE, base: typeReader.withDefaults(held, typeArgs ?? NONE) };
      }
      case 'call': {
        const args = expr.args.map((each): Argument => (types) => this.follow(each, frame, types));
        return this.call(expr.callee, args, expr.callTypeArgs?.map((each) => typeReader.read(file, each, variables)), frame, typeArgs);
      }
      case 'class': {
        const { declared } = expr;
        const own = declared.typeParameters?.slice(declared.outerParameters ?? 0) ?? NONE;
        const all = new Map(variables);
        own.forEach((name, at) => (typeArgs?.[at] ? all.set(name, typeArgs[at]) : all.delete(name)));
        const below = this.follow(expr.extends, { ...frame, variables: all }, own.length > 0 ? undefined : typeArgs);
        return { layers: [{ file, declared, variables: all }, ...below.layers], base: below.base };
      }
    }
  }

  private call(
    callee: Ref, args: readonly Argument[], types: readonly TypeRef[] | undefined, from: Frame, given: readonly TypeRef[] | undefined,
  ): Pile {
    const binding = this.model.linker.resolve(from.file, callee, 'value');
    if (binding.kind !== 'value' || binding.rest.length > 0) return NOTHING;
    const { gives = null, typeParameters = [], instances = [], inferredFrom = [] } = this.mixinIn(binding.file, binding.name) ?? {};
    const variables = new Map<string, TypeRef>();
    typeParameters.forEach((name, at) => {
      const argument = types ? undefined : args[instances.indexOf(name)]?.(undefined);
      const type = types?.[at] ?? (argument?.layers.length === 0 ? argument.base : undefined);
      if (type) variables.set(name, type);
      else if (!types && args[inferredFrom[at]]) variables.set(name, INFERRED);
    });
    return this.follow(gives, { file: binding.file, args, variables, depth: from.depth + 1 }, given);
  }
}
