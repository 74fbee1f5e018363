// What a worker thread runs in place of a plugin's TypeScript file.
import { assumeInspector, ModulePending } from '../../container/hosting';
// For its side effect: it is what the file gets when it imports `beanhost/plugin`.
import './plugin-api';
import { PluginSource } from './plugins/read/plugin-source';
import { withWorkers, type LoaderPlan } from './run/workers';

/** It reads the cache and never writes it. What the file throws ends the thread, as in Node. */
export function runWorker(file: string, plan: LoaderPlan, isInspected: boolean): void {
  if (isInspected) assumeInspector();
  const { cacheDirectory, providedModules, plugins } = plan;
  const source = new PluginSource({ cacheDirectory, providedModules, moduleHost: withWorkers(undefined, () => plan) });
  for (const plugin of plugins) source.addPlugin(plugin);
  process.argv[1] = file;
  try {
    source.loadModule(file);
  } catch (thrown) {
    if (!(thrown instanceof ModulePending)) throw thrown;
    void thrown.ended.then(() => source.loadModule(file));
  }
}
