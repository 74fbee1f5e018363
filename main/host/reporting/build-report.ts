import type { SourcePosition } from '../../../container';
import { positionInArchives } from '../plugins/find/archives/places';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { compareText } from '../plugins/find/plugin-id';
import { chooseCopies } from '../plugins/find/shadowing';
import type { HostParts } from '../host-parts';
import type { BeanReport, HostReport, PluginReport } from '../report';
import type { HostedContext } from '../run/hosted-context';
import type { Roster } from '../run/roster';
import type { Notices } from './notices';

/** One copy for each id. Of an id that safe mode holds back, it is the one that would run. */
function leadingCopies(roster: Roster): Set<PluginCopy> {
  const chosen = roster.plugins().map(({ copy }) => copy);
  const ids = new Set(chosen.map(({ id }) => id.toLowerCase()));
  const heldBack = roster.entries.map(({ copy }) => copy).filter(({ id }) => !ids.has(id.toLowerCase()));
  return new Set([...chosen, ...chooseCopies(heldBack).chosen]);
}

function pluginReports({ roster, timeline }: HostedContext, notices: Notices): PluginReport[] {
  const leading = leadingCopies(roster);
  return roster.entries.map((entry): PluginReport => {
    const { copy: { id, path, bundled, manifest: { displayName, version, description, lazy } }, state, problem } = entry;
    const takesPart = roster.get(id) === entry;
    return {
      id, displayName, version, description, path, bundled, lazy, state,
      ...(!leading.has(entry.copy) && { spare: true }),
      ...(problem && { problem: notices.describe(problem) }),
      startMs: takesPart ? timeline.costOf(id) : 0,
      dependencies: takesPart ? roster.dependenciesOf(id) : [],
      dependents: takesPart ? roster.dependentsOf(id) : [],
    };
  }).sort((a, b) => compareText(a.id, b.id));
}

function beanReports({ internals }: HostedContext): BeanReport[] {
  const beans = internals.describeBeans();
  const dependents = new Map(beans.map(({ name }) => [name, [] as string[]]));
  for (const { name, dependencies } of beans) for (const dependency of dependencies) dependents.get(dependency)?.push(name);
  return beans.map(({ owner, name, ...rest }) => ({ name, plugin: owner ?? null, ...rest, dependents: dependents.get(name)! }));
}

function contributionReports(hosted: HostedContext | undefined): Pick<HostReport, 'commands' | 'views' | 'settings'> {
  if (!hosted) return { commands: [], views: [], settings: [] };
  const { commands, views, forms } = hosted.contributions;
  return {
    commands: commands.map(({ report }) => report),
    views: [...views],
    settings: forms.map((form) => hosted.settings.report(form)),
  };
}

export function buildReport(parts: HostParts, hosted: HostedContext | undefined): HostReport {
  const { events, home, pluginFolders, options, notices } = parts;
  const open = hosted?.status === 'closed' ? undefined : hosted;
  const placed = <T extends { readonly position?: SourcePosition }>(bean: T): T =>
    (bean.position && notices.archives.length > 0 ? { ...bean, position: positionInArchives(bean.position, notices.archives) } : bean);
  return {
    seq: events.seq,
    status: hosted?.status ?? 'starting',
    home: home.path,
    pluginFolders,
    safeMode: options.safeMode ?? false,
    startMs: hosted?.timeline.ms ?? 0,
    plugins: hosted ? pluginReports(hosted, notices) : [],
    beans: open ? beanReports(open).map(placed) : [],
    skippedBeans: open?.internals.skippedBeans().map(({ owner, ...rest }) => placed({ ...rest, plugin: owner ?? null })) ?? [],
    warnings: notices.warnings,
    errors: notices.errors,
    ...contributionReports(hosted?.status === 'running' ? hosted : undefined),
  };
}
