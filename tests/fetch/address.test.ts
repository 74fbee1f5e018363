import { createHash } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { isRemote, shownSource } from '../../main/host/plugins/fetch/source';
import { readPlugin } from '../../main/host/plugins/find/read-plugin';
import { integrityOf, tarball } from '../support/registry';
import { get, HOST, labelAt, mockRegistry, pack, plugin, refusal, serve, type TestServer } from './support';

const TGZ = tarball(plugin('notes', '1.0.0'));
const CODE = 'export class Clock {}';
const ZIP = zipSync({ 'index.ts': Buffer.from(CODE) });
const PAGE = '\n<!DOCTYPE html><html>Sign in</html>';

const serveFile = (body: Uint8Array | string, headers: OutgoingHttpHeaders = {}): Promise<TestServer> =>
  serve((_request, response) => response.writeHead(200, headers).end(body));
const named = (parameter: string): OutgoingHttpHeaders => ({ 'content-disposition': `attachment; ${parameter}` });

test.each([
  ['npm:notes', true],
  ['HTTPS://example.org/a.tgz', true],
  ['http://example.org/a.ts', true],
  ['npm-notes', false],
  ['./http/notes', false],
  ['C:\\plugins\\notes', false],
])('whether %s is remote: %s', (source, remote) => {
  expect(isRemote(source)).toBe(remote);
});

test.each([
  ['https://me:p@ss@example.org/@acme/a.tgz?token=1#x', 'https://example.org/@acme/a.tgz'],
  ['https://me:pa/ss@example.org/a.tgz', 'https://example.org/a.tgz'],
  ['https://example.org:8443/@acme/a.tgz', 'https://example.org:8443/@acme/a.tgz'],
  ['http://[::1]:80/@acme/a.tgz', 'http://[::1]:80/@acme/a.tgz'],
  ['npm:@acme/a@1', 'npm:@acme/a@1'],
])('%s is shown as %s', (source, shown) => {
  expect(shownSource(source)).toBe(shown);
});

describe('a plugin at an address', () => {
  test.each<[string, Uint8Array | string, OutgoingHttpHeaders, string]>([
    ['any.tgz', TGZ, {}, 'notes'],
    ['labelled-as-encoded.tgz', TGZ, { 'content-encoding': 'gzip' }, 'notes'],
    ['download?id=3', TGZ, {}, 'notes'],
    ['my%20clock.zip', ZIP, {}, 'my clock'],
    ['download', ZIP, named('filename="clock.zip"'), 'clock'],
    ['', ZIP, {}, 'plugin'],
    ['clock.ts?raw=1', CODE, { 'content-type': 'text/html' }, 'clock'],
    ['download', CODE, named("filename*=UTF-8''caf%C3%A9.js"), 'café'],
    ['download', CODE, named('filename="../../clock.ts"'), 'clock'],
  ])('/%s (%#) is known by its content and its name', async (path, body, headers, id) => {
    const { url } = await serveFile(body, headers);
    const { plugins } = await get(url + path);
    expect(plugins[0].origin).toEqual({ from: 'url', url: url + path });
    expect(await readPlugin(plugins[0].path, { hostVersion: HOST })).toMatchObject({ id, problem: undefined });
  });

  test('gets its packages from the registry', async () => {
    const registry = await mockRegistry({ files: pack('lib', '1.0.0') });
    const { url } = await serveFile(tarball(plugin('notes', '1.0.0', { dependencies: { lib: '*' } })));
    const { plugins } = await get(`${url}notes.tgz`, { registry: registry.url });
    const { root } = await readPlugin(plugins[0].path, { hostVersion: HOST });
    expect(labelAt(root, 'node_modules/lib')).toBe('lib@1.0.0');
  });

  test.each([
    integrityOf(TGZ),
    encodeURIComponent(integrityOf(TGZ, 'sha256')),
    `sha256-${createHash('sha256').update(TGZ).digest('hex')}`,
    'readme',
  ])('is taken with the fragment %s, which is not remembered', async (fragment) => {
    const { url } = await serveFile(TGZ);
    expect((await get(`${url}a.tgz#${fragment}`)).plugins[0].origin).toEqual({ from: 'url', url: `${url}a.tgz` });
  });

  test.each<[string, Uint8Array | string, string, string]>([
    [`a.tgz#${integrityOf('other')}`, TGZ, 'wrong-hash', integrityOf(TGZ)],
    ['a.tgz#sha512-abc', TGZ, 'bad-source', 'cut off'],
    ['blob/main/clock.ts', PAGE, 'not-a-plugin', 'is a web page'],
    ['page.zip', PAGE, 'not-a-plugin', 'is a web page'],
    ['notes.txt', 'words', 'not-a-plugin', 'neither an archive'],
    ['empty.tgz', '', 'bad-archive', 'it is empty'],
    ['half.tgz', TGZ.subarray(0, 100), 'bad-archive', 'cut off'],
    ['papers.tgz', tarball({ 'README.md': '' }), 'not-a-plugin', 'holds no package.json'],
    ['future.tgz', tarball(plugin('future', '1.0.0', { engines: { beanhost: '>=9' } })), 'wrong-engine', '>=9'],
  ])('/%s is refused, by its address', async (path, body, code, words) => {
    const { url } = await serveFile(body);
    const problem = await refusal(get(url + path));
    expect(problem).toMatchObject({ code, summary: expect.stringContaining(words) });
    expect(problem.summary).toContain(url);
  });

  test('is followed through redirects, and its password goes only to its own server', async () => {
    const store = await serveFile(CODE);
    const front = await serve(({ url }, response) =>
      response.writeHead(302, { location: url === '/2' ? `${store.url}clock.ts` : '/2' }).end());
    const { plugins } = await get(`${front.url.replace('//', '//me:s%40cret@')}latest?v=1&access_token=abc`);
    expect(plugins).toEqual([{ path: expect.stringMatching(/clock\.ts$/), origin: { from: 'url', url: `${front.url}latest?v=1` } }]);
    expect(front.requests.map(({ headers }) => headers.authorization)).toEqual(Array(2).fill(`Basic ${btoa('me:s@cret')}`));
    expect(store.requests[0].headers.authorization).toBeUndefined();
  });

  test('that is refused has no secret in its message', async () => {
    const { url } = await serve((_request, response) => response.writeHead(403).end());
    const problem = await refusal(get(`${url.replace('//', '//me:hush@')}a.tgz?x=hush`));
    expect(problem.code).toBe('access-denied');
    expect(JSON.stringify(problem)).not.toContain('hush');
  });

  test.each([{ location: '/again' }, { location: 'file:///plugin.ts' }, {}])('is refused for the redirect %o', async (headers) => {
    const { url } = await serve((_request, response) => response.writeHead(302, headers).end());
    expect((await refusal(get(url))).code).toBe('bad-redirect');
  });
});
