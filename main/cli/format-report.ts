import { hasFailed, isSharedProblem } from '../host/base/plugin-state';
import type { HostReport } from '../host/report';
import { formatTable } from './table';

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** Names and messages come from plugins, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function summaryOf({ plugins, beans, warnings, startMs }: HostReport): string {
  const states = ['active', 'failed', 'blocked', 'disabled', 'shadowed']
    .map((state) => ({ state, number: plugins.filter((plugin) => plugin.state === state).length }))
    .filter(({ number }) => number > 0)
    .map(({ state, number }) => `${number} ${state}`);
  const warned = warnings.length > 0 ? `, ${count(warnings.length, 'warning')}` : '';
  const found = `${count(plugins.length, 'plugin')} (${states.join(', ')}), ${count(beans.length, 'bean')}`;
  return `${found}${warned}, started in ${Math.round(startMs)} ms.`;
}

function failuresOf({ plugins }: HostReport): string[] {
  const failures = plugins.filter(hasFailed);
  const sharing = failures.filter(({ problem }) => isSharedProblem(problem));
  return failures.flatMap((plugin) => {
    const named = sharing.includes(plugin) ? sharing : [plugin];
    if (named[0] !== plugin) return [];
    return `${named.map(({ id }) => id).join(', ')} ${plugin.state === 'failed' ? 'failed' : 'is blocked'}:\n${plugin.problem?.message}`;
  });
}

/** How a start went, for a terminal: each plugin, then each problem in full. */
export function formatReport(report: HostReport): string {
  const { plugins, beans, warnings, pluginFolders } = report;
  const beanCounts = new Map<string | null, number>();
  for (const { plugin } of beans) beanCounts.set(plugin, (beanCounts.get(plugin) ?? 0) + 1);
  const rows = plugins.map(({ id, version, state, path, bundled, problem }) =>
    [id, version, state, state === 'active' ? count(beanCounts.get(id) ?? 0, 'bean') : '', bundled && !problem ? '(bundled)' : path]);
  return printable([
    ...(plugins.length > 0 ? [formatTable(rows)] : []),
    ...failuresOf(report),
    ...warnings.map(({ plugin, message }) => `Warning${plugin === null ? '' : ` for ${plugin}`}:\n${message}`),
    plugins.length > 0 ? summaryOf(report) : `No plugins. Drop one in ${pluginFolders[0]}, or make one with "beanhost create NAME".`,
  ].join('\n\n'));
}
