import { defineAnnotation } from '../../metadata/annotations/define';
import { Inject } from '../../metadata/annotations/members';
import { AnnotationType, annotationTypeOf, AnnotationUse, annotationUseOf, type Declaration } from '../../metadata/annotations/model';
import { ClassMetadata } from '../../metadata/class-metadata';
import { isPlainObject } from '../../base/plain-object';
import type { SourceFile } from '../files/source-file';
import { isTypeScript } from '../parsing/swc';
import type { Expr, Ref } from '../summary';
import type { ClassModel } from './class-model';
import { isConstructor, valueAt } from './foreign-types';
import type { Binding } from './linker';
import { Mutations } from './mutations';

/** Only running the module can tell. */
export const DYNAMIC = Symbol('dynamic');

const GLOBAL_CONSTANT = /^(?:undefined|NaN|Infinity|(?:Number|Math)\.[A-Z][A-Z\d_]+)$/;

// The operands are primitives, on which these mean just what they mean in the source.
const BINARY: Readonly<Record<string, (a: number, b: number) => unknown>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '|': (a, b) => a | b,
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
};
const UNARY: Readonly<Record<string, (a: number) => unknown>> = { '-': (a) => -a, '+': (a) => +a, '~': (a) => ~a, '!': (a) => !a };

const isPrimitive = (value: unknown): boolean => Object(value) !== value && typeof value !== 'symbol';
export const isContainer = (value: unknown): value is Record<string, unknown> => Array.isArray(value) || isPlainObject(value);

/** A member of plain data. What a prototype would give is not known. */
function member(value: unknown, path: readonly string[]): unknown {
  return path.reduce((owner, name) => (isContainer(owner) && Object.hasOwn(owner, name) ? owner[name] : DYNAMIC), value);
}

/** Works out the values of expressions without running them: data, classes as their metadata, and annotations. It never guesses. */
export class Evaluator {
  private readonly constants = new WeakMap<SourceFile, Map<string, unknown>>();
  private readonly mutations: Mutations;

  constructor(private readonly model: ClassModel) {
    this.mutations = new Mutations(model.linker);
  }

  evaluate(file: SourceFile, expr: Expr): unknown {
    if (typeof expr !== 'object' || expr === null) return expr;
    switch (expr.kind) {
      case 'ref':
        return this.valueOf(file, expr.ref);
      case 'array':
        return this.list(file, expr.items);
      case 'object':
        return this.object(file, expr.entries);
      case 'regex':
        return new RegExp(expr.pattern, expr.flags);
      case 'bigint':
        return BigInt(expr.digits);
      case 'unary':
        return this.operate(UNARY[expr.operator], [this.evaluate(file, expr.of)]);
      case 'binary':
        return this.operate(BINARY[expr.operator], [this.evaluate(file, expr.left), this.evaluate(file, expr.right)]);
      case 'call':
        return this.call(file, expr);
      default:
        return DYNAMIC;
    }
  }

  /** The arguments of a use of that annotation. */
  argumentsOf(file: SourceFile, type: AnnotationType, args: readonly Expr[]): unknown[] | typeof DYNAMIC {
    const [first, ...others] = args;
    // `() => Store` only puts off a reference that needs no putting off here.
    if (typeof first === 'object' && first?.kind === 'thunk' && type === annotationTypeOf(Inject)) {
      return this.valueOf(file, first.ref) instanceof ClassMetadata
        ? this.list(file, [{ kind: 'ref', ref: first.ref }, ...others])
        : DYNAMIC;
    }
    return this.list(file, args);
  }

  valueOf(file: SourceFile, ref: Ref): unknown {
    return this.valueBehind(this.model.linker.resolve(file, ref, 'value'));
  }

  valueBehind(binding: Binding): unknown {
    const { model } = this;
    switch (binding.kind) {
      case 'type':
        return binding.rest.length ? DYNAMIC : model.classesOf(binding.file)[binding.index];
      case 'value': {
        const { file, name, rest } = binding;
        const isEnumMember =
          rest.length === 1 && Object.hasOwn(model.linker.summaries.detailOf(file).constants, `${name}.${rest[0]}`);
        return isEnumMember ? this.constant(file, `${name}.${rest[0]}`) : member(this.constant(file, name), rest);
      }
      case 'global': {
        const value = /^(?:[A-Z]|undefined$)/.test(binding.path[0]) ? valueAt(globalThis, binding.path) : DYNAMIC;
        if (GLOBAL_CONSTANT.test(binding.path.join('.'))) return value;
        return isConstructor(value) ? model.reader.of(value) : DYNAMIC;
      }
      default: {
        const { target } = binding;
        const holdsAnnotations = target.kind === 'file' ? model.linker.reachesFramework(target) : target.kind !== 'platform';
        if (!holdsAnnotations || !model.foreign.isAtHand(binding)) return DYNAMIC;
        return this.fromRuntime(model.foreign.valueOf(binding));
      }
    }
  }

