import { compareText } from '../plugins/find/plugin-id';
import type { HostServices } from '../host-services';
import type { BeanReport, HostReport, PluginReport } from '../report';
import type { Launch } from '../run/launch';
import type { Runtime } from '../run/runtime';

function pluginReports({ roster, timeline }: Launch): PluginReport[] {
  return roster.entries.map((entry): PluginReport => {
    const { copy: { id, path, bundled, manifest: { displayName, version, description, lazy } }, state, problem } = entry;
    const takesPart = roster.get(id) === entry;
    return {
      id, displayName, version, description, path, bundled, lazy, state,
      ...(problem && { problem }),
      startMs: takesPart ? timeline.costOf(id) : 0,
      dependencies: takesPart ? roster.dependenciesOf(id) : [],
      dependents: takesPart ? roster.dependentsOf(id) : [],
    };
  }).sort((a, b) => compareText(a.id, b.id));
}

function beanReports({ context }: Runtime): BeanReport[] {
  const beans = context.internals.describeBeans();
  const dependents = new Map(beans.map(({ name }) => [name, [] as string[]]));
  for (const { name, dependencies } of beans) for (const dependency of dependencies) dependents.get(dependency)?.push(name);
  return beans.map(({ owner, name, ...rest }) => ({ name, plugin: owner ?? null, ...rest, dependents: dependents.get(name)! }));
}

function contributionReports(runtime: Runtime | undefined): Pick<HostReport, 'commands' | 'views' | 'settings'> {
  if (!runtime) return { commands: [], views: [], settings: [] };
  const { commands, views, forms } = runtime.contributions;
  return {
    commands: commands.map(({ report }) => report),
    views: [...views],
    settings: forms.map((form) => runtime.settings.report(form)),
  };
}

export function buildReport({ events, home, pluginFolders, options, notices }: HostServices, launch: Launch | undefined): HostReport {
  const runtime = launch?.runtime;
  return {
    seq: events.seq,
    status: launch?.status ?? 'starting',
    home: home.path,
    pluginFolders,
    safeMode: options.safeMode ?? false,
    startMs: launch?.timeline.ms ?? 0,
    plugins: launch ? pluginReports(launch) : [],
    beans: runtime ? beanReports(runtime) : [],
    skippedBeans: runtime?.context.internals.skippedBeans().map(({ owner, ...rest }) => ({ ...rest, plugin: owner ?? null })) ?? [],
    warnings: notices.warnings,
    errors: notices.errors,
    ...contributionReports(launch?.status === 'running' ? runtime : undefined),
  };
}
