import type { Entry } from '../definitions/entry';
import { historyOf } from '../definitions/history';
import { formatType } from '../metadata/types';
import { HOSTED } from '../owners/policy';
import type { BeanDescription } from '../owners/supervisor';
import { destroyBeans } from './closing';
import type { ContextInternals } from './context-internals';
import type { ContextParts } from './parts';
import type { Refresher } from './refresh';

function describeBean({ status, beanTypes, wiring }: ContextParts, entry: Entry, aliases: ReadonlyMap<string, string[]>): BeanDescription {
  const type = beanTypes.tryOf(entry);
  const { scope, lazyInit = false, primary = false, role = 'application', description } = type?.definition ?? entry.definition;
  const shown = (type?.products?.length ? type.products : type?.instanceTypes)?.findLast(({ kind }) => kind !== 'unknown');
  // Wiring may read a decorator argument that only running its module can tell, which must not happen in the middle of a start.
  const dependencies =
    entry.dependencies ?? (entry.instance === undefined && status.state === 'active' ? wiring.wiringOf(entry).dependencies : []);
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

export function internalsOf(refresher: Refresher): ContextInternals {
  const { parts } = refresher;
  const { owners, runner, questions, reporter, environment, registry, skipped, views, events, scans } = parts;
  return {
    useClassPath: (classPath) => refresher.useClassPath(classPath),
    supervise(supervisor) {
      owners.policy = HOSTED;
      runner.supervisor = reporter.supervisor = supervisor;
      environment.keepBooks({ owners, questions });
    },
    observe: (listener) => void (reporter.observer = listener),
    onWarning: (listener) => void (reporter.onWarning = listener),
    onPublish: (listener) => void (events.onPublish = listener),
    addOwner(owner) {
      owners.add(owner);
      scans.addForOwner(owner);
    },
    provide: (type, valueFor) => void refresher.provided.set(type, valueFor),
    environmentOf: (owner) => views.environmentOf(owner),
    ledgerOf: (owner) => owners.get(owner)?.ledger,
    ledgerOfCaller: (owner) => owners.get(owner) && owners.ledgerOfCaller(owner),
    ownerOf: (name) => registry.names.find(name, undefined)?.owner,
    checkWiring: () => runner.runBounded(refresher.checkWiring()),
    currentPosition() {
      const entry = runner.interrupted?.entry ?? runner.calling;
      return entry && { bean: entry.name, position: entry.position };
    },
    abandon: (culprit) => runner.runBounded(destroyBeans(parts, (entry) => culprit !== undefined && entry.owner === culprit)),
    describeBeans() {
      const { names } = registry;
      const aliases = new Map<string, string[]>();
      for (const alias of names.aliases.names) {
        const name = names.aliases.canonical(alias);
        aliases.set(name, [...(aliases.get(name) ?? []), alias]);
      }
      return names.inOrder().filter((entry) => !entry.isPlumbing).map((entry) => describeBean(parts, entry, aliases));
    },
    skippedBeans: () => skipped.all.map(({ name, owner, type, position, reason }) => ({ name, owner, type, position, reason })),
  };
}
