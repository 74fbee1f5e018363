// The parts of one context, each given what it uses.
import { Autowiring } from '../creation/autowiring';
import { ConfigurableListableBeanFactory } from '../creation/configurable-bean-factory';
import { Creator } from '../creation/creator';
import { Destruction } from '../creation/destruction';
import { FactoryBeans } from '../creation/factory-beans';
import { Initialization } from '../creation/initialization';
import { Instantiation } from '../creation/instantiation';
import { ProcessorChain } from '../creation/processor-chain';
import { RememberedLookups } from '../creation/remembered-lookups';
import { Resolver } from '../creation/resolver';
import { Transformers } from '../creation/transformers';
import { Values } from '../creation/values';
import { Views } from '../creation/views';
import { Registry } from '../definitions/registry';
import { SkippedBeans } from '../definitions/skipped';
import { Environment } from '../environment/environment';
import { Absences } from '../lookup/absences';
import { BeanTypes } from '../lookup/bean-type';
import { Candidates } from '../lookup/candidates';
import { Choices } from '../lookup/choices';
import { BeanRanks } from '../lookup/ordering';
import { Scopes } from '../lookup/scopes';
import { TypeIndex } from '../lookup/type-index';
import { WiringCheck, type WiringParts } from '../lookup/wiring-check';
import { Classes } from '../metadata/classes';
import { Background } from '../owners/background';
import { Containment } from '../owners/containment';
import { Owners } from '../owners/owners';
import { Questions } from '../owners/questions';
import { Reporter } from '../owners/reporter';
import { Runner } from '../owners/runner';
import { Status } from '../owners/status';
import { LazyClassPath } from '../source/lazy-class-path';
import { BeanProcessors } from './bean-processors';
import { Events } from './events';
import { FactoryProcessors } from './factory-processors';
import { HookBeans } from './hook-beans';
import { PhasedLifecycleProcessor } from './lifecycle';
import { ListenerDetector } from './listener-processors';
import { Pass } from './pass';
import { Runs } from './runs';
import { Scans } from './scans';
import { Singletons } from './singletons';

interface OwnerParts {
  readonly lookups: RememberedLookups;
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly questions: Questions;
  readonly containment: Containment;
  readonly reporter: Reporter;
  readonly background: Background;
}

interface LookupParts {
  readonly classes: Classes;
  readonly registry: Registry;
  readonly skipped: SkippedBeans;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly candidates: Candidates;
  readonly absences: Absences;
  readonly choices: Choices;
  readonly scopes: Scopes;
  readonly wiring: WiringCheck;
  readonly ranks: BeanRanks;
}

interface CreationParts {
  readonly environment: Environment;
  readonly transformers: Transformers;
  readonly views: Views;
  readonly processors: ProcessorChain;
  readonly resolver: Resolver;
  readonly values: Values;
  readonly autowiring: Autowiring;
  readonly initialization: Initialization;
  readonly factoryBeans: FactoryBeans;
  readonly destruction: Destruction;
  readonly creator: Creator;
}

interface StepParts {
  readonly pass: Pass;
  readonly runs: Runs;
  readonly hookBeans: HookBeans;
  readonly events: Events;
  readonly lifecycle: PhasedLifecycleProcessor;
  readonly scans: Scans;
  readonly factoryProcessors: FactoryProcessors;
  readonly beanProcessors: BeanProcessors;
  readonly singletons: Singletons;
}

export type ContextParts = OwnerParts & LookupParts & CreationParts & StepParts;

/** Who may change what, and whose code is running. */
function assembleOwners(later: () => ContextParts): OwnerParts {
  const lookups = new RememberedLookups();
  const owners = new Owners();
  const status = new Status(owners);
  const runner = new Runner(owners);
  const questions = new Questions(owners, runner, lookups.forget);
  const containment = new Containment({
    owners, runner, questions,
    beanNamed: (name, asker) => later().registry.names.matching(name, asker)[0],
  });
  return { lookups, owners, status, runner, questions, containment, reporter: new Reporter(), background: new Background(runner, status) };
}

/** The definitions, and which of them answer what. */
function assembleLookup({ lookups, owners, status, questions, containment, reporter }: OwnerParts, later: () => ContextParts): LookupParts {
  const classes = new Classes(new LazyClassPath());
  const registry = new Registry({
    owners, questions, reporter, classes,
    onChange(entry) {
      if (entry) typeIndex.refile(entry);
      lookups.forget();
    },
    onOutdated: (entries) => later().destruction.discard(entries),
  });
  const skipped = new SkippedBeans(owners);
  const beanTypes: BeanTypes = new BeanTypes({
    owners, classes, registry,
    onLearnt: (entry) => typeIndex.extend(entry),
    onFollows: (entry, leader) => typeIndex.follow(entry, leader),
  });
  const typeIndex: TypeIndex = new TypeIndex({ owners, classes, registry, beanTypes, onExtended: lookups.forget });
  const candidates = new Candidates({ owners, status, containment, reporter, registry, beanTypes, typeIndex });
  const absences = new Absences({ owners, registry, skipped, beanTypes, typeIndex, candidates });
  const choices = new Choices({ owners, registry, beanTypes, candidates, absences }, lookups.forget);
  const scopes = new Scopes(owners, questions, lookups.forget);
  const checkValue: WiringParts['checkValue'] = (point, entry, found) => later().values.check(point, entry, found);
  const checkFields: WiringParts['checkFields'] = (type, entry, found) => later().values.bindFields(type, undefined, entry, found);
  const wiring = new WiringCheck({ containment, classes, beanTypes, typeIndex, candidates, choices, scopes, checkValue, checkFields });
  const ranks = new BeanRanks(containment);
  return { classes, registry, skipped, beanTypes, typeIndex, candidates, absences, choices, scopes, wiring, ranks };
}

