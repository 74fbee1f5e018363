import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import type { Steps } from '../base/steps';
import type { DefinitionPostProcessor } from '../creation/interfaces';
import type { BeanTypes } from '../lookup/bean-type';
import type { Ledger } from '../owners/ledger';
import type { Owner, Owners } from '../owners/owners';
import type { RunLedger } from '../owners/work-ledgers';
import { callProcessor, nameOf, reportCalls, type Made, type Phase, type Processor, type ProcessorCallsParts } from './processor-calls';

type Beans = Parameters<DefinitionPostProcessor['postProcessDefinitions']>[0];

/** One call of `postProcessDefinitions`. */
interface Batch {
  readonly beans: Beans;
  /** Of the owner, when its beans were last found to be these. */
  version: number | undefined;
  /** Undefined if the call asked and did nothing, as most do. */
  readonly run: RunLedger | undefined;
}

/** Under undefined, the application's. */
type Batches = Map<Owner | undefined, Batch>;

export interface DefinitionBatchesParts extends ProcessorCallsParts {
  readonly owners: Owners;
  readonly beanTypes: BeanTypes;
}

const areSame = (a: Beans, b: Beans): boolean =>
  a.length === b.length && a.every(({ name, type }, index) => name === b[index].name && type === b[index].type);

/** Hands each owner's definitions to a `DefinitionPostProcessor`. Each call is a run of its own, repeated only if it differs. */
export class DefinitionBatches {
  private readonly batches = new WeakMap<Processor, Batches>();

  constructor(private readonly parts: DefinitionBatchesParts) {}

  invoke(made: Made, phase: Phase): Steps {
    const known = this.batches.get(made.processor);
    const batches: Batches = known ?? new Map();
    this.batches.set(made.processor, batches);
    return known ? this.update(made, batches) : reportCalls(this.parts, made, phase, this.update(made, batches));
  }

  private *update(made: Made, batches: Batches): Steps {
    const { owners, runner, runs, pass } = this.parts;
    for (const owner of batches.keys()) if (owner?.hasLeft) yield* this.drop(batches, owner);
    for (const owner of [undefined, ...owners.all]) {
      if (pass.isOutdated) return;
      if (owner?.hasLeft) continue;
      const earlier = batches.get(owner);
      const version = owner?.version;
      const beans = earlier && owner && earlier.version === version ? earlier.beans : this.beansOf(owner);
      if (earlier && (beans === earlier.beans || areSame(beans, earlier.beans)) && (!earlier.run || runs.replay(earlier.run))) {
        earlier.version = version;
        continue;
      }
      yield* this.drop(batches, owner);
      batches.set(owner, { beans, version, run: beans.length > 0 ? yield* this.call(made, beans) : undefined });
      if (runner.isDueForPause) yield runner.pause();
    }
  }

  private *drop(batches: Batches, owner: Owner | undefined): Steps {
    const run = batches.get(owner)?.run;
    batches.delete(owner);
    if (run) yield* this.parts.runs.drop(run);
  }

  private beansOf(owner: Owner | undefined): Beans {
    const { registry, beanTypes } = this.parts;
    const entries = registry.names.of(owner).filter(({ manual, isPlumbing }) => !manual && !isPlumbing);
    return entries.map((entry) => ({ name: entry.name, type: beanTypes.givenBy(entry) }));
  }

  private *call(made: Made, beans: Beans): Steps<RunLedger | undefined> {
    const { runs } = this.parts;
    const run = runs.begin(made.entry?.owner, 'processor', made.entry);
    yield* callProcessor(this.parts, made, run, {
      invoke: (factory) => made.processor.postProcessDefinitions?.(beans.slice(), factory),
      afterwards: (result, ledger) => run && typeof result === 'function' && this.holdUndoing(made, result as () => void, ledger),
    });
    if (!run?.isEmpty || !run.isOpen) return run;
    runs.forget(run);
    return undefined;
  }

  private holdUndoing(made: Made, undo: () => void, ledger: Ledger): void {
    const { runner, reporter } = this.parts;
    ledger.hold(() => {
      try {
        runner.runIn(ledger, undo);
      } catch (thrown) {
        const summary = `The function that the processor "${nameOf(made)}" had returned threw`;
        reporter.error(ledger.owner, problemOf(thrown, { code: 'destroy-failed', summary, fix: FIX_THE_THROW }));
      }
    });
  }
}
