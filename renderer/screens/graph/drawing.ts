import { shortName } from '../../text/paths';
import type { BeanNode, GraphModel, Link, PluginNode } from './graph-model';
import { layOut, moved, type Box, type Layout, type Point, type Size } from './layered-layout';

export interface Arrow extends Link {
  readonly path: string;
}

export interface Drawing extends Size {
  readonly plugins: readonly { node: PluginNode; box: Box; beans: readonly { node: BeanNode; box: Box }[] }[];
  readonly arrows: readonly Arrow[];
}

const CLOSED: Size = { width: 200, height: 52 };
const PADDING = 12;
const BEAN_HEIGHT = 28;
const CHARACTER_WIDTH = 7;
const CLEARANCE = 7;

function beanSize({ name, note = '' }: BeanNode, plugin: string): Size {
  return { width: Math.min(260, 28 + CHARACTER_WIDTH * `${shortName(name, plugin)} ${note}`.length), height: BEAN_HEIGHT };
}

function side(box: Box, which: 'left' | 'right'): Point {
  return { x: box.x + (which === 'right' ? box.width : 0), y: box.y + Math.min(box.height, CLOSED.height) / 2 };
}

/** Waypoints that lift a line which the layout did not route over the boxes in its way, lest it seem to end in them. */
function detour(from: Box, to: Box, others: Iterable<Box>): Point[] {
  const [start, end] = [side(from, 'right'), side(to, 'left')];
  const heightAt = (x: number): number => start.y + ((end.y - start.y) * (x - start.x)) / (end.x - start.x);
  const isInTheWay = ({ x, y, width, height }: Box): boolean => {
    const heights = [heightAt(x), heightAt(x + width)];
    return (
      x > start.x && x + width < end.x && Math.max(...heights) > y - CLEARANCE && Math.min(...heights) < y + height + CLEARANCE
    );
  };
  const boxes = [...others].filter(isInTheWay);
  if (boxes.length === 0) return [];
  const y = Math.min(...boxes.map((box) => box.y)) - CLEARANCE;
  return [
    { x: Math.min(...boxes.map((box) => box.x)), y },
    { x: Math.max(...boxes.map((box) => box.x + box.width)), y },
  ];
}

/** A smooth line that leaves and arrives level. It leaves on the right, unless its target lies wholly to the left. */
function curve(from: Box, to: Box, waypoints: readonly Point[]): string {
  const backwards = to.x + to.width < from.x;
  const [start, ...rest] = [side(from, backwards ? 'left' : 'right'), ...waypoints, side(to, backwards ? 'right' : 'left')];
  const bends = rest.map((point, index) => {
    const previous = index === 0 ? start : rest[index - 1];
    const reach = Math.max(12, Math.abs(point.x - previous.x) / 2) * (backwards ? -1 : 1);
    return `C${previous.x + reach} ${previous.y} ${point.x - reach} ${point.y} ${point.x} ${point.y}`;
  });
  return `M${start.x} ${start.y}${bends.join('')}`;
}

/** Places the beans of each open plugin, then the plugins, each as large as its beans need. */
export function draw(model: GraphModel): Drawing {
  const insides = new Map<string, Layout>();
  const sizes = new Map<string, Size>();
  for (const { id, beans, links } of model.plugins) {
    const inside = layOut(new Map(beans.map((bean) => [bean.id, beanSize(bean, id)])), links, 10);
    insides.set(id, inside);
    const open = {
      width: Math.max(CLOSED.width, inside.width + 2 * PADDING),
      height: CLOSED.height + inside.height + 2 * PADDING,
    };
    sizes.set(id, beans.length > 0 ? open : CLOSED);
  }
  const outside = layOut(sizes, model.links, 22);

  const arrows: Arrow[] = [];
  const plugins = model.plugins.map((node) => {
    const [box, inside] = [outside.boxes.get(node.id)!, insides.get(node.id)!];
    const corner = { x: box.x + PADDING, y: box.y + CLOSED.height + PADDING };
    const boxOf = (id: string): Box => moved(inside.boxes.get(id)!, corner);
    for (const link of node.links) {
      const waypoints = (inside.waypoints.get(link) ?? []).map((point) => moved(point, corner));
      arrows.push({ ...link, path: curve(boxOf(link.from), boxOf(link.to), waypoints) });
    }
    return { node, box, beans: node.beans.map((bean) => ({ node: bean, box: boxOf(bean.id) })) };
  });

  // Between two open plugins, arrows from bean to bean say more than one from plugin to plugin.
  const beans = new Map(
    plugins.flatMap(({ node, beans: own }) => own.map((bean) => [bean.node.id, { ...bean, plugin: node.id }] as const)),
  );
  const beanBoxes = [...beans.values()].map(({ box }) => box);
  const explained = new Set<string>();
  for (const from of beans.values()) {
    for (const name of new Set(from.node.bean?.dependencies)) {
      const to = beans.get(name);
      if (!to || to.plugin === from.plugin) continue;
      explained.add(`${from.plugin} ${to.plugin}`);
      arrows.push({
        from: from.node.id,
        to: name,
        failing: false,
        path: curve(from.box, to.box, detour(from.box, to.box, beanBoxes)),
      });
    }
  }
  for (const link of model.links.filter(({ from, to }) => !explained.has(`${from} ${to}`))) {
    const [from, to] = [outside.boxes.get(link.from)!, outside.boxes.get(link.to)!];
    arrows.push({ ...link, path: curve(from, to, outside.waypoints.get(link) ?? detour(from, to, outside.boxes.values())) });
  }
  return { width: outside.width, height: outside.height, plugins, arrows };
}
