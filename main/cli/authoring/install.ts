import { ContainerError } from '../../../container';
import { type InstalledPlugin, installPlugin, previewInstall } from '../../host/plugins/install/install';
import { hasFailed } from '../../host/base/plugin-state';
import type { HostReport } from '../../host/report';
import { newFault } from '../../host/run/faults';
import { VERSION } from '../../host/base/version';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { Places, printWarning } from './places';
import { trialStart, type TrialReport } from './trial';

const activeIds = (report?: HostReport): string[] =>
  report?.plugins.filter(({ state }) => state === 'active').map(({ id }) => id) ?? [];

function refuseBadUpdate({ id, replaces }: InstalledPlugin, before: TrialReport | undefined, after: TrialReport): void {
  const problem = before && newFault(before.faults, after.faults);
  if (!problem) return;
  throw new ContainerError({
    ...problem,
    summary: `The update of "${id}" does not start, so version ${replaces} stays. ${problem.summary}`,
  });
}

export const installCommand: CliCommand = {
  summary: 'install or update a plugin from a folder, a file or an archive',
  arguments: ['PATH'],
  async run({ hostOptions, positionals: [source] }) {
    const { home, folders, bundledFolder } = new Places(hostOptions);
    const options = { home, folder: folders[0], bundledFolder, hostVersion: VERSION };
    const { id, replaces } = await previewInstall(source, options);
    const isTried = !hostOptions.safeMode;
    const before = replaces === undefined || !isTried ? undefined : await trialStart(hostOptions, id);
    let after: TrialReport | undefined;
    const verify = async (installed: InstalledPlugin): Promise<void> =>
      refuseBadUpdate(installed, before, (after = await trialStart(hostOptions, id)));
    const { version, path } = await installPlugin(source, { ...options, verify: isTried ? verify : undefined });
    printResult(`Installed ${id} ${version}${replaces === undefined ? '' : `, in place of ${replaces},`} at ${path}`);
    // A first install stays even if it cannot start yet, since what it needs may be installed next.
    const wereActive = new Set(activeIds(before));
    for (const plugin of after?.plugins ?? []) {
      const newlyLost = wereActive.has(plugin.id) && hasFailed(plugin);
      if (plugin.problem && (plugin.path === path || newlyLost)) printWarning(plugin.problem);
    }
    for (const fault of after?.faults.latent ?? []) if (fault.code !== 'no-beans') printWarning(fault);
    after?.warnings.filter(({ plugin }) => plugin === id).forEach(printWarning);
    return 0;
  },
};
