import type { ContainerError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import { hasBegun, type Destruction } from '../creation/destruction';
import type { ProcessorChain } from '../creation/processor-chain';
import type { Transformers } from '../creation/transformers';
import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import { Revision } from '../definitions/revision';
import type { WiringCheck } from '../lookup/wiring-check';
import type { Background } from '../owners/background';
import { blameOf } from '../owners/blame';
import type { Scene } from '../owners/containment';
import { Ledger } from '../owners/ledger';
import type { Owner, Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import { RestartNeeded } from '../owners/supervisor';
import { BeanWatch } from './bean-watch';
import { LateChanges } from './late-changes';
import { Retries } from './retries';
import type { Runs } from './runs';

/** Each owner can fail and be tried again a few times, and each of those takes a few passes. More than that is a circle. */
const MOST_PASSES_PER_OWNER = 50;

export interface ReconcilerParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly background: Background;
  readonly registry: Registry;
  readonly wiring: WiringCheck;
  readonly processors: ProcessorChain;
  readonly transformers: Transformers;
  readonly destruction: Destruction;
  readonly runs: Runs;
}

/**
 * Brings the context to the state that a fresh start with the present owners would give: change the set of owners, discard what is no
 * longer true, and go through the steps of refresh again, which do only what is missing.
 */
export class Reconciler {
  /** Something has changed that the steps behind us have not seen, so the pass has to start over. */
  isOutdated = false;
  /** Holds what one pass has added from its hook beans: the order of the processors, converters, and the freeze. */
  hooks: Ledger;
  private readonly retries: Retries;
  private readonly lateChanges: LateChanges;
  private readonly departed: Owner[] = [];
  private hasArrivals = false;
  /** Set from a rewind until the definitions are whole again. */
  private watch: BeanWatch | undefined = undefined;

  constructor(private readonly parts: ReconcilerParts) {
    this.hooks = new Ledger(undefined, parts.owners.root);
    this.lateChanges = new LateChanges(parts);
    this.retries = new Retries(parts.owners);
  }

  /** `pass` gives up as soon as it finds `isOutdated`. In a start where nothing fails there is just one. */
  *reconcile(pass: () => Steps): Steps {
    const { owners, registry, destruction } = this.parts;
    for (let count = 0; count === 0 || this.isOutdated; count++) {
      if (count > MOST_PASSES_PER_OWNER * (owners.all.length + 1)) throw new RestartNeeded('the plugins keep changing each other');
      if (this.isOutdated) yield* this.rewind();
      yield* pass();
    }
    if (!owners.policy.keepsLedgers) return;
    for (const entry of registry.names.inOrder()) if (entry.hasFailed) yield* destruction.releaseRemains(entry);
  }

  /** Takes an owner out at once, with all that it did and every bean that has come to depend on that. */
  fail(id: string, error: ContainerError, scene: Scene): void {
    const { owners, runner, registry, wiring } = this.parts;
    const owner = owners.get(id);
    if (!owner || owner.hasLeft) return;
    const problem = wiring.withRelated(error.problem, owner.entries);
    const others = runner.supervisor?.failed({ owner: id, problem, cause: error.cause ?? error, blockedBy: blameOf(error)?.blockedBy }) ?? [];
    const leaving = [id, ...others].flatMap((each) => owners.get(each) ?? []).filter(({ hasLeft }) => !hasLeft);

    // While the definitions are rewound, older beans can only be judged once they are whole again.
    const { revision } = registry;
    if (!revision) this.beginRevision();
    const watch = this.watchBeans((entry) => !revision || entry.madeDuring === revision);
    this.retries.noteFailure(owner, error, scene);
    for (const each of leaving) each.hasLeft = true;
    for (const each of leaving.sort((a, b) => b.rank - a.rank)) this.takeBack(each);
    this.discardOutdated(watch, [...leaving.flatMap(({ entries }) => entries), ...(revision ? [] : registry.endRevision())]);
    this.lateChanges.noteChangeOfOwners();
    this.isOutdated = true;
  }

  /** Call it when a pass has made the definitions final. `makeBeans` makes the ordinary beans that are missing. */
  *finishDefinitions(makeBeans: () => Steps): Steps {
    const { owners, registry, runs, destruction } = this.parts;
    const { watch, lateChanges } = this;
    owners.areDefinitionsFinal = true;
    if (!watch) return yield* makeBeans();
    yield* runs.dropRewound();
    owners.lateChanges.resume();
    const { revision } = registry;
    this.watch = undefined;
    const changed = registry.endRevision().filter((entry) => entry.madeDuring !== revision);
    // A processor may be among the discarded, or may have been given one of them.
    this.isOutdated = this.discardOutdated(watch, changed) || this.isOutdated;
    this.isOutdated = this.discardOutdated(watch, lateChanges.takeThoseInTheWay()) || this.isOutdated;
    if (this.isOutdated) return;
    const findLeftBehind = lateChanges.watchNewAuthors();
    yield* makeBeans();
    if (destruction.discard(findLeftBehind())) this.isOutdated = true;
  }

  /** Call it when nothing else is left to do. Takes an owner back in whose failure may have been another's doing. */
  retryNext(): void {
    const { owners, runner } = this.parts;
    for (let id; !this.isOutdated && (id = this.retries.takeNext()) !== undefined;) {
      const returning = (runner.supervisor?.retrying(id) ?? []).flatMap((each) => owners.get(each) ?? []);
      for (const { spec } of returning) {
        this.retries.noteArrival(spec.id);
        this.lateChanges.noteChangeOfOwners();
        owners.add(spec);
        this.isOutdated = this.hasArrivals = true;
      }
    }
  }

  private takeBack(owner: Owner): void {
    const { registry } = this.parts;
    registry.loans.recall(owner.id);
    owner.ledger.close();
    // Others may have registered beans in its name.
    for (const entry of owner.entries) if (entry.isRegistered) registry.revise(entry, () => (entry.isRegistered = false));
    this.departed.push(owner);
  }

  /** Takes back the work on the definitions, so that the next pass meets each scan and processor as a fresh start would. */
  private *rewind(): Steps {
    const { owners, background, registry, processors, transformers, destruction, runs } = this.parts;
    // What is being destroyed must be gone before it is made again. Until now, a departed owner's code could need its timers to end.
    yield* background.finish();
    for (let owner; (owner = this.departed.shift());) yield* destruction.release(owner.ledger);
    if (transformers.hasLeftATrace) throw new RestartNeeded('a source transformer that has failed had rewritten other modules');

    registry.loans.settleAll();
    if (!this.watch) {
      this.beginRevision();
      this.watch = this.watchBeans(() => true);
    }
    this.isOutdated = owners.areDefinitionsFinal = processors.isComplete = false;
    owners.lateChanges.rewind();
    this.hooks.close();
    this.hooks = new Ledger(undefined, owners.root);
    runs.rewind(!this.hasArrivals);
    this.hasArrivals = false;
    yield* runs.dropRewound((run) => !run.isOpen || run.hasLostItsProcessor);
  }

  private watchBeans(isWatched: (entry: Entry) => boolean): BeanWatch {
    return new BeanWatch(this.parts.registry.names.inOrder().filter(isWatched), this.parts.processors, this.lateChanges.authors);
  }

  private beginRevision(): void {
    const { registry } = this.parts;
    registry.loans.peekAll();
    registry.revision = new Revision();
    this.retries.watch();
  }

  /** Discarding a bean takes back what its code did, which may in turn change what others were told. */
  private discardOutdated(watch: BeanWatch, changed: readonly Entry[]): boolean {
    const hasNewcomers = changed.some((entry) => !entry.removed && !entry.definition.lazyInit && !hasBegun(entry));
    let hasDiscarded = false;
    for (let due = changed; this.parts.destruction.discard([...due, ...watch.findOutdated()]); due = []) hasDiscarded = true;
    if (watch.hasLostOvertaken || hasNewcomers) this.lateChanges.noteBeanOutOfTurn();
    return hasDiscarded;
  }
}
