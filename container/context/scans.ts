import type { Problem } from '../base/errors/problem';
import { FIX_THE_THROW } from '../base/errors/thrown';
import type { Steps } from '../base/steps';
import type { Views } from '../creation/views';
import type { Registry } from '../definitions/registry';
import { hasConditions } from '../features/configuration/conditions';
import { ClassPathBeanDefinitionScanner } from '../features/scanning/scanner';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Owner, Owners, OwnerSpec } from '../owners/owners';
import type { Runner } from '../owners/runner';
import type { RunLedger } from '../owners/work-ledgers';
import type { Runs } from './runs';

interface Scan {
  readonly owner: string | undefined;
  readonly register: (ledger: Ledger) => Steps;
  /** Whether conditions have a say in it. */
  readonly mayAsk: () => boolean;
  run?: RunLedger;
  /** The stay for which it has been made, if it needed no run. */
  settledFor?: Owner;
}

export interface ScansParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly registry: Registry;
  readonly views: Views;
  readonly runs: Runs;
}

/** The registrations that have to wait for refresh: owners' classes, and the application's scans of ES modules. */
export class Scans {
  private scans: Scan[] = [];
  private isRearranged = false;

  constructor(private readonly parts: ScansParts) {}

  get isEmpty(): boolean {
    return this.scans.length === 0;
  }

  addForApplication(register: () => Steps): void {
    const { runner } = this.parts;
    this.scans.push({
      owner: undefined,
      mayAsk: () => true,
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
    const mayAsk = (): boolean => mayHaveConditions(classes);
    this.scans.push({ owner: id, mayAsk, register: (ledger) => containment.attempt(ledger, fallback, register) });
  }

  forget(id: string): void {
    this.scans = this.scans.filter(({ owner }) => owner !== id);
  }

  /** Follows a new order of the owners. The application's scans come after theirs. */
  rearrange(): void {
    const { owners } = this.parts;
    const ranked = this.scans.map((scan) => ({ scan, rank: owners.get(scan.owner)?.rank ?? Number.MAX_SAFE_INTEGER }));
    this.scans = ranked.sort((a, b) => a.rank - b.rank).map(({ scan }) => scan);
    this.isRearranged = true;
  }

  /** Up to the first scan that has conditions, each comes out the same whoever else is there, and so needs no run to be replayed from. */
  *registerAll(): Steps {
    const { owners, runner, registry, runs } = this.parts;
    let needsRun = false;
    if (this.isRearranged) this.unsettleAfterConditions();
    for (const scan of this.scans) {
      const owner = owners.get(scan.owner);
      if (owner?.hasLeft || (owner && scan.settledFor === owner)) continue;
      needsRun ||= scan.run !== undefined || scan.mayAsk();
      if (owner && !needsRun) {
        registry.settling = scan.settledFor = owner;
        yield* scan.register(owner.ledger);
        registry.settling = undefined;
      } else if (!scan.run || !runs.replay(scan.run)) {
        if (scan.run) yield* runs.drop(scan.run);
        scan.run = runs.begin(scan.owner, 'scan');
        yield* runs.perform(scan.run, scan.register);
      }
      if (runner.isDueForPause) yield runner.pause();
    }
  }

  /** A newcomer's conditions must not see the classes of the owners that come after it. */
  private unsettleAfterConditions(): void {
    this.isRearranged = false;
    const first = this.scans.findIndex((scan) => !scan.settledFor && (scan.run !== undefined || scan.mayAsk()));
    for (const scan of first < 0 ? [] : this.scans.slice(first)) {
      for (const entry of scan.settledFor?.entries ?? []) if (entry.isRegistered) this.parts.registry.withdraw(entry);
      scan.settledFor = undefined;
    }
  }
}

function mayHaveConditions(classes: readonly ClassMetadata[]): boolean {
  try {
    return classes.some(hasConditions);
  } catch {
    // The scan meets the same fault, and puts it down to the owner.
    return true;
  }
}
