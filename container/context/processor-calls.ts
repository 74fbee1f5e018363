import { now } from '../base/clock';
import type { Problem } from '../base/errors/problem';
import { isPromise, isSteps, type Steps } from '../base/steps';
import type { ConfigurableListableBeanFactory } from '../creation/configurable-bean-factory';
import type { BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor, DefinitionPostProcessor } from '../creation/interfaces';
import type { Views } from '../creation/views';
import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { RunLedger } from '../owners/work-ledgers';
import type { Pass } from './pass';
import type { Runs } from './runs';

export type Processor = Partial<BeanDefinitionRegistryPostProcessor & BeanFactoryPostProcessor & DefinitionPostProcessor>;
export type Phase = 'registry' | 'factory';

export interface Made {
  processor: Processor;
  /** Undefined for one that was added to the context by hand. */
  readonly entry: Entry | undefined;
}

export interface ProcessorCall {
  invoke(factory: ConfigurableListableBeanFactory, ledger: Ledger): unknown;
  /** Gets what it gave, awaited, while the definitions that it was handed are still on loan. */
  afterwards(result: unknown, ledger: Ledger): void;
}

export interface ProcessorCallsParts {
  readonly runner: Runner;
  readonly containment: Containment;
  readonly reporter: Reporter;
  readonly registry: Registry;
  readonly views: Views;
  readonly runs: Runs;
  readonly pass: Pass;
}

export const nameOf = ({ entry, processor }: Made): string => entry?.name ?? processor.constructor?.name ?? 'processor';

/** Makes one call of a registry or factory post-processor, as that run. */
export function* callProcessor(parts: ProcessorCallsParts, made: Made, run: RunLedger | undefined, call: ProcessorCall): Steps {
  const { containment, runs, pass } = parts;
  const fallback = (): Problem => ({
    code: 'processor-failed',
    summary: `The processor "${nameOf(made)}" threw`,
    position: made.entry?.position,
    fix: 'correct the processor. To refuse a bean of another plugin, throw InvalidBeanError.',
  });
  let hasBeenCalled = false;
  const callOnce = (ledger: Ledger): Steps | undefined => {
    if (!hasBeenCalled) {
      hasBeenCalled = true;
      return edit(parts, made, call, ledger);
    }
    // It has refused a bean, or met one that failed, and stopped half-way. The next pass does its work anew.
    run?.close();
    pass.isOutdated = true;
    return undefined;
  };
  yield* runs.perform(run, (ledger) => containment.attempt(ledger, fallback, () => callOnce(ledger)));
}

/** Tells whoever is interested how long a processor's work in one phase took. */
export function* reportCalls({ reporter }: ProcessorCallsParts, made: Made, phase: Phase, calls: Steps): Steps {
  const name = nameOf(made);
  const step = reporter.startup.start(`context.${phase}.post-process`).tag('postProcessor', name);
  const start = now();
  try {
    yield* calls;
  } finally {
    step.end();
  }
  reporter.observer?.({ type: 'processor.invoked', bean: name, owner: made.entry?.owner, phase, ms: now() - start });
}

function* edit({ runner, registry, views }: ProcessorCallsParts, made: Made, call: ProcessorCall, ledger: Ledger): Steps {
  const { loans } = registry;
  const name = nameOf(made);
  loans.settleAll();
  registry.processor = name;
  runner.calling = made.entry;
  try {
    let result = call.invoke(views.factoryOf(made.entry?.owner), ledger);
    if (isSteps(result)) result = yield* result;
    else if (isPromise(result)) result = yield runner.limit(result, `The processor "${name}"`);
    call.afterwards(result, ledger);
    loans.checkEdits();
  } finally {
    loans.settleAll();
    registry.processor = null;
  }
}
