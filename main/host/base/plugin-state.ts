import type { PluginState } from '../report';

/** It was meant to run and does not, through its own fault or another's. */
export const hasFailed = ({ state }: { state: PluginState }): boolean => state === 'failed' || state === 'blocked';

/** The fault lies with the machine, so every plugin that meets it has the same problem, and a person needs to read it only once. */
export const isSharedProblem = (problem: { code: string } | undefined): boolean => problem?.code === 'compiler-unavailable';
