import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Icon } from '../../components/icon';
import { toneOf } from '../../components/state-badge';
import { navigate } from '../../state/route';
import { count } from '../../text/format';
import { shortName } from '../../text/paths';
import { draw, type Arrow } from './drawing';
import type { BeanNode, GraphModel, PluginNode } from './graph-model';
import type { Box } from './layered-layout';
import { PanZoom } from './pan-zoom';

export interface GraphPictureProps {
  model: GraphModel;
  query: string;
  selectedBean: string;
  onToggle(pluginId: string): void;
  onSelectBean(name: string): void;
}

const place = ({ x, y, width, height }: Box): Record<string, string> => ({
  left: `${x}px`,
  top: `${y}px`,
  width: `${width}px`,
  height: `${height}px`,
});
const classes = (...names: (string | false | undefined)[]): string => names.filter(Boolean).join(' ');

function describePlugin({ plugin, beanCount, faultyCount, beans }: PluginNode): string {
  if (plugin.state === 'failed' && plugin.problem) return `failed: ${plugin.problem.code}`;
  if (plugin.state !== 'active') return plugin.state;
  if (faultyCount > 0) return `${count(faultyCount, 'bean')} cannot start`;
  return beans.length > 0 && beans.length < beanCount
    ? `${beans.length} of ${count(beanCount, 'bean')}`
    : count(beanCount, 'bean');
}

function PluginBox({ node, box, onToggle }: { node: PluginNode; box: Box; onToggle(): void }): VNode {
  const { id, plugin, canOpen, matched } = node;
  const open = node.beans.length > 0;
  const tone = node.faultyCount > 0 ? 'warn' : toneOf(plugin.state);
  return (
    <div
      class={classes('node', `tone-${tone}`, open && 'open', matched && 'matched', plugin.state === 'disabled' && 'absent')}
      style={place(box)}
    >
      <button
        type="button"
        data-node={id}
        title={plugin.problem?.summary}
        aria-expanded={canOpen ? open : undefined}
        onClick={canOpen ? onToggle : () => navigate('plugins', { id })}
      >
        <Icon name={canOpen ? (open ? 'down' : 'right') : 'plugins'} />
        <strong class="clip">{id}</strong> <span class="clip toned">{describePlugin(node)}</span>
      </button>
    </div>
  );
}

function BeanBox({
  node,
  box,
  plugin,
  selected,
  onSelect,
}: {
  node: BeanNode;
  box: Box;
  plugin: string;
  selected: boolean;
  onSelect(): void;
}): VNode {
  const { id, name, bean, note, matched, faulty } = node;
  return (
    <button
      type="button"
      class={classes(
        'bean-node clip',
        (!bean || faulty) && 'failing',
        (note !== undefined || bean?.created === false) && 'absent',
        matched && 'matched',
      )}
      style={place(box)}
      data-node={id}
      title={name}
      aria-pressed={bean && selected}
      onClick={bean ? onSelect : () => navigate('plugins', { id: plugin })}
    >
      {shortName(name, plugin)}
      {note && ` (${note})`}
    </button>
  );
}

function Arrows({ arrows, pointedAt }: { arrows: readonly Arrow[]; pointedAt: string }): VNode {
  const lookOf = ({ from, to, failing }: Arrow): string =>
    failing ? 'failing' : from === pointedAt || to === pointedAt ? 'lit' : 'plain';
  return (
    <svg class="arrows" aria-hidden="true">
      {['plain', 'lit', 'failing'].map((look) => (
        <g key={look} class={`arrow-${look}`}>
          <marker
            id={`head-${look}`}
            viewBox="0 0 8 8"
            refX="7"
            refY="4"
            markerWidth="8"
            markerHeight="8"
            markerUnits="userSpaceOnUse"
            orient="auto"
          >
            <path d="M0 0.5L8 4 0 7.5z" />
          </marker>
          {arrows
            .filter((arrow) => lookOf(arrow) === look)
            .map(({ from, to, path }) => (
              <path key={`${from} ${to}`} d={path} marker-end={`url(#head-${look})`} />
            ))}
        </g>
      ))}
    </svg>
  );
}

export function GraphPicture({ model, query, selectedBean, onToggle, onSelectBean }: GraphPictureProps): VNode {
  const drawing = useMemo(() => draw(model), [model]);
  const [pointedAt, setPointedAt] = useState('');
  const point = ({ target }: Event): void =>
    setPointedAt((target as Element).closest<HTMLElement>('[data-node]')?.dataset.node ?? '');
  return (
    <PanZoom size={drawing} subject={query}>
      <div onPointerOver={point} onPointerLeave={point} onFocusIn={point}>
        {drawing.plugins.map(({ node, box, beans }) => (
          <div key={node.id}>
            <PluginBox node={node} box={box} onToggle={() => onToggle(node.id)} />
            {beans.map((bean) => (
              <BeanBox
                key={bean.node.id}
                {...bean}
                plugin={node.id}
                selected={bean.node.id === selectedBean}
                onSelect={() => onSelectBean(bean.node.id)}
              />
            ))}
          </div>
        ))}
        <Arrows arrows={drawing.arrows} pointedAt={pointedAt || selectedBean} />
      </div>
    </PanZoom>
  );
}
