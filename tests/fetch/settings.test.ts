import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { hasCommand } from '../../build/setup/system-packages.mjs';
import { isMissing } from '../support/electron-binary';
import { scratch } from '../support/scratch';
import { get, labelsOf, mockRegistry, offering, pack, plugin, refusal, serve, stoppedServer, type TestServer, useNpmrc } from './support';

const files = plugin('notes', '1.0.0');
const tokenFor = (url: string): string => `${url.replace(/^https?:/, '')}:_authToken=hush`;
const authorizations = ({ requests }: TestServer): unknown[] => requests.map(({ headers }) => headers.authorization);

describe("npm's settings", () => {
  test('count in the order option, environment, user, machine', async () => {
    const urls = await Promise.all([1, 2, 3, 4].map(async (major) => (await mockRegistry({ files: plugin('notes', `${major}.0.0`) })).url));
    vi.stubEnv('npm_config_registry', undefined);
    vi.stubEnv('npm_config_globalconfig', join(scratch({ npmrc: `registry=${urls[0]}` }), 'npmrc'));
    expect(labelsOf(await get('npm:notes'))).toEqual(['notes@1.0.0']);
    useNpmrc(`registry=${urls[1]}`);
    expect(labelsOf(await get('npm:notes'))).toEqual(['notes@2.0.0']);
    vi.stubEnv('NPM_CONFIG_REGISTRY', urls[2]);
    expect(labelsOf(await get('npm:notes'))).toEqual(['notes@3.0.0']);
    expect(labelsOf(await get('npm:notes', { registry: urls[3].slice(0, -1) }))).toEqual(['notes@4.0.0']);
  });

  test('are only read: the home folder and the environment stay as they were, and nothing else is asked', async () => {
    const app = plugin('app', '1.0.0', { dependencies: { lib: '*' } });
    const { url, requests } = await mockRegistry({ files: app }, { files: pack('lib', '1.0.0') });
    const home = scratch({ '.npmrc': `registry=${url}\nomit=dev\nnode-options=--inspect` });
    for (const [name, value] of Object.entries({ HOME: home, USERPROFILE: home })) vi.stubEnv(name, value);
    for (const name of ['npm_config_userconfig', 'npm_config_registry']) vi.stubEnv(name, undefined);
    vi.stubEnv('npm_config_globalconfig', join(scratch({ npmrc: 'registry=none' }), 'npmrc'));
    const before = { ...process.env };
    await get('npm:app');
    expect({ ...process.env }).toEqual(before);
    expect(readdirSync(home)).toEqual(['.npmrc']);
    expect(requests.map((request) => request.url)).toEqual(['/app', '/-/0', '/lib', '/-/1']);
  });

  test.each(['cafile=/no/such/file', 'proxy=ftp://me:hush@proxy'])('are refused for %s', async (line) => {
    useNpmrc(line);
    const problem = await refusal(get('npm:notes', { registry: (await mockRegistry({ files })).url }));
    expect(problem.code).toBe('bad-npm-config');
    expect(problem.summary).not.toContain('hush');
  });
});

describe('a token', () => {
  test("goes to its registry, and not to the server of a package's file", async () => {
    const store = await mockRegistry({ files });
    const registry = await mockRegistry({ files, dist: { tarball: `${store.url}-/0` } });
    useNpmrc(tokenFor(registry.url));
    await get('npm:notes', { registry: registry.url });
    expect(authorizations(registry)).toEqual(['Bearer hush']);
    expect(authorizations(store)).toEqual([undefined]);
  });

  test('does not follow a redirect to another port', async () => {
    const other = await mockRegistry({ files });
    const registry = await serve(({ url }, response) => response.writeHead(307, { location: other.url + url!.slice(1) }).end());
    useNpmrc(tokenFor(registry.url));
    await get('npm:notes', { registry: registry.url });
    expect(authorizations(other)).toEqual([undefined, undefined]);
  });

  test("in the registry's address is used, and not remembered", async () => {
    const registry = await mockRegistry({ files });
    const { plugins } = await get('npm:notes', { registry: registry.url.replace('//', '//me:hush@') });
    expect(authorizations(registry)).toEqual(Array(2).fill(`Basic ${btoa('me:hush')}`));
    expect(plugins[0].origin).toEqual({ from: 'npm', name: 'notes', registry: registry.url });
  });
});

