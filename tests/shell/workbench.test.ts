import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { PluginHost } from 'beanhost/host';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import type { HostEvent, Result, Snapshot, WireMessage } from '../../main/workbench/protocol';
import { Workbench } from '../../main/workbench/workbench';
import { decoded } from '../../renderer/client/decoded';
import { entriesOf, zip } from '../discovery/archive-bytes';
import { scratch, type Files } from '../support/scratch';

const ROOT = 'http://127.0.0.1:1/view/';
const plugin = (body: string): string => `import { Service } from 'beanhost';\n@Service() export class Thing { ${body} }`;
const uploads = scratch();
const home = scratch({
  'secret.txt': 'secret',
  'plugins/other.ts': plugin(''),
  'plugins/paged/view.ts':
    `import { View } from 'beanhost/plugin';\n@View({ title: 'Paged', page: 'page/index.html' }) export class Page {}`,
  'plugins/paged/page/index.html': '\uFEFF<!-- first -->\n<!DOCTYPE html><p>é</p>',
  'plugins/paged/page/main.ts': `import './a'; import './a.js'; import './a.ts'; import './lib'; import 'beanhost/view';`,
  'plugins/paged/page/a.ts': 'export const a: number = 1;',
  'plugins/paged/page/lib/index.ts': 'export {};',
  'plugins/paged/page/50% 中#.css': Buffer.from('\uFEFFp::after { content: "é" }', 'utf16le'),
  'plugins/paged/page/.env': 'secret',
  'plugins/paged/page/outward.ts': `\nimport '../../other';`,
});
// With no address for a registry, a source that slips through reaches no network.
const host = new PluginHost({ home, registry: 'none' });
const workbench = new Workbench(host, { name: 'browser', viewRoot: ROOT, openFolder: async () => {} });

function openWindow() {
  const messages: WireMessage[] = [];
  const connection = workbench.connections.accept((message) => messages.push(structuredClone(message)));
  let requests = 0;
  async function request(method: unknown, ...args: unknown[]): Promise<any> {
    const id = ++requests;
    await connection.receive({ id, method, args });
    const answer = messages.filter((message) => 'id' in message).find((message) => message.id === id)!;
    const result: Result<unknown> = 'json' in answer ? JSON.parse(answer.json) : answer.result;
    if (!result.ok) throw result.error;
    return result.value;
  }
  const pushes = () => messages.flatMap((message) => ('push' in message ? [decoded(message.push)] : []));
  const pushed = (): HostEvent[] => pushes().flatMap((push) => (push.kind === 'events' ? push.events : []));
  return { connection, messages, request, pushes, pushed };
}

beforeAll(async () => {
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, uploads);
  await host.start();
});

afterAll(async () => {
  await host.close();
  await workbench.close();
  vi.unstubAllEnvs();
});

describe('events', () => {
  test('a window that connects at any moment of a restart gets every event once, in order, after its snapshot', async () => {
    const windows: ReturnType<typeof openWindow>[] = [];
    const stop = host.onEvent(() => queueMicrotask(() => {
      windows.push(openWindow());
      void windows.at(-1)!.request('connect');
    }));
    await host.reload();
    stop();
    await host.reload();

    expect(windows.length).toBeGreaterThan(10);
    const all = host.events().map(({ seq }) => seq);
    for (const window of windows) {
      await window.request('timeline');
      const { report, events } = (window.messages[0] as { result: { value: Snapshot } }).result.value;
      expect(report.seq).toBe(events.at(-1)!.seq);
      expect([...events, ...window.pushed()].map(({ seq }) => seq)).toEqual(all);
      window.connection.close();
    }
  });

  test('events cross in batches, and only to a window that has connected', async () => {
    const [connected, silent] = [openWindow(), openWindow()];
    await connected.request('connect');
    await host.reload();
    await expect.poll(() => connected.pushed().at(-1)?.seq).toBe(host.report().seq);
    expect(connected.pushes().length).toBeLessThan(connected.pushed().length / 2);
    expect(silent.messages).toEqual([]);
  });

  test('a restart waits for a window with a view to save, and goes on if the window never answers', async () => {
    const window = openWindow();
    await window.request('viewUrl', 'paged:page');
    const { seq } = host.report();
    const reloading = host.reload();
    await expect.poll(window.pushes).toEqual([{ kind: 'flush' }]);
    expect(host.events().filter((event) => event.seq > seq).map(({ type }) => type)).not.toContain('context.closed');
    await reloading;
    window.connection.close();
    expect(host.report().status).toBe('running');
  });
});

