import type { Problem, SourcePosition } from '../base/errors/problem';
import type { Steps } from '../base/steps';
import type { Entry } from '../definitions/entry';
import { historyOf } from '../definitions/history';
import { Selection } from '../definitions/selection';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ClassPath } from '../metadata/class-path';
import { formatType, type Class } from '../metadata/types';
import { Callers } from '../owners/callers';
import type { Ledger } from '../owners/ledger';
import type { OwnerSpec } from '../owners/owners';
import { HOSTED } from '../owners/policy';
import type { BeanDescription, ContainerEvent, SkippedBean, Supervisor, Warning } from '../owners/supervisor';
import type { ApplicationContext } from './application-context';
import { Askers } from './askers';
import { destroyBeans } from './closing';
import { watchDirectListeners } from './direct-listeners';
import { LiveChange } from './live-change';
import { watchObjects } from './outline';
import type { ContextParts } from './parts';
import { Reconciler } from './reconcile';
import type { Refresher } from './refresh';

export interface SelectedBean {
  readonly name: string;
  readonly owner: string | undefined;
  readonly type: ClassMetadata;
}

/** What the host needs from a context and users do not. A program that uses the container alone loads none of it. */
export interface ContextInternals {
  /** Before anything is registered. */
  useClassPath(classPath: ClassPath): void;
  /** Before anything is registered. From then on the context follows the host's policy. */
  supervise(supervisor: Supervisor): void;
  observe(listener: (event: ContainerEvent) => void): void;
  /** Replaces the default, which prints them. */
  onWarning(listener: (warning: Warning) => void): void;
  /** Is told of every application event, with the owner that published it, before its listeners are. */
  onPublish(listener: (event: object, owner: string | undefined) => void): void;
  /** In start order, before refresh. Its classes are registered as refresh begins, so their faults reach the supervisor. */
  addOwner(owner: OwnerSpec): void;
  /** After refresh. Throws `RestartNeeded` if this context cannot be changed in place. */
  beginChange(): LiveChange;
  /** The owner whose definitions a later pass is working on, if the running code is part of that. The application is null. */
  redefining(): string | null | undefined;
  /** Makes `type` injectable, with a value for each owner. Undefined means that this owner has none. */
  provide(type: Class, valueFor: (owner: string | undefined) => unknown): void;
  /** The ledger of what is done in an owner's name, and in that of none of its beans. */
  ledgerOf(owner: string | undefined): Ledger | undefined;
  /** Where a timer or a clean-up belongs that this owner's code is asking for: with the bean whose code it is, if that can be told. */
  ledgerOfCaller(owner: string): Ledger | undefined;
  /** The bean that has that name or alias. */
  identify(beanName: string): { readonly name: string; readonly owner: string | undefined } | undefined;
  /** After refresh: resolves every bean that has not been made, making none. A fault fails its owner, as in refresh. */
  checkWiring(): Promise<void>;
  /** What is wrong with the wiring of that owner's beans that have not been made. It fails no one. */
  wiringProblemsOf(owner: string): Problem[];
  /** Between changes: what would stop the beans that have not been made. It calls no bean, and fails no owner. */
  wiringFaults(): { readonly bean: string; readonly owner: string | undefined; readonly problem: Problem }[];
  /** After the supervisor's `guard` threw: the bean that was being made or called. Read it before `abandon`. */
  currentPosition(): { bean: string; position: SourcePosition | undefined } | undefined;
  /** After the supervisor's `guard` threw and refresh rejected: destroys the finished beans, but not those of `culprit`. */
  abandon(culprit: string | undefined): Promise<void>;
  /** Safe at any time, also during refresh. Leaves out beans whose role is `infrastructure` and that have no owner. */
  describeBeans(): BeanDescription[];
  /** Gives a function that lists the beans whose type passes the test, in order. It records no question. */
  selectBeans(test: (type: ClassMetadata) => boolean): () => readonly SelectedBean[];
  /** The declared types of that owner's beans. */
  typesOf(owner: string): (ClassMetadata | undefined)[];
  skippedBeans(): SkippedBean[];
}

function describeBean(parts: ContextParts, entry: Entry, aliases: ReadonlyMap<string, string[]>): BeanDescription {
  const { status, runner, beanTypes, wiring } = parts;
  const type = beanTypes.tryOf(entry);
  const { scope, lazyInit = false, primary = false, role = 'application', description } = type?.definition ?? entry.definition;
  const shown = (type?.products?.length ? type.products : type?.instanceTypes)?.findLast(({ kind }) => kind !== 'unknown');
  // Wiring may read a decorator argument that only running its module can tell, which must not happen in the middle of a start.
  const isSettled = status.state === 'active' && !runner.isChanging;
  const dependencies = entry.dependencies ?? (entry.instance === undefined && isSettled ? wiring.wiringOf(entry).dependencies : []);
  return {
    name: entry.name,
    owner: entry.owner,
    type: shown ? formatType(shown) : 'unknown',
    scope: scope || 'singleton',
    lazy: lazyInit,
    primary,
    role,
    description,
    aliases: aliases.get(entry.name) ?? [],
    created: entry.instance !== undefined,
    position: entry.position,
    registeredBy: entry.registeredBy,
    dependencies: [...new Set(dependencies.filter((each) => !each.isPlumbing && !each.isInner).map(({ name }) => name))],
    history: historyOf(entry),
  };
}