describe('a proxy', () => {
  test.each<[string, (proxy: string) => void]>([
    ['proxy in .npmrc', (proxy) => useNpmrc(`proxy=${proxy}`)],
    ['https-proxy in .npmrc', (proxy) => useNpmrc(`https-proxy=${proxy}`)],
    ['HTTP_PROXY', (proxy) => vi.stubEnv('HTTP_PROXY', proxy)],
    ['http_proxy with no scheme', (proxy) => vi.stubEnv('http_proxy', new URL(proxy).host)],
  ])('is taken from %s', async (_where, set) => {
    // It answers for a registry that is not there.
    const proxy = await mockRegistry({ files });
    const registry = await stoppedServer();
    set(proxy.url);
    await get('npm:notes', { registry });
    expect(proxy.requests.map(({ url }) => url)).toEqual([`${registry}notes`, `${registry}-/0`]);
  });

  test.each<[string, (host: string) => void]>([
    ['noproxy in .npmrc', () => useNpmrc('noproxy=example.org,127.0.0.1')],
    ['NO_PROXY with a port', (host) => vi.stubEnv('NO_PROXY', `.example.org, ${host}`)],
    ['NO_PROXY as *', () => vi.stubEnv('NO_PROXY', '*')],
  ])('is passed by for %s', async (_where, set) => {
    const { url } = await mockRegistry({ files });
    vi.stubEnv('HTTP_PROXY', await stoppedServer());
    set(new URL(url).host);
    expect(labelsOf(await get('npm:notes', { registry: url }))).toEqual(['notes@1.0.0']);
  });

  test('that is down is named, without its password', async () => {
    const { host } = new URL(await stoppedServer());
    vi.stubEnv('HTTP_PROXY', `http://me:hush@${host}`);
    const problem = await refusal(get('npm:notes', { registry: (await mockRegistry({ files })).url }));
    expect(problem).toMatchObject({ code: 'offline', summary: expect.stringContaining(`through the proxy ${host} (`) });
  });
});

describe.skipIf(isMissing(hasCommand('openssl'), 'openssl'))('over https', () => {
  const [keyFile, cafile] = ['key.pem', 'cert.pem'].map((name) => join(scratch(), name));
  let tls: { key: string; cert: string };

  beforeAll(() => {
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:localhost'.split(' ');
    execFileSync('openssl', [...request, '-keyout', keyFile, '-out', cafile], { stdio: 'ignore' });
    tls = { key: readFileSync(keyFile, 'utf8'), cert: readFileSync(cafile, 'utf8') };
  });

  test('an unknown authority is refused, unless cafile names it or strict-ssl is off', async () => {
    const { url } = await serve(offering({ files }), tls);
    for (const line of [`cafile=${cafile}`, 'strict-ssl=false']) {
      useNpmrc(line);
      expect(labelsOf(await get('npm:notes', { registry: url }))).toEqual(['notes@1.0.0']);
    }
    useNpmrc('');
    expect((await refusal(get('npm:notes', { registry: url }))).code).toBe('bad-certificate');
  });

  test('a redirect to http is not followed', async () => {
    const plain = await mockRegistry({ files });
    const { url } = await serve((_request, response) => response.writeHead(302, { location: `${plain.url}-/0` }).end(), tls);
    useNpmrc(`cafile=${cafile}`);
    expect((await refusal(get(url))).code).toBe('bad-redirect');
    expect(plain.requests).toEqual([]);
  });

  test('HTTPS_PROXY is asked for a tunnel', async () => {
    const { port } = new URL((await serve(offering({ files }), tls)).url);
    const proxy = await serve(() => {});
    const tunnels: unknown[] = [];
    proxy.server.on('connect', ({ url }, client: Socket) => {
      tunnels.push(url);
      const onward = connect(Number(port), '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
      client.pipe(onward).pipe(client);
      for (const socket of [client, onward]) socket.on('error', () => {});
    });
    useNpmrc(`cafile=${cafile}`);
    vi.stubEnv('HTTPS_PROXY', proxy.url);
    await get('npm:notes', { registry: `https://localhost:${port}` });
    expect(tunnels).toContain(`localhost:${port}`);
  });
});