type CircularParts = Pick<CreationParts, 'creator' | 'values' | 'factoryBeans'>;

/** Making a bean needs its dependencies, and finding those makes beans. So three parts are handed over once they have been built. */
class Circle {
  private readonly waiting: object[] = [];

  add<P extends object>(parts: P): P & CircularParts {
    this.waiting.push(parts);
    return parts as P & CircularParts;
  }

  close(circular: CircularParts): void {
    for (const parts of this.waiting) Object.assign(parts, circular);
  }
}

/** Making and destroying beans. */
function assembleCreation(ownerParts: OwnerParts, lookupParts: LookupParts, later: () => ContextParts): CreationParts {
  const { lookups, owners, status, runner, questions, containment, reporter, background } = ownerParts;
  const { classes, registry, beanTypes, typeIndex, candidates, choices, scopes, ranks } = lookupParts;
  const environment = new Environment();
  const transformers = new Transformers({ owners, runner, containment, classes });
  const makeFactory = (owner: string | undefined): ConfigurableListableBeanFactory => new ConfigurableListableBeanFactory(later(), owner);
  const views = new Views({ owners, environment, transformers, makeFactory });
  const processors = new ProcessorChain({ owners, runner, containment, onChange: lookups.forget });
  const circle = new Circle();
  const resolver = new Resolver(
    circle.add({ owners, runner, containment, questions, reporter, beanTypes, typeIndex, candidates, choices, ranks }),
  );
  const values = new Values(circle.add({ runner, reporter, views, resolver }));
  const autowiring = new Autowiring({ owners, questions, classes, resolver });
  const instantiation = new Instantiation(circle.add({ owners, runner, classes, beanTypes, resolver }));
  const initialization = new Initialization(circle.add({ runner, beanTypes, views, processors, autowiring }));
  const factoryBeans = new FactoryBeans(
    circle.add({ owners, status, runner, containment, classes, beanTypes, typeIndex, processors, instantiation }),
  );
  const destruction = new Destruction({
    owners, status, runner, background, containment, reporter, registry, beanTypes, typeIndex, scopes, processors, lookups, factoryBeans,
  });
  const creator = new Creator({
    owners, status, runner, containment, questions, reporter, registry, beanTypes, scopes, processors, resolver, instantiation,
    initialization, destruction, factoryBeans,
  });
  circle.close({ creator, values, factoryBeans });
  return { environment, transformers, views, processors, resolver, values, autowiring, initialization, factoryBeans, destruction, creator };
}

/** The steps of a refresh, and what takes a context through them. */
function assembleSteps(parts: OwnerParts & LookupParts & CreationParts): StepParts {
  const { owners, status, runner, questions, containment, reporter, background, classes, registry, beanTypes, candidates } = parts;
  const { ranks, environment, transformers, views, processors, destruction, creator } = parts;
  const runs = new Runs({ owners, questions, destruction });
  const pass = new Pass(owners.root);
  const hookBeans = new HookBeans({ owners, runner, containment, environment, candidates, ranks, transformers, creator });
  const events = new Events({
    owners, status, runner, background, containment, questions, reporter, classes, beanTypes, candidates, ranks, creator,
  });
  const lifecycle = new PhasedLifecycleProcessor({ owners, runner, containment, beanTypes, candidates, creator, destruction, pass });
  const detector = new ListenerDetector({ runner, beanTypes, events });
  destruction.onLeaving = (entry, instance, ledger) => lifecycle.stopIfStarted(entry, instance, ledger);
  return {
    pass, runs, hookBeans, events, lifecycle,
    scans: new Scans({ owners, runner, containment, registry, views, runs }),
    factoryProcessors: new FactoryProcessors({
      owners, runner, background, containment, reporter, registry, beanTypes, ranks, views, destruction, hookBeans, runs, pass,
    }),
    beanProcessors: new BeanProcessors({ owners, runner, reporter, ranks, processors, creator, hookBeans, pass }, detector),
    singletons: new Singletons({ owners, status, runner, background, containment, registry, beanTypes, candidates, creator, pass }),
  };
}

export function assembleParts(): ContextParts {
  const later = (): ContextParts => all;
  const ownerParts = assembleOwners(later);
  const lookupParts = assembleLookup(ownerParts, later);
  const below = { ...ownerParts, ...lookupParts, ...assembleCreation(ownerParts, lookupParts, later) };
  const all: ContextParts = { ...below, ...assembleSteps(below) };
  return all;
}
