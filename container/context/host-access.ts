import type { Problem } from '../base/errors/problem';
import { FIX_THE_THROW } from '../base/errors/thrown';
import { blameOf } from '../owners/blame';
import type { Container } from './container';
import type { Steps } from '../owners/runner';
import { findWiringErrors, wiringOf } from '../lookup/wiring-check';
import { formatType } from '../metadata/types';
import type { Entry } from '../definitions/entry';
import { ClassPathBeanDefinitionScanner } from '../features/scanning/scanner';
import type { ContextInternals, Owner } from './context-internals';
import type { Refresh } from './refresh';
import type { BeanDescription } from '../owners/supervisor';

function describeBean(container: Container, entry: Entry, aliases: ReadonlyMap<string, string[]>): BeanDescription {
  const type = container.beanTypes.tryOf(entry);
  const { scope, lazyInit = false, primary = false, role = 'application', description } = type?.definition ?? entry.definition;
  const shown = (type?.products?.length ? type.products : type?.instanceTypes)?.findLast(({ kind }) => kind !== 'unknown');
  // Wiring may read a decorator argument that only running its module can tell, which must not happen in the middle of a start.
  const dependencies =
    entry.dependencies ?? (entry.instance === undefined && container.state === 'active' ? wiringOf(entry).dependencies : []);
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
    history: container.registry.journal.historyOf(entry),
  };
}

function addOwner(life: Refresh, owner: Owner): void {
  const { container } = life;
  const { id, location, lazy, classes } = owner;
  container.owners.set(id, { id, location, lazy, classes, rank: container.owners.size + 1, entries: [], evicted: false });
  const fallback = (): Problem => ({ code: 'invalid-configuration', summary: 'Reading its classes threw', fix: FIX_THE_THROW });
  const register = (): unknown => new ClassPathBeanDefinitionScanner(container.factoryOf(id)).registerAll(classes, null);
  life.registrations.push(() => container.isolation.attempt(id, fallback, register));
}

function* checkWiring(life: Refresh): Steps {
  const { container } = life;
  const { isolation, registry, factoryBeans } = container;
  isolation.isActive = true;
  try {
    for (let evictions = -1; evictions !== isolation.evictions;) {
      ({ evictions } = isolation);
      if (factoryBeans.hasUnprobed()) yield* factoryBeans.probeAll();
      for (const error of findWiringErrors(registry.inOrder())) {
        const owner = blameOf(error)?.owner;
        if (owner === undefined) container.warn(owner, error.problem);
        else isolation.evict(owner, error);
      }
      yield* life.recover(false);
    }
  } finally {
    isolation.isActive = false;
  }
}

export function internalsOf(life: Refresh): ContextInternals {
  const { container, events } = life;
  const { runner, registry } = container;
  return {
    useClassPath: (classPath) => container.useClassPath(classPath),
    supervise: (supervisor) => void (runner.supervisor = supervisor),
    observe: (listener) => void (container.observer = listener),
    onWarning: (listener) => void (container.onWarning = listener),
    onPublish: (listener) => void (events.onPublish = listener),
    addOwner: (owner) => addOwner(life, owner),
    provide: (type, valueFor) => void life.provided.set(type, valueFor),
    environmentOf: (owner) => container.environmentOf(owner),
    runAs: (owner, work) => runner.runAs(owner, work),
    ownerOf: (name) => registry.find(name, undefined)?.owner,
    checkWiring: () => runner.runBounded(checkWiring(life)),
    currentPosition() {
      const entry = runner.interrupted?.entry ?? container.calling;
      return entry && { bean: entry.name, position: entry.position };
    },
    abandon: (culprit) => runner.runBounded(life.destroyBeans((entry) => culprit !== undefined && entry.owner === culprit)),
    describeBeans() {
      const aliases = new Map<string, string[]>();
      for (const alias of registry.aliases.names) {
        const name = registry.aliases.canonical(alias);
        aliases.set(name, [...(aliases.get(name) ?? []), alias]);
      }
      return registry.inOrder().filter((entry) => !entry.isPlumbing).map((entry) => describeBean(container, entry, aliases));
    },
    skippedBeans: () => [...container.skipped.values()]
      .filter(({ owner }) => !container.isolation.isEvicted(owner))
      .map(({ name, owner, type, position, reason }) => ({ name, owner, type, position, reason })),
  };
}
