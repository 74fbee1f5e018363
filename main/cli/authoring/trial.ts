import { spawn } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';
import { ContainerError } from '../../../container';
import { formatCommandLine } from '../../host/command-line-options';
import type { PluginHostOptions } from '../../host/host-options';
import type { HostReport } from '../../host/report';
import type { Faults } from '../../host/run/faults';
import { prepareTrial, type Trial } from '../../host/run/update-trial';
import { discard } from '../../host/storage/disk';
import { Home } from '../../host/storage/home';
import { TRIAL_VARIABLE } from '../check';
import { ownProgram } from '../own-program';

/** Each start that a plugin kills gets that plugin skipped by the next. */
const ATTEMPTS = 3;

export interface TrialReport extends HostReport {
  /** Of each plugin on trial. */
  readonly faults: readonly Faults[];
}

function check(options: PluginHostOptions, trial: Trial | undefined): Promise<{ stdout: string; stderr: string }> {
  const { file, args, env } = ownProgram(['check', '--json', ...formatCommandLine(options)]);
  const variables = { ...env, [TRIAL_VARIABLE]: JSON.stringify(trial ?? null) };
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'pipe'], env: variables });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  return new Promise((resolve, reject) => child.on('error', reject).on('close', () => resolve(printed)));
}

/** What `beanhost check` finds. It runs in a process of its own, so that no plugin can end this one half-way through its work. */
export async function checkApart(options: PluginHostOptions, trial?: Trial): Promise<TrialReport> {
  for (let attempt = 1; ; attempt++) {
    const { stdout, stderr } = await check(options, trial);
    try {
      return JSON.parse(stdout);
    } catch {
      if (attempt < ATTEMPTS) continue;
      const summary = `A trial start of the plugins ended without a report.\n${stderr.slice(-2000)}`.trim();
      throw new ContainerError({ code: 'trial-failed', summary, fix: 'run "beanhost check" to see why.' });
    }
  }
}

/** The same, with the plugins `ids` on copies of their data, and those at `paths` in place of the installed ones. */
export async function trialStart(options: PluginHostOptions, ids: readonly string[], paths: readonly string[] = []): Promise<TrialReport> {
  const home = new Home(options.home);
  const trial = await prepareTrial(home, { ids, copied: ids, paths });
  try {
    if (existsSync(home.stateFile)) copyFileSync(home.stateFile, new Home(trial.folder).stateFile);
    return await checkApart(options, trial);
  } finally {
    discard(trial.folder);
  }
}
