import { join } from 'node:path';
import { PluginHost, type PluginHostOptions } from 'beanhost/host';
import { onTestFinished } from 'vitest';
import { scratch, writeFiles, type Files } from '../support/scratch';

const IMPORTS = "import { Autowired, Bean, Component, Configuration, EventListener, InvalidBeanError, Lazy, PostConstruct, PreDestroy, "
  + "Primary, Profile, PropertySource, Value, type ApplicationEventPublisher } from 'beanhost'; "
  + "import { Broadcast, Command, Expose, PluginContext, Setting, Settings, View } from 'beanhost/plugin';";

/** Plugin source with the usual imports. They take no line of their own, so line 1 is the line of the opening backtick. */
export const source = (body: string): string => IMPORTS + body;

export const manifest = (name: string, beanhost: object = {}, more: object = {}): string =>
  JSON.stringify({ name, version: '1.0.0', beanhost, ...more }, undefined, 2);

export interface TestHost {
  readonly host: PluginHost;
  readonly folder: string;
  states(): Record<string, string>;
  problemOf(id: string): string;
  /** Rewrites a plugin that is one file, and has the host take it. */
  edit(id: string, code: string): Promise<void>;
}

/** A host in this process, on those plugins. It is closed when the test ends. */
export function makeHost(files: Files, options: PluginHostOptions = {}): TestHost {
  const home = options.home ?? scratch();
  const folder = join(home, 'plugins');
  writeFiles(folder, files);
  const host = new PluginHost({ home, ...options });
  onTestFinished(() => host.close());
  return {
    host,
    folder,
    states: () => Object.fromEntries(host.report().plugins.map(({ id, state }) => [id, state])),
    problemOf: (id) => host.report().plugins.find((plugin) => plugin.id === id)?.problem?.message ?? '',
    edit(id, code) {
      writeFiles(folder, { [`${id}.ts`]: code });
      return host.retry(id);
    },
  };
}

export async function startHost(files: Files, options?: PluginHostOptions): Promise<TestHost> {
  const made = makeHost(files, options);
  await made.host.start();
  return made;
}

export const lastChange = (host: PluginHost) => host.events().findLast((event) => event.type === 'context.refreshed')!;

/** What plugins in this process have pushed to `globalThis.trace` during this test. */
export function trace(): string[] {
  const lines: string[] = [];
  Object.assign(globalThis, { trace: lines });
  return lines;
}