describe('requests', () => {
  test.each([
    ['constructor'], ['__proto__'], [7], ['retry'], ['retry', 1], ['report', 'extra'], ['setEnabled', 'other', 'false'],
    ['source', 'a.ts', 1.5], ['setSetting', 'a', 'b', NaN], ['setSetting', 'a', 'b', [1]], ['setSetting', 'a', 'b', {}],
    ['stageUpload', 'a.ts', 'text'], ['callExposed', 'paged:page', 'a', 'b', { length: 1 }], ['stageFromDialog'], ['restartApp'],
    ['stageRemote', './plugin.ts'], ['stageRemote', 'file:///plugin.ts'], ['stageRemote', ' npm:a'], ['stageLacking', '../other'],
    ['openSetAside', 'other', '.'],
  ].map((request) => ({ request })))('$request is refused', async ({ request: [method, ...args] }) => {
    await expect(openWindow().request(method, ...args)).rejects.toMatchObject({ code: 'bad-request' });
  });

  test('source is given for a file of a plugin, and for no other', async () => {
    const { request } = openWindow();
    expect(await request('source', join(home, 'plugins/other.ts'), 2)).toEqual({ firstLine: 1, lines: plugin('').split('\n') });
    for (const file of [join(home, 'secret.txt'), `${join(home, 'plugins/paged')}/../../secret.txt`, join(home, 'plugins/paged'), 'a\0']) {
      await expect(request('source', file, 1)).rejects.toMatchObject({ code: 'no-source' });
    }
  });
});

describe('installs', () => {
  const { request } = openWindow();
  const stage = (name: string) => request('stageUpload', name, Buffer.from(plugin('')));
  const kept = (): string[] => readdirSync(uploads).filter((name) => name.startsWith('beanhost-upload-'));

  test('an upload is installed only when it is confirmed, once, and leaves nothing behind', async () => {
    const [wanted, unwanted] = [await stage('wanted.ts'), await stage('unwanted.ts')];
    expect(wanted.id).toBe('wanted');
    expect(existsSync(join(home, 'plugins/wanted.ts'))).toBe(false);
    expect(kept()).toHaveLength(2);
    await request('cancelInstall', unwanted.ticket);
    await request('confirmInstall', wanted.ticket);
    for (const { ticket } of [wanted, unwanted]) {
      await expect(request('confirmInstall', ticket)).rejects.toMatchObject({ code: 'install-expired' });
    }
    expect(host.report().plugins.map(({ id }) => id).sort()).toEqual(['other', 'paged', 'wanted']);
    expect(kept()).toEqual([]);
  });

  test('a path for a name, a file past the limit and half an archive are refused, and nothing is kept', async () => {
    for (const name of ['../a.ts', 'a\\b.ts', '..', '', 'C:a.ts']) await expect(stage(name)).rejects.toMatchObject({ code: 'bad-request' });
    await expect(request('stageUpload', 'a.zip', new Uint8Array(100 * 2 ** 20 + 1))).rejects.toMatchObject({ code: 'upload-too-large' });
    await expect(stage('half.zip')).rejects.toMatchObject({ message: expect.stringContaining(' half.zip') });
    expect(kept()).toEqual([]);
  });

  test('a dropped folder that holds no plugin, or an entry that leads out of it, is refused, and nothing is kept', async () => {
    const folder = (files: Files) => request('stageFolder', 'dropped', zip(entriesOf(files)));
    await expect(folder({})).rejects.toMatchObject({ code: 'not-a-plugin', problem: { summary: expect.stringMatching(/^dropped is/) } });
    await expect(folder({ '../out.ts': plugin('') })).rejects.toMatchObject({ code: 'unsafe-archive' });
    expect(kept()).toEqual([]);
  });

  test.each([
    ['stageFolder', 'other'],
    ['stageUpload', 'other.zip'],
  ])('an update that is refused after %s is told of with its own files and lines', async (method, name) => {
    const files = { 'other/package.json': '{ "name": "other" }', 'other/src/index.ts': `throw new Error('no');\n${plugin('')}` };
    const { ticket } = await request(method, name, zip(entriesOf(files)));
    const position = { file: join(name, 'src/index.ts'), line: 1, excerpt: { lines: files['other/src/index.ts'].split('\n') } };
    await expect(request('confirmInstall', ticket)).rejects.toMatchObject({ problem: { position } });
  });

  test('a window may not name a path on the machine', async () => {
    await expect(request('stageRemote', join(home, 'plugins/paged'))).rejects.toMatchObject({ code: 'bad-request' });
  });

  test("a ticket is its window's alone, and what waits is deleted when that window goes", async () => {
    const other = openWindow();
    const { ticket } = await other.request('stageUpload', 'left.ts', Buffer.from(plugin('')));
    await expect(request('confirmInstall', ticket)).rejects.toMatchObject({ code: 'install-expired' });
    expect(kept()).toHaveLength(1);
    const late = other.connection.receive({ id: 9, method: 'stageUpload', args: ['late.ts', Buffer.from(plugin(''))] });
    other.connection.close();
    await late;
    expect(kept()).toEqual([]);
  });
});

