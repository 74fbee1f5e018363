// Nodes are the numbers from 0, and `edges[n]` lists what n needs. Nothing here recurses, so a chain may be of any length.
export type Edges = readonly (readonly number[])[];

/** Groups of nodes that all reach each other (Tarjan). A group comes after every group that it needs. */
export function connectedGroups(edges: Edges): number[][] {
  const groups: number[][] = [];
  const visitedAt = new Int32Array(edges.length);
  const lowest = new Int32Array(edges.length);
  const nextEdge = new Int32Array(edges.length);
  const grouped = new Uint8Array(edges.length);
  const open: number[] = [];
  let clock = 0;
  for (let start = 0; start < edges.length; start++) {
    const trail = visitedAt[start] ? [] : [start];
    while (trail.length) {
      const node = trail[trail.length - 1];
      if (!visitedAt[node]) {
        visitedAt[node] = lowest[node] = ++clock;
        open.push(node);
      }
      if (nextEdge[node] < edges[node].length) {
        const next = edges[node][nextEdge[node]];
        if (!visitedAt[next]) {
          trail.push(next);
          continue;
        }
        if (!grouped[next]) lowest[node] = Math.min(lowest[node], lowest[next]);
        nextEdge[node]++;
        continue;
      }
      trail.pop();
      if (lowest[node] !== visitedAt[node]) continue;
      const group = open.splice(open.lastIndexOf(node));
      for (const member of group) grouped[member] = 1;
      groups.push(group);
    }
  }
  return groups;
}

/** A shortest way from `start` back to itself through `group`, without the repeat at its end. */
export function cycleThrough(start: number, edges: Edges, group: ReadonlySet<number>): number[] {
  const cameFrom = new Map<number, number | undefined>([[start, undefined]]);
  for (const node of cameFrom.keys()) {
    for (const next of edges[node]) {
      if (next === start) {
        const cycle: number[] = [];
        for (let step: number | undefined = node; step !== undefined; step = cameFrom.get(step)) cycle.push(step);
        return cycle.reverse();
      }
      if (group.has(next) && !cameFrom.has(next)) cameFrom.set(next, node);
    }
  }
  return [];
}

class MinHeap {
  private readonly items: number[] = [];

  push(item: number): void {
    let at = this.items.length;
    for (; at > 0 && this.items[(at - 1) >> 1] > item; at = (at - 1) >> 1) this.items[at] = this.items[(at - 1) >> 1];
    this.items[at] = item;
  }

  pop(): number | undefined {
    const { items } = this;
    const least = items[0];
    const last = items.pop();
    if (last === undefined || items.length === 0) return last;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && items[child + 1] < items[child]) child++;
      if (items[child] >= last) break;
      items[at] = items[child];
    }
    items[at] = last;
    return least;
  }
}

/** Every node after those that it needs, and otherwise the lowest first. There must be no cycle. */
export function dependencyOrder(edges: Edges): number[] {
  const waitingFor = edges.map((needs) => needs.length);
  const neededBy = edges.map((): number[] => []);
  const ready = new MinHeap();
  edges.forEach((needs, node) => {
    if (needs.length === 0) ready.push(node);
    for (const need of needs) neededBy[need].push(node);
  });
  const order: number[] = [];
  for (let node = ready.pop(); node !== undefined; node = ready.pop()) {
    order.push(node);
    for (const dependent of neededBy[node]) if (--waitingFor[dependent] === 0) ready.push(dependent);
  }
  return order;
}
