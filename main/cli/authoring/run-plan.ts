// What `install` and `update` do with a plan.
import type { CommandLine } from '../../host/command-line-options';
import { carryOut } from '../../host/plugins/install/install';
import { restartNeeded } from '../../host/plugins/install/pending';
import type { InstallPlan } from '../../host/plugins/install/plan';
import type { StagedPlugin } from '../../host/plugins/install/staging';
import type { InstallPreview, PluginOrigin } from '../../host/report';
import { asLyingAt, judge } from '../../host/run/update-trial';
import { printResult } from '../output';
import { confirm, declined } from './asking';
import { Places, printWarning } from './places';
import { trialStart, type TrialReport } from './trial';

export function describeOrigin(origin: PluginOrigin): string {
  if (origin.from === 'url') return origin.url;
  return origin.from === 'file' ? origin.name : `npm:${origin.name}${origin.registry ? ` at ${origin.registry}` : ''}`;
}

const named = ({ id, version, replaces }: InstallPreview): string =>
  `${id} ${version}${replaces === undefined ? '' : `, in place of ${replaces},`}`;

async function confirmPlan({ preview, plugins, breaks }: InstallPlan, commandLine: CommandLine, mayBreak: boolean): Promise<void> {
  const { alongside, cautions = [] } = preview;
  if (alongside) {
    const lines = plugins.map((each) => `  ${named(each.preview)} from ${describeOrigin(each.origin)}`);
    console.error(`These plugins will be installed, and each runs with your rights:\n${lines.join('\n')}`);
  }
  cautions.forEach(printWarning);
  if ((alongside || cautions.length > 0) && !(await confirm(commandLine, 'Go on?', mayBreak || breaks.length === 0))) throw declined();
}

/** A first install stays even if it cannot start yet, since what it needs may be installed next. So this only tells. */
function tellOfTrial({ plugins, faults, warnings }: TrialReport, staged: readonly StagedPlugin[], paths: readonly string[]): void {
  staged.forEach(({ copy, replaces }, at) => {
    const problems = [
      ...plugins.flatMap(({ path, problem }) => (path === copy.path && problem) || []),
      ...faults[at].latent.filter(({ code }) => code !== 'no-beans'),
      ...warnings.filter(({ plugin }) => plugin === copy.id),
    ];
    for (const problem of problems) {
      const summary = problem.code === 'blocked' && replaces ? `${problem.summary} So the update has not been tried.` : problem.summary;
      printWarning(asLyingAt({ ...problem, summary }, copy, paths[at] ?? copy.path));
    }
  });
}

/** `mayBreak` says whether other plugins may be broken where there is nobody to ask. */
export async function runPlan(plan: InstallPlan, commandLine: CommandLine, mayBreak: boolean): Promise<void> {
  const { hostOptions } = commandLine;
  let tell: ((paths: readonly string[]) => void) | undefined;
  const tryOut = async (staged: readonly StagedPlugin[]): Promise<void> => {
    const { after, breaks } = await judge(plan, staged, (ids, paths) => trialStart(hostOptions, ids, paths));
    breaks.forEach(printWarning);
    if (breaks.length > 0 && !(await confirm(commandLine, 'Go on?', mayBreak))) throw declined();
    tell = (paths) => tellOfTrial(after, staged, paths);
  };
  try {
    await confirmPlan(plan, commandLine, mayBreak);
    const { result, paths } = await carryOut(plan, new Places(hostOptions), { tryOut: hostOptions.safeMode ? undefined : tryOut });
    if (result.restart) printWarning(restartNeeded(result.id, result.version));
    else plan.plugins.forEach(({ preview }, at) => printResult(`Installed ${named(preview)} at ${paths[at]}`));
    tell?.(paths);
  } finally {
    plan.discard();
  }
}
