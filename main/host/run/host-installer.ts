import { ContainerError } from '../../../container';
import { asOneProblem } from '../../../container/hosting';
import type { HostParts } from '../host-parts';
import { carryOut, rollBack } from '../plugins/install/install';
import { Installed } from '../plugins/install/install-places';
import { restartNeeded } from '../plugins/install/pending';
import { planInstall, type InstallPlan } from '../plugins/install/plan';
import { removePlugin } from '../plugins/install/remove';
import type { StagedPlugin } from '../plugins/install/staging';
import type { OwnHost } from '../plugins/install/transaction';
import { planUpdate } from '../plugins/install/updates';
import { NO_VERSION } from '../plugins/plan/versions';
import type { FetchOptions, InstallOptions, InstallResult, PreparedInstall, RollbackResult } from '../report';
import { discard } from '../storage/disk';
import { findFaults } from './faults';
import type { HostedContext } from './hosted-context';
import { notRunning, type LifeCycle } from './life-cycle';
import { judge, prepareTrial, type TrialOutcome } from './update-trial';

/** By host: the latest install or rollback, since only one can be on trial. */
const latest = new WeakMap<HostParts, Promise<unknown>>();

async function outcomeOf(hosted: HostedContext, ids: readonly string[]): Promise<TrialOutcome> {
  const plugins = hosted.roster.plugins().map(({ copy: { id }, state, problem }) => ({ id, state, problem }));
  return { plugins, faults: await Promise.all(ids.map((id) => findFaults(hosted, id))) };
}

/** Installs, updates and rolls back in a running host. Each call ends with the change that shows it. */
export class HostInstaller {
  constructor(private readonly parts: HostParts, private readonly lifeCycle: LifeCycle) {}

  async prepare(source: string, options: InstallOptions = {}): Promise<PreparedInstall> {
    const plan = await this.untilClosed(options, (signal) => planInstall(source, this.parts.installPlaces, { ...options, signal }));
    return this.prepared(plan);
  }

  async prepareUpdate(id: string, options: FetchOptions = {}): Promise<PreparedInstall | undefined> {
    const plan = await this.untilClosed(options, (signal) => planUpdate(id, this.parts.installPlaces, { ...options, signal }));
    return plan && this.prepared(plan, plan.preview.version !== NO_VERSION);
  }

  rollback(id: string, time?: string): Promise<RollbackResult> {
    return this.inTurn(async () => this.told(await this.replacing(() => rollBack(id, this.parts.installPlaces, this.own, time))));
  }

  /** A download ends with the host. */
  private async untilClosed<T>({ signal }: FetchOptions, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    this.parts.onClose.add(abort);
    try {
      return await work(controller.signal);
    } finally {
      signal?.removeEventListener('abort', abort);
      this.parts.onClose.delete(abort);
    }
  }

  /** `onlyOnce` is for an update, which someone else may have made meanwhile. */
  private prepared(plan: InstallPlan, onlyOnce = false): PreparedInstall {
    const install: PreparedInstall['install'] = ({ spareOthers = false } = {}) => this.inTurn(async () => {
      const installed = await Installed.read(this.parts.installPlaces);
      if (onlyOnce && installed.get(plan.preview.id)?.manifest.version === plan.preview.version) return plan.preview;
      const isUpdate = plan.plugins.some(({ copy }) => installed.get(copy.id));
      return this.told(await (isUpdate ? this.update(plan, spareOthers) : this.add(plan)));
    });
    return { preview: plan.preview, install, discard: plan.discard };
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = (latest.get(this.parts) ?? Promise.resolve()).then(async () => {
      await this.lifeCycle.settled();
      if (this.lifeCycle.isClosing) throw notRunning();
      return work();
    });
    latest.set(this.parts, result.catch(() => {}));
    return result;
  }

  private told<T extends InstallResult | RollbackResult>(result: T): T {
    if (result.restart) this.parts.notices.warn(result.id, restartNeeded(result.id, result.version), { lasts: true });
    return result;
  }

  private async add(plan: InstallPlan): Promise<InstallResult> {
    const { parts: { presence, installPlaces }, lifeCycle } = this;
    let isPlaced = false;
    const whileStopped: OwnHost['whileStopped'] = (ids, work) =>
      lifeCycle.whileStopped(ids, () => work().then(() => void (isPlaced = true)));
    try {
      return (await carryOut(plan, installPlaces, { own: { presence, whileStopped } })).result;
    } catch (thrown) {
      // The application could not start with it.
      const ids = plan.plugins.map(({ copy }) => copy.id);
      if (isPlaced) await lifeCycle.whileStopped(ids, () => this.takeBack(ids));
      throw thrown;
    }
  }

  private async takeBack(ids: readonly string[]): Promise<void> {
    const installed = await Installed.read(this.parts.installPlaces);
    for (const { path } of ids.flatMap((id) => installed.displacedBy(id))) await removePlugin(path, this.parts.installPlaces);
  }

  private update(plan: InstallPlan, spareOthers: boolean): Promise<InstallResult> {
    const { parts } = this;
    const tryOut = async (staged: readonly StagedPlugin[]): Promise<void> => {
      // A version that is known to fail is not run again for the comparison: it may be one that ends the process.
      const known = await this.outcomeIfFailed(staged.map(({ copy }) => copy.id));
      const { breaks } = await judge(plan, staged, async (ids, paths) => (paths.length === 0 && known) || this.runTrial(ids, paths));
      const problem = asOneProblem([...breaks]);
      if (problem && spareOthers) throw new ContainerError(problem);
    };
    const endTrial = async (): Promise<void> => parts.trial && this.whileStopped(parts.trial.ids, async () => {});
    const hooks = { own: this.own, ...(!parts.options.safeMode && { tryOut, endTrial }) };
    return this.replacing(async () => (await carryOut(plan, parts.installPlaces, hooks)).result);
  }

  /** Holds calls until the real data is back in use. */
  private replacing<T>(work: () => Promise<T>): Promise<T> {
    const { crashes } = this.parts;
    return this.lifeCycle.withoutCalls(() => {
      crashes.blamesNobody = true;
      return work().finally(() => (crashes.blamesNobody = false));
    });
  }

  private get own(): OwnHost {
    return { presence: this.parts.presence, whileStopped: (ids, work) => this.whileStopped(ids, work) };
  }

  /** Ends the trial, if there is one. */
  private whileStopped(ids: readonly string[], work: () => Promise<void>): Promise<void> {
    const { parts } = this;
    return this.lifeCycle.whileStopped([...ids, ...parts.trial?.copied ?? []], () => {
      if (parts.trial) discard(parts.trial.folder);
      parts.trial = undefined;
      return work();
    });
  }

  private async runTrial(ids: readonly string[], paths: readonly string[]): Promise<TrialOutcome> {
    const { parts, lifeCycle } = this;
    const dependents = new Set(ids);
    for (const id of dependents) lifeCycle.latest?.roster.dependentsOf(id).forEach((other) => dependents.add(other));
    const copied = [...dependents];
    await this.whileStopped(copied, async () => void (parts.trial = await prepareTrial(parts.home, { ids, copied, paths })));
    return outcomeOf(lifeCycle.running, ids);
  }

  private outcomeIfFailed(ids: readonly string[]): Promise<TrialOutcome> | undefined {
    const hosted = this.lifeCycle.latest;
    return hosted && ids.some((id) => hosted.roster.get(id)?.state === 'failed') ? outcomeOf(hosted, ids) : undefined;
  }
}
