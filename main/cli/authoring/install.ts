import { ContainerError } from '../../../container';
import { sameId } from '../../host/plugins/find/plugin-id';
import { type InstalledPlugin, installPlugin, previewInstall } from '../../host/plugins/install/install';
import { hasFailed } from '../../host/base/plugin-state';
import type { HostReport } from '../../host/report';
import { VERSION } from '../../host/base/version';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { Places, printWarning } from './places';
import { trialStart } from './trial';

const activeIds = (report?: HostReport): string[] =>
  report?.plugins.filter(({ state }) => state === 'active').map(({ id }) => id) ?? [];

function refuseBadUpdate({ id, path, replaces }: InstalledPlugin, before: HostReport | undefined, after: HostReport): void {
  const update = after.plugins.find((plugin) => plugin.path === path);
  const problem = update && hasFailed(update) && update.problem;
  if (!problem || !activeIds(before).some((other) => sameId(other, id))) return;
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
    const { replaces } = await previewInstall(source, options);
    const before = replaces === undefined ? undefined : await trialStart(hostOptions);
    let after: HostReport | undefined;
    const verify = async (installed: InstalledPlugin): Promise<void> =>
      refuseBadUpdate(installed, before, (after = await trialStart(hostOptions)));
    const { id, version, path } = await installPlugin(source, { ...options, verify });
    printResult(`Installed ${id} ${version}${replaces === undefined ? '' : `, in place of ${replaces},`} at ${path}`);
    // A first install stays even if it cannot start yet, since what it needs may be installed next.
    const wereActive = new Set(activeIds(before));
    for (const plugin of after?.plugins ?? []) {
      const newlyLost = wereActive.has(plugin.id) && hasFailed(plugin);
      if (plugin.problem && (plugin.path === path || newlyLost)) printWarning(plugin.problem);
    }
    after?.warnings.filter(({ plugin }) => plugin === id).forEach(printWarning);
    return 0;
  },
};
