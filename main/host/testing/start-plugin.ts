import { resolve } from 'node:path';
import { ContainerError, didYouMean, type Class } from '../../../container';
import { toFilePath } from '../../../container/hosting';
import { PluginHost } from '../plugin-host';
import type { HostReport, PluginReport, ReportedProblem, SettingValue } from '../report';
import { discard, temporaryFolder } from '../storage/disk';
import { fullBeanName, Replacements } from './replacements';

/** The options of `startPlugin`. */
export interface StartPluginOptions {
  /** Objects that stand in for beans, by the bean's name or its class's. They are used as they are: not injected, started or destroyed. */
  readonly replace?: Readonly<Record<string, object>>;
  /** Other plugins that it needs: folders, files or archives. The bundled ones are always there. */
  readonly plugins?: readonly (string | URL)[];
  /** As `--set` gives them. */
  readonly properties?: Readonly<Record<string, string>>;
  readonly profiles?: readonly string[];
}

/** A plugin that runs in a scratch home. */
export interface StartedPlugin {
  readonly id: string;
  /** For all else, such as events, or a reload that keeps the data. */
  readonly host: PluginHost;
  /** By name, where a short name means the plugin's own. A class is matched by its name, since the host runs its own copy of the code. */
  getBean<T = unknown>(bean: string | Class<T>): T;
  /** Runs one of its commands, by title or id. */
  runCommand(command: string): Promise<unknown>;
  /** Calls an `@Expose` method as its page would. */
  callExposed(bean: string, method: string, ...args: unknown[]): Promise<unknown>;
  /** Sets a `@Setting` as the form would, by its key or its field's name. */
  setSetting(key: string, value: SettingValue): Promise<void>;
  report(): HostReport;
  /** Stops it and removes the scratch home. */
  close(): Promise<void>;
}

const toPath = (location: string | URL): string => resolve(toFilePath(String(location)));

function pick<T>(what: string, wanted: string, items: readonly T[], namesOf: (item: T) => string[]): T {
  const found = items.find((item) => namesOf(item).includes(wanted));
  if (found) return found;
  const summary = `The plugin has no ${what} "${wanted}".${didYouMean(wanted, items.flatMap(namesOf))}`;
  throw new ContainerError({ code: `unknown-${what}`, summary, fix: 'see report() for those that it has.' });
}

function started(id: string, host: PluginHost, close: () => Promise<void>): StartedPlugin {
  const own = <T extends { plugin: string | null }>(items: readonly T[]): T[] => items.filter(({ plugin }) => plugin === id);
  return {
    id,
    host,
    close,
    report: () => host.report(),
    getBean<T>(bean: string | Class<T>): T {
      const wanted = typeof bean === 'string' ? bean : bean.name;
      return host.context.getBean<T>(fullBeanName(host.context.getBeanFactory(), id, wanted) ?? wanted);
    },
    async runCommand(command): Promise<unknown> {
      return host.runCommand(pick('command', command, own(host.report().commands), (each) => [each.id, each.title]).id);
    },
    callExposed: (bean, method, ...args) => host.callExposed(id, bean, method, args),
    async setSetting(key, value): Promise<void> {
      const settings = own(host.report().settings).flatMap((form) => form.settings.map((setting) => ({ form: form.id, key: setting.key })));
      const setting = pick('setting', key, settings, (each) => [each.key, each.key.replace(`${id}.`, '')]);
      await host.setSetting(setting.form, setting.key, value);
    },
  };
}

/** Starts the plugin in that folder, file or archive, in a new scratch home. Rejects with its problem if it does not become active. */
export async function startPlugin(location: string | URL, options: StartPluginOptions = {}): Promise<StartedPlugin> {
  const { replace = {}, plugins = [], properties, profiles } = options;
  const path = toPath(location);
  const home = temporaryFolder();
  const subject = (): PluginReport => host.report().plugins.find((plugin) => plugin.path === path)!;
  const replacements = new Replacements(replace, () => subject().id);
  const host: PluginHost = new PluginHost({
    home,
    bundled: true,
    pluginPaths: [...plugins.map(toPath), path],
    properties,
    profiles,
    live: true,
    configure: (context) => context.addBeanFactoryPostProcessor(replacements),
  });
  const close = (): Promise<void> => host.close().finally(() => discard(home));
  try {
    await host.start();
    const { id, problem } = subject();
    if (problem) throw new ContainerError({ ...problem, related: [...(problem.related ?? []), ...causesOf(host.report(), id)] });
    replacements.requireAllUsed();
    return started(id, host, close);
  } catch (thrown) {
    await close();
    throw thrown;
  }
}

/** What blocks a plugin is another's problem, which its test would otherwise never show. */
function causesOf({ plugins }: HostReport, id: string): ReportedProblem[] {
  return plugins.flatMap((plugin) => (plugin.id !== id && plugin.state === 'failed' && plugin.problem) || []);
}
