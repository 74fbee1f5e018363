import { mkdirSync, mkdtempSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Problem } from '../../../../container';
import type { PluginCopy } from '../../../host/plugins/find/plugin-copy';
import { folderNameOf, sameId } from '../../../host/plugins/find/plugin-id';
import { pluginEndingOf } from '../../../host/plugins/find/file-names';
import { chooseCopies } from '../../../host/plugins/find/shadowing';
import type { PluginHostOptions } from '../../../host/host-options';
import type { ReportedProblem } from '../../../host/report';
import { createLink } from '../../../host/storage/links';
import { Places } from '../places';
import { trialStart } from '../trial';

type Trialled = Pick<PluginCopy, 'id' | 'path' | 'form'>;

export interface Verdict {
  readonly problem: Problem | undefined;
  readonly warnings: readonly ReportedProblem[];
}

async function startTogether(plugins: readonly Trialled[], scratch: string, options: PluginHostOptions): Promise<Verdict> {
  const home = mkdtempSync(join(scratch, 'home-'));
  mkdirSync(join(home, 'plugins'));
  const links = plugins.map(({ id, path, form }) => {
    const link = join(home, 'plugins', folderNameOf(id) + (form === 'folder' ? '' : pluginEndingOf(basename(path))));
    createLink(path, link);
    return link;
  });
  const report = await trialStart({ ...options, home, pluginFolders: undefined, safeMode: false }, [plugins[0].id]);
  const { id, problem } = report.plugins.find(({ path }) => path === links[0]) ?? {};
  // A library has no beans, and nothing that imports it, when it is tried alone.
  const latent = report.faults[0].latent.find(({ code }) => code !== 'no-beans');
  return { problem: problem ?? latent, warnings: report.warnings.filter(({ plugin }) => plugin === id) };
}

/** Starts a plugin in a home of its own below `scratch`. The installed plugins join it only if it cannot do without them. */
export async function tryPlugin(plugin: Trialled, scratch: string, options: PluginHostOptions): Promise<Verdict> {
  const alone = await startTogether([plugin], scratch, options);
  if (!alone.problem) return alone;
  const installed = (await new Places(options).copies()).filter(
    ({ id, bundled, problem }) => !bundled && !problem && !sameId(id, plugin.id),
  );
  return installed.length ? startTogether([plugin, ...chooseCopies(installed).chosen], scratch, options) : alone;
}
