import { FIX_THE_THROW } from '../base/errors/thrown';
import { isWithin } from '../base/paths';
import type { Entry } from '../definitions/entry';
import type { ModuleLoader, SourceTransformer } from '../metadata/class-path';
import type { Classes } from '../metadata/classes';
import type { Containment } from '../owners/containment';
import type { Dispose, Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';

export interface TransformersParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly classes: Classes;
}

/** Adds source transformers to the class path, each for as long as its author is there. */
export class Transformers {
  /** One has gone that had rewritten a module of another owner, and a module that has run cannot be run again. */
  hasLeftATrace = false;
  /** Counts those that have come or gone. */
  changes = 0;
  private readonly loaders = new Map<string, ModuleLoader>();

  constructor(private readonly parts: TransformersParts) {}

  loaderOf(owner: string | undefined): ModuleLoader {
    const { owners, classes } = this.parts;
    if (owner === undefined) return classes.path;
    const loader = this.loaders.get(owner) ?? {
      loadModule: (file) => classes.path.loadModule(file),
      addTransformer: (transformer) => this.add(transformer, owners.ledgerOfCaller(owner), undefined),
    };
    this.loaders.set(owner, loader);
    return loader;
  }

  forget(owner: string): void {
    this.loaders.delete(owner);
  }

  /** `entry` is the transformer's own, if it is a bean. */
  add(transformer: SourceTransformer, ledger: Ledger, entry: Entry | undefined): Dispose {
    const { owners, runner, containment, classes } = this.parts;
    const home = owners.get(ledger.owner);
    let hasRewrittenOthers = false;
    const transformSource = (source: string, file: string): string | undefined => {
      try {
        const result = runner.runIn(ledger, () => transformer.transformSource(source, file));
        hasRewrittenOthers ||= result !== undefined && result !== source && !!home && !isWithin(file, home.spec.location);
        return result;
      } catch (thrown) {
        const summary = `transformSource()${entry ? ` of "${entry.name}"` : ''} threw`;
        const fallback = { code: 'processor-failed', summary, position: entry?.position, fix: FIX_THE_THROW };
        const error = containment.explain(thrown, ledger.owner, fallback);
        if (containment.survives(error, runner.owner)) return undefined;
        throw error;
      }
    };
    return ledger.attach(() => {
      const remove = classes.path.addTransformer({ transformSource });
      this.changes++;
      return () => {
        remove();
        this.changes++;
        this.hasLeftATrace ||= hasRewrittenOthers && home?.hasLeft === true;
      };
    });
  }
}
