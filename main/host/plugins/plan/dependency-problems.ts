import { didYouMean, type Problem, type SourcePosition } from '../../../../container';
import type { PathStep } from '../../../../container/hosting';

export function missingProblem(
  id: string,
  wanted: string,
  range: string,
  installed: Iterable<string>,
  position?: SourcePosition,
): Problem {
  return {
    code: 'missing-dependency',
    summary: `Plugin "${id}" needs "${wanted}"${range === '*' ? '' : ` ${range}`}, which is not installed.${didYouMean(wanted, installed)}`,
    position,
    fix: `install the plugin "${wanted}". If it is an npm package, it belongs in the top-level "dependencies" and in node_modules.`,
  };
}

export function versionProblem(id: string, wanted: string, range: string, found: string, position?: SourcePosition): Problem {
  return {
    code: 'dependency-version',
    summary: `Plugin "${id}" needs "${wanted}" ${range}, but version ${found} is installed.`,
    position,
    fix: `install a version of "${wanted}" in the range ${range}, or a version of "${id}" that works with ${found}.`,
  };
}

export function unusedOptionalProblem(
  id: string,
  wanted: string,
  range: string,
  found: string,
  position?: SourcePosition,
): Problem {
  const summary = `Plugin "${id}" runs without its optional dependency "${wanted}": it takes ${range}, but version ${found} is installed.`;
  return { ...versionProblem(id, wanted, range, found, position), code: 'optional-dependency-version', summary };
}

/** `cycle` is shared by all its members, so that a long one costs no more than its length. */
export function cycleProblem(id: string, cycle: readonly PathStep[], position?: SourcePosition): Problem {
  const names = cycle.length > 12 ? `${cycle.length - 1} plugins` : `plugins: ${cycle.map(({ name }) => name).join(' -> ')}`;
  return {
    code: 'plugin-cycle',
    summary: `Plugin "${id}" is caught in a cycle of ${names}.`,
    position,
    path: cycle,
    fix: 'move what they share into a plugin of its own, or make one of the dependencies optional.',
  };
}

/** Why `id` cannot start. `cause` is the plugin at the far end, when `by` is itself only blocked. */
export function blockedProblem(id: string, by: string, state: 'failed' | 'disabled', cause = by): Problem {
  const fate = state === 'failed' ? 'failed' : 'is disabled';
  const through = cause === by ? '' : `is blocked by "${cause}", which `;
  return {
    code: 'blocked',
    summary: `Plugin "${id}" is blocked by "${by}", which ${through}${fate}.`,
    fix: state === 'failed' ? `get "${cause}" to start. Its own problem says how.` : `enable "${cause}".`,
  };
}