  private fromRuntime(value: unknown): unknown {
    if (value === defineAnnotation) return value;
    return annotationTypeOf(value) ?? annotationUseOf(value) ?? (isConstructor(value) ? this.model.reader.of(value) : DYNAMIC);
  }

  private constant(file: SourceFile, name: string): unknown {
    let known = this.constants.get(file);
    if (!known) this.constants.set(file, (known = new Map()));
    if (known.has(name)) return known.get(name);
    const { constants } = this.model.linker.summaries.detailOf(file);
    if (!Object.hasOwn(constants, name)) return DYNAMIC;

    // Stands while the value is worked out, for a constant that is defined by itself.
    known.set(name, DYNAMIC);
    const expr = constants[name];
    let value: unknown;
    try {
      const definesAnnotation =
        typeof expr === 'object' && expr?.kind === 'call' && this.valueOf(file, expr.callee) === defineAnnotation;
      value = definesAnnotation ? this.annotation(file, name, expr) : this.evaluate(file, expr);
    } finally {
      known.delete(name);
    }
    const mayChange = isContainer(value) && this.mutations.mayChange(file, name, (path) => {
      const reached = member(value, path);
      return reached === DYNAMIC || isContainer(reached);
    });
    known.set(name, mayChange ? DYNAMIC : value);
    return known.get(name);
  }

  private annotation(file: SourceFile, name: string, { args, attributes }: Extract<Expr, { kind: 'call' }>): unknown {
    const { runtime, typeReader } = this.model;
    const declaration: Declaration = {
      peek: () => runtime.peek(file, name),
      load: () => runtime.load(file, name),
      attributeType: () => (attributes && (file.indexed || isTypeScript(file.path)) ? typeReader.read(file, attributes) : undefined),
    };
    const values = this.list(file, args);
    if (values === DYNAMIC || typeof values[0] !== 'string' || !values[0]) return annotationTypeOf(declaration.load()) ?? DYNAMIC;
    return new AnnotationType(values[0], values.slice(1), declaration);
  }

  private call(file: SourceFile, { callee, args }: Extract<Expr, { kind: 'call' }>): unknown {
    const binding = this.model.linker.resolve(file, callee, 'value');
    if (binding.kind === 'global') {
      return binding.path.join('.') === 'Object.freeze' && args.length === 1 ? this.evaluate(file, args[0]) : DYNAMIC;
    }
    const type = this.valueBehind(binding);
    const values = type instanceof AnnotationType ? this.argumentsOf(file, type, args) : DYNAMIC;
    return values === DYNAMIC ? DYNAMIC : new AnnotationUse(type as AnnotationType, values);
  }

  private list(file: SourceFile, items: readonly Expr[]): unknown[] | typeof DYNAMIC {
    const values: unknown[] = [];
    for (const item of items) {
      const isSpread = typeof item === 'object' && item?.kind === 'spread';
      const value = this.evaluate(file, isSpread ? item.of : item);
      if (value === DYNAMIC || (isSpread && !Array.isArray(value))) return DYNAMIC;
      for (const each of isSpread ? (value as unknown[]) : [value]) values.push(each);
    }
    return values;
  }

  private object(file: SourceFile, entries: Extract<Expr, { kind: 'object' }>['entries']): unknown {
    const pairs: [string, unknown][] = [];
    for (const entry of entries) {
      const [key, value] = entry.map((each) => this.evaluate(file, each));
      if (entry.length === 1 && isPlainObject(key)) pairs.push(...Object.entries(key));
      else if (entry.length === 2 && isPrimitive(key) && key !== '__proto__' && value !== DYNAMIC) pairs.push([String(key), value]);
      else return DYNAMIC;
    }
    return Object.fromEntries(pairs);
  }

  private operate(operator: ((...operands: number[]) => unknown) | undefined, operands: unknown[]): unknown {
    try {
      return operator && operands.every(isPrimitive) ? operator(...(operands as number[])) : DYNAMIC;
    } catch {
      // Such as a bigint with a number: the module will throw it, at its own line.
      return DYNAMIC;
    }
  }
}
