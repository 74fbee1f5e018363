// Runs hosts on random plugins, and takes down all that can be seen of them.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { AnnotationConfigApplicationContext, ApplicationEventMulticaster } from 'beanhost';
import { PluginHost } from 'beanhost/host';
import { expect, vi } from 'vitest';
import { root } from '../../build/project.mjs';
import { writeFiles, type Files } from '../support/scratch';
import { SHARED_PLUGIN } from './random-plugins';

/** What the plugins report to, as a global. */
export class World {
  readonly calledTwice: string[] = [];
  readonly counts: Record<string, number> = {};
  ticked: object[] = [];
  /** The application gives it to the multicaster. */
  readonly listener = { onApplicationEvent: (event: { heard?: string[] }) => void event.heard?.push('application') };

  count(what: string, by: number): void {
    this.counts[what] = (this.counts[what] ?? 0) + by;
    if (this.counts[what] === 0) delete this.counts[what];
  }
}

/** Names the first place that differs, since a shrunk case reports only the message. */
export function expectSame(actual: any, expected: any, path = ''): void {
  if (isDeepStrictEqual(actual, expected)) return;
  const isRecord = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);
  const keys = isRecord(actual) && isRecord(expected) ? Object.keys({ ...actual, ...expected }) : [];
  for (const key of keys) expectSame(actual[key], expected[key], `${path}.${key}`);
  throw new Error(`${path} is ${JSON.stringify(actual)}, and should be ${JSON.stringify(expected)}`);
}

/** The jobs that run, by their beans' names. One of a bean that has been discarded has no name. */
async function runningJobs(host: PluginHost, world: World): Promise<string[]> {
  const tickers = host.report().beans.filter(({ name }) => name.endsWith(':ticker')).map(({ name }) => name);
  const instances = await Promise.all(tickers.map((name) => host.context.getBeanAsync<{ seen?: string }>(name)));
  instances.forEach((instance, index) => (instance.seen = tickers[index]));
  world.ticked = [];
  const names = (): string[] => world.ticked.map((ticker: { seen?: string }) => ticker.seen ?? 'discarded');
  const expectTwoRuns = (name: string): void => expect(names().filter((each) => each === name).length).toBeGreaterThan(1);
  await vi.waitFor(() => tickers.forEach(expectTwoRuns), { interval: 2, timeout: 10_000 });
  return [...new Set(names())].sort();
}

export async function observe(host: PluginHost, world: World) {
  const { context } = host;
  const environment = context.getEnvironment();
  const ping = new (context.getModuleLoader().loadModule(join(host.pluginFolders[0], 'shared.ts')) as any).Ping();
  const heard: string[] = [];
  const shown: Record<string, unknown> = {};
  // A lazy bean that a faulty plugin has woken stays awake, so all are woken before anything is compared.
  for (const { name } of host.report().beans) await context.getBeanAsync(name);
  const { plugins, beans, skippedBeans } = host.report();
  for (const { name } of beans) shown[name] = (await context.getBeanAsync<any>(name)).show?.();
  (process as NodeJS.EventEmitter).emit('probe', heard);
  context.publishEvent(ping);
  return {
    active: plugins.filter(({ state }) => state === 'active').map(({ id }) => id),
    names: beans.map(({ name }) => name),
    beans: Object.fromEntries(beans.map((bean) => [bean.name, { ...bean, dependencies: bean.dependencies.toSorted() }])),
    skipped: skippedBeans.map(({ name }) => name).sort(),
    sources: [...environment.getPropertySources()].map(({ name }) => name),
    profiles: environment.getActiveProfiles(),
    word: environment.getProperty('word'),
    shown,
    started: { ...world.counts },
    listeners: ping.heard.toSorted(),
    processListeners: heard.sort(),
    jobs: await runningJobs(host, world),
  };
}

/** Runs a host on those files in that home, and checks that it leaves nothing behind. */
export async function withHost<T>(home: string, files: Files, work: (host: PluginHost, world: World) => Promise<T>): Promise<T> {
  const world = new World();
  Object.assign(globalThis, { world });
  // Each plugin adds one, and so does each bean that is made again, until the old one has been destroyed.
  process.setMaxListeners(100);
  rmSync(join(home, 'plugins'), { recursive: true, force: true });
  writeFiles(join(home, 'plugins'), { ...files, 'shared.ts': SHARED_PLUGIN });
  const configure = (context: AnnotationConfigApplicationContext): void => context.registerBeanDefinition('subscriber', {
    supplier: () => {
      context.getBean<ApplicationEventMulticaster>('applicationEventMulticaster').addApplicationListener(world.listener);
      return {};
    },
  });
  const host = new PluginHost({ home, configure, live: true, pluginPaths: [join(root, 'plugins', 'scheduler')] });
  let result: T;
  try {
    await host.start();
    result = await work(host, world);
  } finally {
    await host.close();
  }
  expectSame({ calledTwice: world.calledTwice, leftOpen: world.counts }, { calledTwice: [], leftOpen: {} });
  return result;
}
