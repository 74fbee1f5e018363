import { Graph, layout } from '@dagrejs/dagre';

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Box = Point & Size;

interface Edge {
  readonly from: string;
  readonly to: string;
}

export interface Layout extends Size {
  readonly boxes: ReadonlyMap<string, Box>;
  /** Where an edge that skips a layer has to pass. An edge that was too costly to route is absent. */
  readonly waypoints: ReadonlyMap<Edge, readonly Point[]>;
}

// Dagre's time grows with the layers that each edge crosses. Past this many crossings, the longest edges are drawn unrouted.
const MOST_CROSSINGS = 500;
const ASPECT_RATIO = 1.6;

function connectedParts(ids: readonly string[], edges: readonly Edge[]): string[][] {
  const partOf = new Map(ids.map((id) => [id, [id]]));
  for (const { from, to } of edges) {
    const [kept, joined] = [partOf.get(from)!, partOf.get(to)!];
    if (kept === joined) continue;
    kept.push(...joined);
    for (const id of joined) partOf.set(id, kept);
  }
  return [...new Set(partOf.values())];
}

function affordable(edges: readonly Edge[]): Edge[] {
  const depths = new Map<string, number>();
  const depthOf = (id: string): number => {
    if (!depths.has(id)) {
      depths.set(id, 0); // Ends a cycle.
      depths.set(id, Math.max(0, ...edges.filter(({ from }) => from === id).map(({ to }) => depthOf(to) + 1)));
    }
    return depths.get(id)!;
  };
  const spanOf = ({ from, to }: Edge): number => Math.abs(depthOf(from) - depthOf(to));
  let crossings = 0;
  return [...edges].sort((a, b) => spanOf(a) - spanOf(b)).filter((edge) => (crossings += spanOf(edge)) <= MOST_CROSSINGS);
}

function layOutPart(ids: readonly string[], sizes: ReadonlyMap<string, Size>, edges: readonly Edge[], gap: number): Layout {
  if (ids.length === 1) {
    return { ...sizes.get(ids[0])!, boxes: new Map([[ids[0], { x: 0, y: 0, ...sizes.get(ids[0])! }]]), waypoints: new Map() };
  }
  // Nodes are known to dagre by number, since it keeps them in plain objects and a plugin may be called "constructor".
  const keys = new Map(ids.map((id, index) => [id, `n${index}`]));
  const own = affordable(edges.filter(({ from }) => keys.has(from)));
  const graph = new Graph().setGraph({ rankdir: 'LR', nodesep: gap, edgesep: gap / 2, ranksep: gap * 3 });
  for (const [id, key] of keys) graph.setNode(key, { ...sizes.get(id)! });
  for (const { from, to } of own) graph.setEdge(keys.get(from)!, keys.get(to)!, {});
  layout(graph);

  const boxOf = (key: string): Box => {
    const { x, y, width, height } = graph.node(key) as Box;
    return { x: x - width / 2, y: y - height / 2, width, height };
  };
  // Dagre's points are the two ends, and then by turns one between layers and one in a layer.
  const waypointsOf = ({ from, to }: Edge): Point[] => {
    const { points } = graph.edge(keys.get(from)!, keys.get(to)!) as { points: Point[] };
    return points.length > 3 ? points.slice(1, -1) : [];
  };
  const { width, height } = graph.graph() as Size;
  return {
    width,
    height,
    boxes: new Map([...keys].map(([id, key]) => [id, boxOf(key)])),
    waypoints: new Map(own.map((edge) => [edge, waypointsOf(edge)])),
  };
}

export function moved<T extends Point>(point: T, by: Point): T {
  return { ...point, x: point.x + by.x, y: point.y + by.y };
}

/** Lays each connected part out from left to right, and sets the parts in rows, in the order of `sizes`. */
export function layOut(sizes: ReadonlyMap<string, Size>, edges: readonly Edge[], gap: number): Layout {
  const parts = connectedParts([...sizes.keys()], edges).map((ids) => layOutPart(ids, sizes, edges, gap));
  const space = gap * 1.5;
  const area = parts.reduce((sum, part) => sum + (part.width + space) * (part.height + space), 0);
  const rowWidth = Math.max(Math.sqrt(area * ASPECT_RATIO), ...parts.map((part) => part.width));

  const whole = { width: 0, height: 0, boxes: new Map<string, Box>(), waypoints: new Map<Edge, readonly Point[]>() };
  let corner: Point = { x: 0, y: 0 };
  for (const part of parts) {
    if (corner.x > 0 && corner.x + part.width > rowWidth) corner = { x: 0, y: whole.height + space };
    for (const [id, box] of part.boxes) whole.boxes.set(id, moved(box, corner));
    for (const [edge, points] of part.waypoints) {
      whole.waypoints.set(
        edge,
        points.map((point) => moved(point, corner)),
      );
    }
    whole.width = Math.max(whole.width, corner.x + part.width);
    whole.height = Math.max(whole.height, corner.y + part.height);
    corner = { x: corner.x + part.width + space, y: corner.y };
  }
  return whole;
}
