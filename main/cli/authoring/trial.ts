import { spawn } from 'node:child_process';
import { ContainerError } from '../../../container';
import { formatCommandLine } from '../../host/command-line-options';
import type { PluginHostOptions } from '../../host/host-options';
import type { HostReport } from '../../host/report';
import type { Faults } from '../../host/run/faults';
import { TRIAL_VARIABLE } from '../check';
import { ownProgram } from '../own-program';

/** Each start that a plugin kills gets that plugin skipped by the next. */
const ATTEMPTS = 3;

export interface TrialReport extends HostReport {
  /** Of the plugin on trial, if one was named. */
  readonly faults: Faults;
}

function check(options: PluginHostOptions, id: string | undefined): Promise<{ stdout: string; stderr: string }> {
  const { file, args, env } = ownProgram(['check', '--json', ...formatCommandLine(options)]);
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'pipe'], env: { ...env, [TRIAL_VARIABLE]: id } });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  return new Promise((resolve, reject) => child.on('error', reject).on('close', () => resolve(printed)));
}

/**
 * What `beanhost check` finds, with the plugin `id` on a copy of its data. It runs in a process of its own, so that no plugin can end this
 * one half-way through its work.
 */
export async function trialStart(options: PluginHostOptions, id?: string): Promise<TrialReport> {
  for (let attempt = 1; ; attempt++) {
    const { stdout, stderr } = await check(options, id);
    try {
      return JSON.parse(stdout);
    } catch {
      if (attempt < ATTEMPTS) continue;
      const summary = `A trial start of the plugins ended without a report.\n${stderr.slice(-2000)}`.trim();
      throw new ContainerError({ code: 'trial-failed', summary, fix: 'run "beanhost check" to see why.' });
    }
  }
}
