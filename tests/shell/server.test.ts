import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { request, type OutgoingHttpHeaders } from 'node:http';
import { join } from 'node:path';
import { parse, stringify } from 'devalue';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { startCli, TestHome, type RunningCli } from '../support/cli';
import { scratch } from '../support/scratch';

const URL_LINE = /http:\/\/127\.0\.0\.1:\d+\S+(?=\s)/;
const TIDY = `import { writeFileSync } from 'node:fs';
import { PreDestroy, Service } from 'beanhost';
@Service() export class Tidy { @PreDestroy() close() { writeFileSync(__dirname + '/../closed', ''); } }`;

const ODD = `import { ContainerError, Service } from 'beanhost';
@Service() export class Odd { constructor() { throw new ContainerError({ code: 'odd', summary: 'Odd.', retry() {} } as any); } }`;

describe('serve', () => {
  const home = new TestHome({ 'odd.ts': ODD, 'tidy.ts': TIDY });
  let server: RunningCli;
  let url: URL;

  beforeAll(async () => {
    server = home.start('serve', '--port', '0');
    url = new URL((await server.waitFor(URL_LINE))[0]);
  });
  afterAll(() => void server.child.kill('SIGKILL'));

  /** `fetch` would tidy the path and refuse to set `Host`. */
  async function status(path: string, headers: OutgoingHttpHeaders = {}, method = 'GET'): Promise<number> {
    const sent = request({ host: url.hostname, port: url.port, path, headers, method, agent: false }).end();
    const [response] = await Promise.race([once(sent, 'response'), once(sent, 'upgrade')]);
    response.socket.destroy();
    return response.statusCode;
  }
  const upgrade = {
    connection: 'Upgrade',
    upgrade: 'websocket',
    'sec-websocket-version': '13',
    'sec-websocket-key': btoa('0123456789abcdef'),
  };

  test('the page and its files are served with the token, under a policy, and with no cookie', async () => {
    const response = await fetch(url);
    expect(response.headers.get('content-security-policy')).toMatch(/default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
    expect(response.headers.get('set-cookie')).toBeNull();
    const files = [...(await response.text()).matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path);
    expect(files.length).toBeGreaterThan(1);
    for (const file of files) {
      expect(await status(file)).toBe(200);
      expect(await status(file.replace(url.searchParams.get('token')!, 'x'))).toBe(401);
    }
  });

  test('any request without the token gets 401', async () => {
    const paths = ['/', '/index.html', '/view.js', '/favicon.ico', '/socket', '/view/a/index.html', '/?token=', '/?token=%C3%A9',
      `/${url.search}0`, `/${url.search.slice(0, -1)}`, '//', '/%', '/window//index.html'];
    for (const path of paths) expect([path, await status(path)]).toEqual([path, 401]);
    expect(await status('/', {}, 'POST')).toBe(401);
    expect(await status('/socket', upgrade)).toBe(401);
    expect(await status('/socket?token=wrong', upgrade)).toBe(401);
  });

  test('a foreign Host or Origin is refused even with the token, for a WebSocket too', async () => {
    const foreign = [{ host: `evil.test:${url.port}` }, { host: '127.0.0.1:1' }, { host: `${url.host}.evil.test` },
      { origin: 'http://evil.test' }, { origin: 'null' }, { origin: 'http://127.0.0.1:1' }];
    for (const headers of foreign) {
      expect([headers, await status(`/${url.search}`, headers)]).toEqual([headers, 403]);
      expect([headers, await status(`/socket${url.search}`, { ...upgrade, ...headers })]).toEqual([headers, 403]);
    }
    expect(await status(`/${url.search}`, { host: `localhost:${url.port}` })).toBe(200);
    expect(await status(`/socket${url.search}`, { ...upgrade, origin: url.origin })).toBe(101);
  });

  test("the token opens no file outside the window's own", async () => {
    const root = `/window/${url.searchParams.get('token')}`;
    for (const path of ['../main/index.js', '%2e%2e/main/index.js', 'assets%2f..%2f..%2fmain%2findex.js']) {
      expect(await status(`${root}/${path}`)).toBe(404);
    }
  });

  test('a message that is no request ends that socket alone, and a function in a problem none', async () => {
    const [bad, good] = [0, 1].map(() => new WebSocket(`ws://${url.host}/socket${url.search}`));
    await Promise.all([once(bad, 'open'), once(good, 'open')]);
    bad.send('{nonsense');
    expect((await once(bad, 'close'))[0]).toBe(1007);
    good.send(stringify(null));
    good.send(stringify({ id: 1, method: 'connect', args: [] }));
    const { result } = parse(String((await once(good, 'message'))[0]));
    expect(result.value.report.plugins).toMatchObject([{ id: 'odd', problem: { code: 'odd' } }, { id: 'tidy', state: 'active' }]);
  });

  test('a port in use, or one that is no port, is named', async () => {
    expect(await home.run('serve', '--port', url.port)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`Port ${url.port} is in use`),
    });
    expect(await home.run('serve', '--port', '70000')).toMatchObject({ code: 2, stderr: expect.stringContaining('"70000"') });
  });

  test.skipIf(process.platform === 'win32')('a signal closes the plugins and ends it, though a socket is open', async () => {
    expect(existsSync(join(home.path, 'closed'))).toBe(false);
    server.child.kill('SIGTERM');
    const { signal, stdout } = await server.result;
    expect(signal).toBeNull();
    expect(stdout).toMatch(/tidy.*active|active.*tidy/);
    expect(existsSync(join(home.path, 'closed'))).toBe(true);
  });
});

describe.runIf(process.platform === 'linux')('the bare command says why it cannot open the app, and serves', () => {
  const broken = scratch({ electron: 'not a program' });

  test.each([
    ['no binary', { ELECTRON_OVERRIDE_DIST_PATH: scratch() }, /has not been downloaded.*npx install-electron/],
    ['no display', { ELECTRON_OVERRIDE_DIST_PATH: broken, DISPLAY: '', WAYLAND_DISPLAY: '' }, /There is no display/],
    ['a binary that does not start', { ELECTRON_OVERRIDE_DIST_PATH: broken, DISPLAY: ':999' }, /Electron did not start/],
  ])('%s', async (_, env, reason) => {
    const bare = startCli(['--home', scratch(), '--no-bundled'], { env });
    try {
      expect((await fetch((await bare.waitFor(URL_LINE))[0])).status).toBe(200);
    } finally {
      bare.child.kill('SIGTERM');
    }
    expect((await bare.result).stderr).toMatch(reason);
  });
});
