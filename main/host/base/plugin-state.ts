import type { PluginState } from '../report';

/** It was meant to run and does not, through its own fault or another's. */
export const hasFailed = ({ state }: { state: PluginState }): boolean => state === 'failed' || state === 'blocked';
