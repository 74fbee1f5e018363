import { ContainerError } from '../../../container';
import type { CommandLine } from '../../host/command-line-options';
import type { PluginCopy } from '../../host/plugins/find/plugin-copy';
import { Installed } from '../../host/plugins/install/install-places';
import { originAmong } from '../../host/plugins/install/plan';
import { listOutdated, planUpdate, requireInstalled } from '../../host/plugins/install/updates';
import { NO_VERSION } from '../../host/plugins/plan/versions';
import type { OutdatedPlugin } from '../../host/report';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { formatTable } from '../table';
import { downloading, YES_OPTION } from './asking';
import { Places, printWarning } from './places';
import { describeOrigin, runPlan } from './run-plan';

const UP_TO_DATE = 'Every plugin from a registry or an address is up to date.';

function rowOf({ id, current, wanted, latest, origin }: OutdatedPlugin): string[] {
  const note = latest !== undefined && latest !== wanted ? `${latest} needs another beanhost` : '';
  return [id, wanted === undefined ? current : `${current} -> ${wanted}`, describeOrigin(origin), note];
}

/** Tells of those that could not be asked about, and gives the others. */
function answered(outdated: readonly OutdatedPlugin[]): OutdatedPlugin[] {
  for (const { id, problem } of outdated) if (problem) printWarning({ ...problem, summary: `"${id}" was not checked. ${problem.summary}` });
  return outdated.filter(({ problem }) => !problem);
}

async function tellOfUnchecked(places: Places): Promise<void> {
  const installed = await Installed.read(places);
  const isChecked = ({ id, bundled, manifest }: PluginCopy): boolean =>
    bundled || (manifest.version !== NO_VERSION && (originAmong(installed, places, id)?.from ?? 'file') !== 'file');
  const ids = installed.chosen.filter((copy) => !isChecked(copy)).map(({ id }) => id);
  if (ids.length > 0) printResult(`Not checked, for want of a version or of a known registry or address: ${ids.join(', ')}.`);
}

export const outdatedCommand: CliCommand = {
  summary: 'list the plugins of which there is a newer version',
  options: { json: { description: 'print the list as JSON' } },
  async run({ hostOptions, has }) {
    const outdated = await downloading((options) => listOutdated(new Places(hostOptions), options));
    const plugins = answered(outdated);
    if (has('json')) printResult(JSON.stringify({ plugins: outdated }, undefined, 2));
    else if (plugins.length > 0 || outdated.length === 0) printResult(plugins.length > 0 ? formatTable(plugins.map(rowOf)) : UP_TO_DATE);
    if (!has('json')) await tellOfUnchecked(new Places(hostOptions));
    return plugins.length === outdated.length ? 0 : 1;
  },
};

/** A dependent's update brings the versions that it needs along, whereas their own updates would break it. */
function dependentsFirst(copies: readonly PluginCopy[]): string[] {
  const order: string[] = [];
  const seen = new Set<PluginCopy>();
  const visit = (copy: PluginCopy): void => {
    if (seen.has(copy)) return;
    seen.add(copy);
    copies.filter(({ manifest }) => Object.hasOwn(manifest.dependencies, copy.id)).forEach(visit);
    order.push(copy.id);
  };
  copies.forEach(visit);
  return order;
}

/** False if it has failed, which must not keep the others from their updates. */
async function update(id: string, places: Places, commandLine: CommandLine): Promise<boolean> {
  try {
    const plan = await downloading((options) => planUpdate(id, places, options));
    if (plan) await runPlan(plan, commandLine, false);
    else printResult(`${id} has the newest version that fits.`);
    return true;
  } catch (thrown) {
    if (!(thrown instanceof ContainerError) || thrown.code === 'cancelled') throw thrown;
    console.error(`"${id}" was not updated.\n${thrown.message}`);
    return false;
  }
}

export const updateCommand: CliCommand = {
  summary: 'update these plugins, or all, from where they came',
  arguments: ['[ID]...'],
  options: YES_OPTION,
  async run(commandLine) {
    const places = new Places(commandLine.hostOptions);
    const installed = await Installed.read(places);
    let ids = commandLine.positionals;
    let hasFailed = false;
    if (ids.length === 0) {
      const outdated = await downloading((options) => listOutdated(places, options));
      const plugins = answered(outdated);
      hasFailed = plugins.length < outdated.length;
      ids = plugins.map(({ id }) => id);
      if (outdated.length === 0) printResult(UP_TO_DATE);
    }
    for (const id of dependentsFirst(ids.map((each) => requireInstalled(installed, each)))) {
      if (!(await update(id, places, commandLine))) hasFailed = true;
    }
    return hasFailed ? 1 : 0;
  },
};
