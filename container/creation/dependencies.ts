// Which beans were given which. A bean never outlives one that it was given.
import type { Entry } from '../definitions/entry';

/** Records that `dependent` was given these beans. Takes the list over. */
export function link(dependent: Entry, dependencies: Entry[]): void {
  if (dependencies.length === 0) return;
  const known = dependent.dependencies;
  const isPlain = !known && dependencies.length < 8 && dependencies.every((each, index) => dependencies.indexOf(each) === index);
  const seen = isPlain ? undefined : new Set(known);
  // The inner beans of a prototype are new each time, and would pile up.
  const added = seen ? dependencies.filter((each) => !seen.has(each) && seen.add(each) && !(each.isInner && !each.instance)) : dependencies;
  for (const dependency of added) {
    if (dependency.registry !== dependent.registry) continue;
    // Its owner has left while the rest of the list was being made.
    if (dependent.creation && dependency.removed && dependency.owner !== undefined && !dependency.isInner) dependent.creation.stale = true;
    if (dependency.dependents) dependency.dependents.push(dependent);
    else dependency.dependents = [dependent];
  }
  dependent.dependencies = known ? known.concat(added) : added.slice();
}

export function unlink(entry: Entry): void {
  for (const dependency of entry.dependencies ?? []) {
    const index = dependency.dependents?.lastIndexOf(entry) ?? -1;
    if (index >= 0) dependency.dependents?.splice(index, 1);
  }
}

/** These entries and all that depend on them, each after its dependents. */
export function dependentsFirst(roots: readonly Entry[]): Entry[] {
  const seen = new Set<Entry>();
  const ordered: Entry[] = [];
  const stack = [{ entry: undefined as Entry | undefined, rest: roots.values() }];
  while (stack.length > 0) {
    const { entry, rest } = stack[stack.length - 1];
    const next = rest.next().value;
    if (!next) {
      stack.pop();
      if (entry) ordered.push(entry);
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ entry: next, rest: (next.dependents ?? []).values() });
    }
  }
  return ordered;
}