function selectBeans({ owners, registry, beanTypes }: ContextParts, test: (type: ClassMetadata) => boolean): () => SelectedBean[] {
  const pick = (entry: Entry): SelectedBean | undefined => {
    const type = entry.manual || entry.definition.abstract ? undefined : beanTypes.givenBy(entry);
    return type && test(type) ? { name: entry.name, owner: entry.owner, type } : undefined;
  };
  // Once the definitions are final, a bean's type may be that of its instance.
  const [declared, actual] = [new Selection(owners, registry.names, pick), new Selection(owners, registry.names, pick)];
  return () => {
    registry.loans.peekAll();
    return (owners.areDefinitionsFinal ? actual : declared).all;
  };
}

function supervise(refresher: Refresher, supervisor: Supervisor): void {
  const { parts } = refresher;
  const { owners, runner, questions, containment, reporter, environment, registry, processors, events } = parts;
  const reconciler = (refresher.reconciler = new Reconciler(parts));
  owners.policy = HOSTED;
  owners.callers = new Callers(owners, () => registry.names.entries.values());
  runner.supervisor = reporter.supervisor = supervisor;
  containment.fail = (owner, error, scene) => reconciler.fail(owner, error, scene);
  environment.keepBooks({ owners, questions });
  processors.watchObjects = watchObjects;
  events.watchMulticaster = (multicaster) => watchDirectListeners(multicaster, { owners, events });
}

function* checkWiring(refresher: Refresher): Steps {
  const { containment, reporter, registry, typeIndex, wiring, factoryBeans, pass } = refresher.parts;
  containment.isOn = true;
  try {
    for (;;) {
      if (typeIndex.hasUnprobed) yield* factoryBeans.probeAll();
      for (const { entry, error, isWarning } of wiring.findFaults(registry.names.inOrder())) {
        if (isWarning) reporter.warn(entry.owner, error.problem);
        else if (!containment.contain(error)) reporter.warn(undefined, error.problem);
      }
      if (!pass.isOutdated) return;
      yield* refresher.reconcile();
    }
  } finally {
    containment.isOn = false;
  }
}

export function internalsOf(context: ApplicationContext): ContextInternals {
  const { refresher } = context;
  const { parts } = refresher;
  const { owners, runner, reporter, registry, skipped, events, scans } = parts;
  let askers: Askers | undefined;
  return {
    useClassPath: (classPath) => refresher.useClassPath(classPath),
    supervise: (supervisor) => supervise(refresher, supervisor),
    observe: (listener) => void (reporter.observer = listener),
    onWarning: (listener) => void (reporter.onWarning = listener),
    onPublish: (listener) => void (events.onPublish = listener),
    addOwner(owner) {
      owners.add(owner);
      scans.addForOwner(owner);
    },
    beginChange: () => new LiveChange(refresher, refresher.reconciler!, (askers ??= new Askers(parts))),
    redefining: () => (refresher.reconciler?.isRewound ? (owners.current.owner ?? null) : undefined),
    provide: (type, valueFor) => void refresher.provided.set(type, valueFor),
    ledgerOf: (owner) => owners.get(owner)?.ledger,
    ledgerOfCaller: (owner) =>
      owners.get(owner) && refresher.reconciler && owners.callers?.ledgerForResource(owner, owners.current, refresher.reconciler.doubtful),
    identify: (name) => runner.read(() => registry.names.matching(name, undefined)[0]),
    checkWiring: () => runner.runBounded(checkWiring(refresher)),
    wiringProblemsOf: (owner) => parts.wiring.findErrors(owners.get(owner)?.entries ?? []).map(({ problem }) => problem),
    wiringFaults: () => parts.wiring.findCertainFaults(registry.names.inOrder())
      .map(({ entry, error }) => ({ bean: entry.name, owner: entry.owner, problem: error.problem })),
    currentPosition() {
      const entry = runner.interrupted?.entry ?? runner.calling;
      return entry && { bean: entry.name, position: entry.position };
    },
    abandon: (culprit) => runner.runBounded(destroyBeans(parts, (entry) => culprit !== undefined && entry.owner === culprit)),
    describeBeans: () => runner.read(() => {
      const { names } = registry;
      const aliases = new Map<string, string[]>();
      for (const alias of names.aliases.names) {
        const name = names.aliases.canonical(alias);
        aliases.set(name, [...(aliases.get(name) ?? []), alias]);
      }
      return names.inOrder().filter((entry) => !entry.isPlumbing).map((entry) => describeBean(parts, entry, aliases));
    }),
    selectBeans: (test) => selectBeans(parts, test),
    typesOf: (owner) =>
      (owners.get(owner)?.entries ?? []).flatMap((entry) => (entry.removed || entry.manual ? [] : [parts.beanTypes.givenBy(entry)])),
    skippedBeans: () => skipped.all.map(({ name, owner, type, position, reason }) => ({ name, owner, type, position, reason })),
  };
}
