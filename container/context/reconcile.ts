import type { ContainerError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import { hasBegun, type Destruction } from '../creation/destruction';
import type { ProcessorChain } from '../creation/processor-chain';
import type { Transformers } from '../creation/transformers';
import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import { Revision } from '../definitions/revision';
import type { BeanTypes } from '../lookup/bean-type';
import type { WiringCheck } from '../lookup/wiring-check';
import type { Background } from '../owners/background';
import { blameOf } from '../owners/blame';
import type { Containment, Scene } from '../owners/containment';
import { DoubtfulResources } from '../owners/doubtful-resources';
import type { Ledger } from '../owners/ledger';
import type { Owner, Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import type { Runner } from '../owners/runner';
import { RestartNeeded } from '../owners/supervisor';
import { BeanLedger, RunLedger } from '../owners/work-ledgers';
import type { Askers } from './askers';
import { BeanWatch } from './bean-watch';
import { LateChanges } from './late-changes';
import type { Pass } from './pass';
import { Retries } from './retries';
import type { Runs } from './runs';

/** Each owner can fail and be tried again a few times, and each of those takes a few passes. More than that is a circle. */
const MOST_PASSES_PER_OWNER = 100;
const OUT_OF_TURN = 'a bean has changed what all share, and has to be made in its turn';

export interface ReconcilerParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly background: Background;
  readonly containment: Containment;
  readonly questions: Questions;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly wiring: WiringCheck;
  readonly processors: ProcessorChain;
  readonly transformers: Transformers;
  readonly destruction: Destruction;
  readonly runs: Runs;
  readonly pass: Pass;
}

/**
 * Brings a context to the state that a fresh start with the present owners would give: change the set of owners, discard what is no
 * longer true, and go through the steps of refresh again, which do only what is missing.
 */
export class Reconciler {
  readonly doubtful: DoubtfulResources;
  readonly retries: Retries;
  /** Set during a live change. */
  askers: Askers | undefined = undefined;
  private readonly lateChanges: LateChanges;
  private readonly departed: Owner[] = [];
  /** Set from a change of the owners until the definitions are whole again. */
  private watch: BeanWatch | undefined = undefined;

  constructor(private readonly parts: ReconcilerParts) {
    this.doubtful = new DoubtfulResources(parts.owners, () => parts.containment.isActive);
    this.lateChanges = new LateChanges(parts);
    this.retries = new Retries(parts);
  }

  /** Whether the work on the definitions has been taken back, and is not yet whole again. */
  get isRewound(): boolean {
    return this.watch !== undefined && !this.parts.owners.areDefinitionsFinal;
  }

  /** Takes passes until one ends with nothing outdated. A live change stops early for owners that need fresh modules. */
  *reconcile(takePass: () => Steps): Steps {
    const { owners, runner, background, questions, destruction, pass } = this.parts;
    for (let count = 0; count === 0 || pass.isOutdated; count++) {
      if (count > MOST_PASSES_PER_OWNER * (owners.all.length + 1)) throw new RestartNeeded('the plugins keep changing each other');
      if (runner.isChanging && !this.isRewound) {
        yield* background.finish();
        if (this.doubtful.findStaleOwners().some((id) => !owners.hasLeft(id))) break;
      }
      if (pass.isOutdated) yield* this.rewind();
      yield* takePass();
    }
    questions.limitUnfinished(runner.supervisor?.timeoutMs ?? 0);
    const stale = runner.isChanging ? undefined : this.doubtful.findStaleOwners().find((id) => !owners.hasLeft(id));
    const reason = pass.reasonToRestart ?? (stale && `a bean of "${stale}" was made again, and its modules may have kept what it started`);
    pass.reasonToRestart = undefined;
    if (reason && owners.all.some(({ hasLeft }) => hasLeft)) throw new RestartNeeded(reason);
    yield* destruction.releaseAllRemains();
  }

  /** Call it before owners come or go in a running context. It begins a revision, which lasts until the definitions are final again. */
  expectChange(): void {
    this.beginRevision(true);
  }

  noteChangeOf(id: string): void {
    this.retries.forget(id);
    this.lateChanges.noteChangeOfOwners();
    this.parts.pass.isOutdated = true;
  }

  /** Takes owners out that have done no wrong, latest first. What else they leave untrue is found once the definitions are whole. */
  *dismiss(leaving: readonly Owner[]): Steps {
    const { owners, registry, beanTypes, background, destruction } = this.parts;
    const present = leaving.filter(({ hasLeft }) => !hasLeft);
    for (const owner of present) owners.markAsLeft(owner);
    for (const owner of present) this.takeBack(owner);
    // Another's bean whose definition they had touched may get the same one from their next version, unless it runs their code.
    const runsTheirCode = ({ raw }: Entry): boolean => raw !== undefined && present.some(({ id }) => id === beanTypes.ofValue(raw).owner);
    const others = registry.revision?.touched.filter(runsTheirCode) ?? [];
    this.discardOutdated(undefined, [...present.flatMap(({ entries }) => entries), ...others]);
    yield* background.finish();
    for (const owner of present) this.departed.splice(this.departed.indexOf(owner), 1);
    for (const { id, ledger } of leaving) {
      yield* destruction.release(ledger);
      this.doubtful.forget(id);
      this.noteChangeOf(id);
    }
  }

  /** Takes an owner out at once, with all that it did and the beans that were given its own. */
  fail(id: string, error: ContainerError, scene: Scene): void {
    const { owners, questions, registry, pass } = this.parts;
    const owner = owners.get(id);
    if (!owner || owner.hasLeft) return;
    const leaving = this.announce(owner, error);
    const entries = leaving.flatMap((each) => each.entries);
    const hasMeddled = leaving.some(hasChangedWhatIsShared);
    const isRewound = registry.revision !== undefined;
    const watch = isRewound ? this.watchNewBeans() : this.beginRevision(hasMeddled);
    this.retries.noteFailure(owner, error, scene);
    this.lateChanges.noteChangeOfOwners();

    for (const each of leaving) owners.markAsLeft(each);
    for (const each of leaving) this.takeBack(each);

    const hasVictims = entries.some(({ dependents }) => dependents?.some((dependent) => !owners.hasLeft(dependent.owner)));
    const changed = isRewound ? entries : [...entries, ...registry.endRevision()];
    // Most owners only bring beans. Then just the beans under way are asked now, and the next pass asks the rest, however many fail.
    const underway = [...questions.recordingBeans].map(({ entry }) => entry);
    this.discardOutdated(watch, changed, hasMeddled ? undefined : underway);
    pass.isOutdated = true;
    pass.mustStop ||= hasMeddled || hasVictims;
  }

  /** Call it when a pass has made the definitions final. `makeBeans` makes the ordinary beans that are missing. */
  *finishDefinitions(makeBeans: () => Steps): Steps {
    const { owners, runner, questions, registry, runs, destruction, pass } = this.parts;
    const { watch, lateChanges } = this;
    if (watch) yield* runs.dropRewound();
    owners.areDefinitionsFinal = true;
    if (!watch) return yield* makeBeans();
    pass.earlierHooks?.close();
    pass.earlierHooks = runner.withDefinitions = undefined;
    owners.lateChanges.resume();
    const { revision } = registry;
    this.watch = questions.newRecorders = undefined;
    const changed = registry.endRevision().filter((entry) => entry.madeDuring !== revision);
    let hasDiscarded = this.discardOutdated(watch, changed);
    if (watch.hasLostOvertaken) lateChanges.noteBeanOutOfTurn();
    hasDiscarded = this.discardOutdated(watch, lateChanges.takeThoseInTheWay(), undefined, OUT_OF_TURN) || hasDiscarded;
    // A processor may be among the discarded, or may have been given one of them.
    pass.isOutdated ||= hasDiscarded;
    if (pass.isOutdated) return;
    const findLeftBehind = lateChanges.watchNewAuthors(this.askers);
    yield* makeBeans();
    if (!pass.isOutdated && destruction.discard(findLeftBehind(), () => OUT_OF_TURN)) pass.isOutdated = true;
  }

  /** Call it when nothing else is left to do. Takes an owner back in whose failure may have been another's doing. */
  retryNext(): void {
    const { owners, runner, pass } = this.parts;
    for (let id; !pass.isOutdated && (id = this.retries.takeNext()) !== undefined;) {
      for (const { spec } of (runner.supervisor?.retrying(id) ?? []).flatMap((each) => owners.get(each) ?? [])) {
        this.noteChangeOf(spec.id);
        owners.add(spec);
      }
    }
  }

  /** Tells the supervisor, and gives the owner with those that cannot go on without it, latest first. */
  private announce({ id, entries }: Owner, error: ContainerError): Owner[] {
    const { owners, runner, wiring } = this.parts;
    const problem = wiring.withRelated(error.problem, entries);
    const failure = { owner: id, problem, cause: error.cause ?? error, blockedBy: blameOf(error)?.blockedBy };
    const ids = [id, ...(runner.supervisor?.failed(failure) ?? [])];
    return ids.flatMap((each) => owners.get(each) ?? []).filter(({ hasLeft }) => !hasLeft).sort((a, b) => b.rank - a.rank);
  }

  private takeBack(owner: Owner): void {
    const { registry } = this.parts;
    registry.loans.recall(owner.id);
    owner.ledger.close();
    // Its classes, and what others have registered in its name.
    for (const entry of owner.entries) if (entry.isRegistered) registry.revise(entry, () => (entry.isRegistered = false));
    this.departed.push(owner);
  }

  /** Takes back the work on the definitions, so that the next pass meets each scan and processor as a fresh start would. */
  private *rewind(): Steps {
    const { owners, runner, background, registry, processors, transformers, destruction, runs, pass } = this.parts;
    // What is being destroyed must be gone before it is made again. Until now, a departed owner's code could need its timers to end.
    const unfinished = this.departed.flatMap(({ entries }) => entries.flatMap(({ creation }) => creation?.finished() ?? []));
    if (unfinished.length > 0) yield Promise.allSettled(unfinished);
    yield* background.finish();
    for (let owner; (owner = this.departed.shift());) yield* destruction.release(owner.ledger);
    if (transformers.hasLeftATrace) throw new RestartNeeded('a source transformer that has failed had rewritten other modules');

    registry.loans.settleAll();
    if (!registry.revision) this.beginRevision(true);
    owners.areDefinitionsFinal = processors.isComplete = false;
    owners.lateChanges.rewind();
    pass.startOver(runner.isChanging);
    runs.rewind();
    if (runner.isChanging) runner.withDefinitions = (work) => this.withEarlierDefinitions(work);
    yield* runs.dropRewound((run) => !run.isOpen || run.hasLostItsProcessor);
  }

  /** Puts back as much of what has been rewound as can be. Gives what rewinds it again. */
  restoreDefinitions(): () => void {
    const { owners, runner, processors, runs, pass } = this.parts;
    const [{ withDefinitions }, { isComplete }] = [runner, processors];
    runner.withDefinitions = undefined;
    const rewindRuns = runs.resumeRewound();
    pass.earlierHooks?.resume();
    owners.lateChanges.resume();
    owners.areDefinitionsFinal = processors.isComplete = true;
    return () => {
      [owners.areDefinitionsFinal, processors.isComplete] = [false, isComplete];
      owners.lateChanges.rewind();
      pass.earlierHooks?.rewind();
      rewindRuns();
      runner.withDefinitions = withDefinitions;
    };
  }

  /** A processor that awaits lets bystanders run in the middle of a pass. They find what they would have found before it. */
  private withEarlierDefinitions<T>(work: () => T): T {
    const rewindAgain = this.restoreDefinitions();
    try {
      return work();
    } finally {
      const recent = [...(this.parts.questions.newRecorders ?? [])].map(({ entry }) => entry);
      this.watch?.add(recent.filter(({ madeDuring }) => !madeDuring), new Set());
      rewindAgain();
    }
  }

  /** Takes note of how things stand. Unless `looksAtAll`, only the first time in a pass does that cost a look at every bean. */
  private beginRevision(looksAtAll: boolean): BeanWatch {
    const { questions, registry } = this.parts;
    registry.loans.peekAll();
    registry.revision ??= new Revision();
    const { authors } = this.lateChanges;
    const recent = [...(questions.newRecorders ?? [])].map(({ entry }) => entry);
    questions.newRecorders = new Set(questions.recordingBeans);
    if (!this.watch) this.watch = new BeanWatch(this.parts, authors, this.askers);
    else this.watch.add(looksAtAll && (!this.askers || authors.size > 0) ? registry.names.inOrder() : recent, authors);
    this.retries.watch();
    return this.watch;
  }

  /** While the definitions are rewound, only the beans that were made since can be judged. The older ones wait until they are whole. */
  private watchNewBeans(): BeanWatch {
    const { names, revision } = this.parts.registry;
    const made = names.inOrder().filter(({ madeDuring }) => madeDuring === revision);
    return new BeanWatch(this.parts, this.lateChanges.authors, undefined, made);
  }

  /** Discarding a bean takes back what its code did, which may in turn change what others were told. */
  private discardOutdated(watch: BeanWatch | undefined, changed: readonly Entry[], among?: readonly Entry[], why?: string): boolean {
    if (changed.some((entry) => !entry.removed && !entry.definition.lazyInit && !hasBegun(entry))) this.lateChanges.noteBeanOutOfTurn();
    const named = new Set(changed);
    const reason = (entry: Entry): string | undefined =>
      (named.has(entry) ? (why ?? `its definition has ${entry.removed ? 'gone' : 'changed'}`) : watch?.reasonFor(entry));
    let hasDiscarded = false;
    for (let due = changed; this.parts.destruction.discard([...due, ...(watch?.findOutdated(among) ?? [])], reason); due = []) {
      hasDiscarded = true;
    }
    return hasDiscarded;
  }
}

/** Whether its beans or processors have changed anything, as opposed to its classes having been registered. */
function hasChangedWhatIsShared({ id, ledger }: Owner): boolean {
  const isItsCode = (each: Ledger): boolean =>
    each.owner === id && (each instanceof BeanLedger || (each instanceof RunLedger && each.kind === 'processor'));
  return ledger.changes.some((change) => change.apply && change.ledger.find(isItsCode));
}
