import { ContainerError, type Problem } from '../../../../container';
import type { PluginOrigin } from '../../install-report';
import type { PluginCopy } from '../find/plugin-copy';
import { readPlugin } from '../find/read-plugin';
import type { Extractor } from './extract';
import type { Job } from './job';
import { plainProblem } from './problems';

export interface Gathering {
  readonly job: Job;
  readonly scratch: string;
  readonly hostVersion: string;
}

/** A plugin that is here, perhaps still without its packages. */
export interface Fetched {
  readonly copy: PluginCopy;
  readonly origin: PluginOrigin;
  /** The registry that was named for it, and so for what it needs. Unlike the origin's, it may hold a password. */
  readonly registry: string | undefined;
  readonly extractor: Extractor;
  readonly cautions: readonly Problem[];
}

/** The problem of a download, without its place in the scratch folder, which will be gone when the user reads of it. */
export function downloadError(problem: Problem, path: string, name: string): ContainerError {
  const summary = problem.summary.includes(path) ? problem.summary.replaceAll(path, () => name) : `${name}: ${problem.summary}`;
  return new ContainerError(plainProblem({ ...problem, summary }));
}

/** Reads a downloaded folder or file, which messages call `name`. */
export function readDownloaded(path: string, name: string, hostVersion: string): Promise<PluginCopy> {
  return readPlugin(path, { hostVersion }).catch((thrown) => {
    throw thrown instanceof ContainerError ? downloadError(thrown.problem, path, name) : thrown;
  });
}
