import type { Problem } from '../base/errors/problem';
import { FIX_THE_THROW } from '../base/errors/thrown';
import type { Steps } from '../base/steps';
import type { Views } from '../creation/views';
import { ClassPathBeanDefinitionScanner } from '../features/scanning/scanner';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { OwnerSpec } from '../owners/owners';
import type { Runner } from '../owners/runner';
import type { RunLedger } from '../owners/work-ledgers';
import type { Runs } from './runs';

interface Scan {
  readonly owner: string | undefined;
  readonly register: (ledger: Ledger) => Steps;
  run?: RunLedger;
}

export interface ScansParts {
  readonly runner: Runner;
  readonly containment: Containment;
  readonly views: Views;
  readonly runs: Runs;
}

/** The registrations that have to wait for refresh: owners' classes, and the application's scans of ES modules. */
export class Scans {
  private readonly scans: Scan[] = [];

  constructor(private readonly parts: ScansParts) {}

  get isEmpty(): boolean {
    return this.scans.length === 0;
  }

  addForApplication(register: () => Steps): void {
    const { runner } = this.parts;
    this.scans.push({
      owner: undefined,
      *register(ledger): Steps {
        const outer = runner.enter(ledger);
        try {
          yield* register();
        } finally {
          runner.enter(outer);
        }
      },
    });
  }

  addForOwner({ id, classes }: OwnerSpec): void {
    const { containment, views } = this.parts;
    const fallback = (): Problem => ({ code: 'invalid-configuration', summary: 'Reading its classes threw', fix: FIX_THE_THROW });
    const register = (): unknown => new ClassPathBeanDefinitionScanner(views.factoryOf(id)).registerAll(classes, null);
    this.scans.push({ owner: id, register: (ledger) => containment.attempt(ledger, fallback, register) });
  }

  *registerAll(): Steps {
    const { runner, runs } = this.parts;
    for (const scan of this.scans) {
      if (scan.run && runs.replay(scan.run)) continue;
      if (scan.run) yield* runs.drop(scan.run);
      scan.run = runs.begin(scan.owner, 'scan');
      yield* runs.perform(scan.run, scan.register);
      if (runner.isDueForPause) yield runner.pause();
    }
  }
}
