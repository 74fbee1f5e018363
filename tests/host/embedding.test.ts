import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Bean, Configuration } from 'beanhost';
import { startPlugin } from 'beanhost/testing';
import { describe, expect, test } from 'vitest';
import { docFiles } from '../support/docs';
import { scratch } from '../support/scratch';
import { makeHost, manifest, source, startHost } from './plugins';

describe('an application', () => {
  test('offers its beans and classes to plugins', async () => {
    class Documents {
      count = 3;
    }
    class Clock {
      now = 12;
    }
    @Configuration()
    class AppConfig {
      @Bean() clock(): Clock {
        return new Clock();
      }
    }
    const documents = new Documents();
    const { host } = await startHost({
      'stats.ts': source(`import { Clock, Documents } from 'my-app';
        @Component() export class Stats { constructor(readonly documents: Documents, readonly clock: Clock) {} }`),
    }, { configurations: [AppConfig], beans: { documents }, modules: { 'my-app': { Clock, Documents } } });
    await host.reload();
    expect(host.context.getBean<{ documents: unknown }>('stats:stats').documents).toBe(documents);
    expect(host.context.getBean('stats:stats')).toMatchObject({ clock: { now: 12 } });
  });

  test("gets plugins' beans by interface, less those of a plugin that failed", async () => {
    const app = scratch({
      'api.ts': 'export interface Tool { name: string }',
      'toolbox.ts': source(
        "import type { Tool } from './api'; @Component() export class Toolbox { constructor(readonly tools: Tool[]) {} }",
      ),
    });
    const tool = (name: string, more = ''): string =>
      source(`import type { Tool } from 'my-app'; @Component() export class T implements Tool { name = '${name}'; } ${more}`);
    const { host } = await startHost({
      'pen.ts': tool('pen'),
      'saw.ts': tool('saw', '@Component() export class Broken { constructor() { throw null; } }'),
    }, { scan: [app], modules: { 'my-app': join(app, 'api.ts') } });
    expect(host.context.getBean('toolbox')).toMatchObject({ tools: [{ name: 'pen' }] });
  });

  test("starts again without a plugin whose code threw in the application's own start", async () => {
    const { host } = await startHost(
      {
        'bad.ts': source("@Component() export class Tool { describe() { throw new Error('theirs'); } }"),
        'good.ts': source("@Component() export class Tool { describe() { return 'good'; } }"),
      },
      {
        configure: (context) =>
          context.registerBeanDefinition('menu', {
            supplier: () =>
              ['bad:tool', 'good:tool'].filter((name) => context.containsBean(name)).map((name) => context.getBean<any>(name).describe()),
          }),
      },
    );
    expect(host.report().plugins.map(({ id, state }) => [id, state])).toEqual([['bad', 'failed'], ['good', 'active']]);
    expect(host.context.getBean('menu')).toEqual(['good']);
  });

  test('whose own bean fails does not start', async () => {
    const { host } = makeHost({}, {
      configure: (context) => context.getBeanFactory().registerBeanDefinition('bad', { supplier: () => Promise.reject(new Error('ours')) }),
    });
    await expect(host.start()).rejects.toThrow('ours');
    expect(host.report().status).toBe('closed');
  });
});

describe('startPlugin', () => {
  const plugin = (): string => scratch({
    'package.json': manifest('weather'),
    'src/index.ts': source(`
      export interface Forecasts { today(): string }
      @Component() export class Station implements Forecasts {
        constructor() { throw new Error('no network'); }
        @PostConstruct() connect() {}
        today() { return 'rain'; }
      }
      @Component() export class Advice {
        constructor(private forecasts: Forecasts, readonly context: PluginContext) { context.storage.set('seen', true); }
        @Command('Advise') advise() { return this.forecasts.today(); }
      }`),
  });

  test.each(['station', 'Station', 'weather:station'])('replaces %s, in a home that goes with it', async (name) => {
    const started = await startPlugin(plugin(), { replace: { [name]: { today: () => 'sun' } } });
    expect(await started.runCommand('Advise')).toBe('sun');
    expect(existsSync(started.getBean<{ context: { dataDirectory: string } }>('advice').context.dataDirectory)).toBe(true);
    await started.close();
    expect(existsSync(started.host.home)).toBe(false);
  });

  test("rejects with the plugin's problem, or for a replacement that matches nothing", async () => {
    await expect(startPlugin(plugin())).rejects.toThrow('no network');
    await expect(startPlugin(plugin(), { replace: { station: {}, advise: {} } })).rejects.toThrow('Did you mean "advice"?');
  });
});

test("the manual's plugin does what the manual says", async () => {
  const started = await startPlugin(scratch(docFiles('docs/plugin-api.md')));
  expect(await started.runCommand('Count one more')).toBe(1);
  await started.setSetting('step', 5);
  expect(await started.callExposed('counter', 'add')).toBe(6);
  await started.host.reload();
  expect(await started.callExposed('counter', 'current')).toBe(6);
  expect(started.host.events()).toContainEqual(expect.objectContaining({ type: 'broadcast', name: 'Counted', payload: { value: 6 } }));
  expect(started.report().views).toContainEqual(expect.objectContaining({ title: 'Counter' }));
  await started.close();
});

test('a test file that starts one plugin after another gathers no listeners on the process', async () => {
  const folder = scratch(docFiles('docs/plugin-api.md'));
  await (await startPlugin(folder)).close();
  const listeners = process.listenerCount('exit');
  await (await startPlugin(folder)).close();
  expect(process.listenerCount('exit')).toBe(listeners);
});

test("the manual's plugin runs with its settings replaced", async () => {
  const started = await startPlugin(scratch(docFiles('docs/plugin-api.md')), { replace: { counterSettings: { step: 10 } } });
  expect(await started.runCommand('Count one more')).toBe(10);
  await started.close();
});

test("an application's list of what plugins bring is empty while there is no plugin", async () => {
  const app = scratch({
    'editor.ts': source('export interface Tool {} @Component() export class Editor { @Autowired() tools!: Tool[]; }'),
  });
  const { host } = await startHost({}, { scan: [app] });
  expect(host.context.getBean('editor')).toEqual({ tools: [] });
});
