import type { VNode } from 'preact';
import type { PluginReport, PluginState } from '../../main/workbench/protocol';
import type { Tone } from './problem-view';

export function isBroken({ state }: Pick<PluginReport, 'state'>): boolean {
  return state === 'failed' || state === 'blocked';
}

/** How loudly to show the problem of a plugin in this state. */
export function toneOf(state: PluginState): Tone {
  if (state === 'failed') return 'bad';
  return state === 'blocked' ? 'warn' : 'muted';
}

export function StateBadge({ state }: { state: PluginState }): VNode {
  return <span class={`state tone-${state === 'active' ? 'good' : toneOf(state)}`}>{state}</span>;
}