describe('pages', () => {
  const base = (): string => workbench.pages.url('paged:page').replace(/index\.html$/, '');
  const get = (path: string) => workbench.pages.respond(base().slice(ROOT.length) + path)!;

  test('the client is added after the doctype, which keeps the page out of quirks mode', () => {
    expect(get('index.html').body).toMatch(/^<!-- first -->\n<!DOCTYPE html><meta.*importmap.*<p>é<\/p>$/);
  });

  test('a module has one address, however it is imported', () => {
    const imports = [...String(get('main.ts').body).matchAll(/^import ["'](.*)["']/gm)].map(([, address]) => address.replace(base(), ''));
    expect(imports).toEqual(['a.ts', 'a.ts', 'a.ts', 'lib/index.ts', 'beanhost/view']);
    expect(get('a')).toMatchObject({ status: 307, headers: { location: `${base()}a.ts` } });
  });

  test('a file with an awkward name, saved as UTF-16, is served as UTF-8', () => {
    expect(get(encodeURIComponent('50% 中#.css'))).toMatchObject({ status: 200, body: 'p::after { content: "é" }' });
  });

  test('an import from outside the plugin is named with its line', () => {
    expect(get('outward.ts')).toMatchObject({
      status: 500,
      body: expect.stringMatching(/\[page-import\].*"\.\.\/\.\.\/other".*\n.*outward\.ts:2/),
    });
  });

  test('no path or link leads out of the folder, or to a hidden file', () => {
    symlinkSync(home, join(home, 'plugins/paged/page/out'), 'junction');
    const paths = ['../../other.ts', '%2e%2e/%2e%2e/other.ts', '..%2f..%2fother.ts', 'lib%2f..%2f..%2f..%2fother.ts',
      'lib%5c..%5c..%5c..%5cother.ts',
      '%252e%252e/%252e%252e/other.ts',
      '.env',
      'out/secret.txt',
      'out/plugins/other',
      `/${home}/secret.txt`,
      'a.ts%00',
      'a.ts::$DATA',
      '%',
      '',
    ];
    expect(paths.filter((path) => get(path).status !== 404)).toEqual([]);
  });

  test('a key opens nothing once its plugin is disabled, and a guessed one never', async () => {
    const path = workbench.pages.url('paged:page').slice(ROOT.length);
    expect(workbench.pages.respond('paged:page/index.html')).toBeUndefined();
    await host.setEnabled('paged', false);
    expect(workbench.pages.respond(path)).toBeUndefined();
  });
});
