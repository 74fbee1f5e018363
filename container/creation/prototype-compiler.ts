import type { PathStep } from '../base/errors/problem';
import { FactoryItself, type Entry } from '../definitions/entry';
import { argumentsOf } from '../lookup/arguments';
import type { BeanTypes } from '../lookup/bean-type';
import type { Choices } from '../lookup/choices';
import { InjectionPoint } from '../lookup/injection-point';
import type { Classes } from '../metadata/classes';
import type { Containment } from '../owners/containment';
import { creationFailure } from './creation-problems';
import type { Initialization } from './initialization';
import type { ProcessorChain } from './processor-chain';

const MOST_OBJECTS = 200;

export interface CompilerParts {
  readonly containment: Containment;
  readonly classes: Classes;
  readonly beanTypes: BeanTypes;
  readonly choices: Choices;
  readonly processors: ProcessorChain;
  readonly initialization: Initialization;
}

/**
 * Turns a tree of prototypes into one function of `new` expressions. It takes only beans that need nothing but their
 * constructor: one with a callback, or that any post-processor applies to, leaves the whole tree to the creator.
 */
export function compilePrototype(parts: CompilerParts, root: Entry): (() => unknown) | undefined {
  const { beanTypes, processors, initialization, choices, classes, containment } = parts;
  const constants: unknown[] = [];
  const statements: string[] = [];
  const paths: Entry[][] = [];
  const constant = (value: unknown): string => `c${constants.push(value) - 1}`;

  function argumentFor(point: unknown, path: Entry[]): string | undefined {
    const asker = path[path.length - 1];
    if (!(point instanceof InjectionPoint) || point.shape !== 'one' || point.lazy || point.value !== undefined) return undefined;
    if (point.isRest) return undefined;
    const given = choices.supplierFor(point, asker);
    if (given) return constant(given(asker.owner));
    const [target] = choices.choose(point, asker).targets;
    if (!target) return 'undefined';
    if (target instanceof FactoryItself || target.registry !== root.registry) return undefined;
    return target.exposed === undefined ? emit([...path, target]) : constant(target.exposed);
  }

  function emit(path: Entry[]): string | undefined {
    const entry = path[path.length - 1];
    const type = beanTypes.of(entry);
    const { definition, declared } = type;
    const isPlain = definition.scope === 'prototype' && !definition.supplier && !definition.factoryMethod && !definition.dependsOn?.length;
    if (!isPlain || !declared || type.callbacks || type.actual || paths.length + path.length > MOST_OBJECTS) return undefined;
    if (initialization.isNeeded(type, processors.for(declared, entry))) return undefined;
    const args: string[] = [];
    for (const point of argumentsOf(type, classes.reader)) {
      const argument = argumentFor(point, path);
      if (argument === undefined) return undefined;
      args.push(argument);
    }
    const index = paths.push(path) - 1;
    statements.push(`at = ${index}; const v${index} = new ${constant(declared.loadClass())}(${args.join(', ')});`);
    return `v${index}`;
  }

  function fail(thrown: unknown, index: number): unknown {
    const path = paths[index];
    const entry = path[path.length - 1];
    const steps = (): PathStep[] => path.map(({ name, position }) => ({ name, position }));
    return creationFailure(thrown, entry, steps, containment.blameFor(thrown, entry.owner));
  }

  const result = emit([root]);
  if (result === undefined) return undefined;
  // The text holds only generated names and numbers.
  const body = `return () => { let at = 0; try { ${statements.join(' ')} return ${result}; } catch (thrown) { throw fail(thrown, at); } };`;
  try {
    return new Function('fail', ...constants.map((_, index) => `c${index}`), body)(fail, ...constants);
  } catch (error) {
    if (error instanceof EvalError) return undefined; // The process forbids generated code.
    throw error;
  }
}
