import type { CommandLine } from '../../host/command-line-options';
import { planInstall, requirePluginsFolder } from '../../host/plugins/install/plan';
import type { InstallPreview, Lacks } from '../../host/report';
import type { CliCommand } from '../command';
import { confirm, downloading, YES_OPTION } from './asking';
import { Places } from './places';
import { runPlan } from './run-plan';

/** Nothing goes to the network unasked, and to name a registry is to ask. */
async function wantsMissing({ id }: InstallPreview, { packages, plugins }: Lacks, commandLine: CommandLine): Promise<boolean> {
  const listed = (kind: string, names: readonly string[]): string[] =>
    (names.length === 0 ? [] : [`the ${kind}${names.length > 1 ? 's' : ''} ${names.join(', ')}`]);
  console.error(`"${id}" lacks ${[...listed('npm package', packages), ...listed('plugin', plugins)].join(', and ')}.`);
  if (await confirm(commandLine, 'Download what it lacks?', commandLine.has('registry'))) return true;
  console.error('It is installed as it is. To download what it lacks, install it again with --yes.');
  return false;
}

export const installCommand: CliCommand = {
  summary: 'install or update a plugin from a folder, a file, an archive, npm:NAME[@RANGE] or an address',
  arguments: ['SOURCE'],
  options: YES_OPTION,
  async run(commandLine) {
    const { hostOptions, positionals: [source] } = commandLine;
    const places = new Places(hostOptions);
    requirePluginsFolder(places);
    let plan = await downloading((options) => planInstall(source, places, options));
    const { preview } = plan;
    if (preview.lacks && await wantsMissing(preview, preview.lacks, commandLine)) {
      plan.discard();
      plan = await downloading((options) => planInstall(source, places, { ...options, fetchMissing: true }));
    }
    await runPlan(plan, commandLine, true);
    return 0;
  },
};
