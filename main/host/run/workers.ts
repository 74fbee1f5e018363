// Node cannot run a plugin's TypeScript, so such a worker thread starts with `worker.ts`, which has a loader of its own.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { WorkerOptions } from 'node:worker_threads';
import { isUnderInspector, toFilePath, type ModuleHost, type SourceLoaderOptions } from '../../../container/hosting';
import { packageRoot } from '../base/package-root';
import type { PluginLocation } from '../plugins/read/plugin-contents';

type WorkerThreads = typeof import('node:worker_threads');

/** What a thread needs to load plugins' files, as plain data. */
export interface LoaderPlan {
  readonly cacheDirectory: string | undefined;
  /** The application's modules that are source files. Objects cannot cross to a thread. */
  readonly providedModules: Readonly<Record<string, string>>;
  readonly plugins: readonly PluginLocation[];
}

export function planOf({ cacheDirectory, providedModules = {} }: SourceLoaderOptions, plugins: readonly PluginLocation[]): LoaderPlan {
  const files = Object.entries(providedModules).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  return { cacheDirectory, providedModules: Object.fromEntries(files), plugins };
}

const NEEDS_COMPILER = /\.(?:[cm]?ts|[jt]sx)$/i;

/** As in an import, `./w.js` means `w.ts` where there is no such JavaScript. */
function sourceOf(path: string): string {
  if (!/\.[cm]?js$/.test(path) || existsSync(path)) return path;
  return ['ts', 'tsx'].map((ending) => path.slice(0, -2) + ending).find(existsSync) ?? path;
}

function startOf(
  location: string | URL, options: WorkerOptions | undefined, plan: () => LoaderPlan | undefined,
): [string | URL, WorkerOptions?] {
  const path = options?.eval ? '' : sourceOf(toFilePath(String(location)));
  const loader = NEEDS_COMPILER.test(path) && plan();
  if (!loader) return [location, options];
  const [entry, ...args] = [join(packageRoot(), 'dist', 'worker.js'), resolve(path), loader, isUnderInspector()]
    .map((each) => JSON.stringify(each));
  return [`require(${entry}).runWorker(${args.join(', ')})`, { ...options, eval: true }];
}

function workerThreadsFor(actual: WorkerThreads, plan: () => LoaderPlan | undefined): WorkerThreads {
  const Worker = new Proxy(actual.Worker, {
    construct: (target, [location, options], newTarget) => Reflect.construct(target, startOf(location, options, plan), newTarget),
  });
  return { ...actual, Worker };
}

const UNSUPERVISED: ModuleHost = {
  run: (_, __, work) => work(),
  beforeCode() {},
  globalsOf: () => ({ setTimeout, setInterval, setImmediate, queueMicrotask, globalThis, global }),
  builtInOf: (_, __, actual) => actual,
};

/** Made apart, since a plugin may leave its `Worker` anywhere, and must not keep the loader alive through it. */
const weakly = (plan: WeakRef<() => LoaderPlan>) => (): LoaderPlan | undefined => plan.deref()?.();

export function withWorkers(given: ModuleHost | undefined, plan: () => LoaderPlan): ModuleHost {
  const host = given ?? UNSUPERVISED;
  let threads: WorkerThreads | undefined;
  return {
    ...host,
    builtInOf(owner, name, actual) {
      const module = host.builtInOf(owner, name, actual);
      return name === 'worker_threads' ? (threads ??= workerThreadsFor(module as WorkerThreads, weakly(new WeakRef(plan)))) : module;
    },
  };
}
