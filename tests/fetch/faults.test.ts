import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FETCH_LIMITS } from '../../main/host/plugins/fetch/limits';
import { integrityOf, tarball } from '../support/registry';
import { scratch } from '../support/scratch';
import { get, labelsOf, lower, mockRegistry, type Offer, offering, pack, plugin, refusal, serve, stoppedServer } from './support';

const files = plugin('notes', '1.0.0');
const shasum = createHash('sha1').update(tarball(files)).digest('hex');

const endless: RequestListener = (_request, response) => {
  const more = (): unknown => response.write(Buffer.alloc(65_536), (error) => error || setImmediate(more));
  more();
};

test.each(['npm:', 'npm:@acme', 'npm:../notes', 'npm:a b', 'npm:notes@file:..', 'npm:notes@npm:other', 'npm:a/b', 'npm:a@%', 'http://'])(
  'the source %s is refused before anything is asked',
  async (source) => {
    const { url, requests } = await mockRegistry();
    expect((await refusal(get(source, { registry: url }))).code).toBe('bad-source');
    expect(requests).toEqual([]);
  },
);

test.each([
  '', 'registry', 'file:///registry', 'http://', 'me:hush@registry', 'http://me:hush@',
])('the registry "%s" is refused', async (registry) => {
  const problem = await refusal(get('npm:notes', { registry }));
  expect(problem.code).toBe('bad-registry');
  expect(problem.summary).not.toContain('hush');
});

describe('a registry', () => {
  test('that cannot be reached is named', async () => {
    const registry = await stoppedServer();
    const summary = `Cannot fetch notes: ${new URL(registry).host} cannot be reached (ECONNREFUSED).`;
    expect(await refusal(get('npm:notes', { registry }))).toMatchObject({ code: 'offline', summary });
  });

  test.each([
    [400, 'request-refused', 1],
    [401, 'access-denied', 1],
    [403, 'access-denied', 1],
    [404, 'not-found', 1],
    [429, 'server-error', 3],
    [503, 'server-error', 3],
  ])('that answers %i gives %s after %i tries', async (status, code, tries) => {
    const { url, requests } = await serve((_request, response) => response.writeHead(status).end('no'));
    expect((await refusal(get('npm:notes', { registry: url }))).code).toBe(code);
    expect(requests).toHaveLength(tries);
  });

  test('that breaks off once for each request is tried again', async () => {
    const answer = offering({ files });
    const { url, requests } = await serve((request, response) =>
      (requests.length % 2 ? response.write('rubbish'.repeat(99), () => response.destroy()) : answer(request, response)));
    expect(labelsOf(await get('npm:notes', { registry: url }))).toEqual(['notes@1.0.0']);
  });

  test.each(['<html>', 'null', '[]', '{}', '{ "versions": 3 }'])('that answers %s is not believed', async (body) => {
    const { url } = await serve((_request, response) => response.end(body));
    expect((await refusal(get('npm:notes', { registry: url }))).code).toBe('bad-registry-answer');
  });

  test('that gives only the old kind of hash is believed', async () => {
    const { url } = await mockRegistry({ files, dist: { integrity: undefined, shasum } });
    expect(labelsOf(await get('npm:notes', { registry: url }))).toEqual(['notes@1.0.0']);
  });

  test.each<[string, Partial<Offer>, string]>([
    ['a wrong hash beside a right weak one', { dist: { integrity: `${integrityOf('x')} sha1-${shasum}` } }, 'wrong-hash'],
    ['a wrong old hash', { dist: { integrity: undefined, shasum: '0'.repeat(40) } }, 'wrong-hash'],
    ['no hash', { dist: { integrity: undefined } }, 'bad-registry-answer'],
    ['a path as the address', { dist: { tarball: 'file:///notes.tgz' } }, 'bad-registry-answer'],
    ['another version', { claims: { version: '2.0.0' } }, 'wrong-package'],
    ['another package', { files: plugin('other', '1.0.0'), claims: { name: 'notes' } }, 'wrong-package'],
    ['a plugin whose own manifest is wrong', { files: plugin('notes', '1.0.0', { beanhost: { lazy: 3 } }) }, 'bad-manifest'],
  ])('that gives %s is refused', async (_what, offer, code) => {
    const { url } = await mockRegistry({ files, ...offer });
    expect((await refusal(get('npm:notes', { registry: url }))).code).toBe(code);
  });

  test('cannot fill the memory with an answer that inflates', async () => {
    lower(FETCH_LIMITS, { answerBytes: 100_000 });
    const body = gzipSync(' '.repeat(1e6));
    const { url } = await serve((_request, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(body));
    expect((await refusal(get('npm:notes', { registry: url }))).code).toBe('download-too-large');
  });
});

describe('a download', () => {
  const half = (headers: Record<string, number>): RequestListener => (_request, response) =>
    response.writeHead(200, headers).write('export ', () => response.destroy());

  test.each<[string, RequestListener, Partial<typeof FETCH_LIMITS>, string]>([
    ['ends before its stated length', half({ 'content-length': 100 }), {}, 'download-incomplete'],
    ['breaks off with no stated length', half({}), {}, 'download-incomplete'],
    ['says that it is too large', (_, response) => response.writeHead(200, { 'content-length': 1e12 }).write(''), {}, 'download-too-large'],
    ['never ends', endless, { downloadBytes: 200_000 }, 'download-too-large'],
    ['never begins', () => {}, { stallMs: 50 }, 'download-timeout'],
    ['stalls', (_, response) => response.write('export '), { stallMs: 200 }, 'download-timeout'],
    ['takes too long in all', (_, response) => response.write('export '), { totalMs: 200 }, 'download-timeout'],
  ])('that %s is refused', async (_what, answer, limits, code) => {
    lower(FETCH_LIMITS, limits);
    const { url } = await serve(answer);
    expect((await refusal(get(`${url}clock.ts`))).code).toBe(code);
  });

  test('tells its total, and ends at it', async () => {
    const { url } = await serve((_request, response) => response.end('export {};'));
    const progress: unknown[] = [];
    await get(`${url}a.ts`, { onProgress: (step) => progress.push(step) });
    expect(progress[0]).toEqual({ name: `${url}a.ts`, bytes: 0, total: 10 });
    expect(progress.at(-1)).toEqual({ name: `${url}a.ts`, bytes: 10, total: 10 });
  });
});

describe('cancelling', () => {
  test('beforehand asks nothing', async () => {
    const { url, requests } = await mockRegistry({ files });
    expect((await refusal(get('npm:notes', { registry: url, signal: AbortSignal.abort() }))).code).toBe('cancelled');
    expect(requests).toEqual([]);
  });

  test.each(['/app', '/-/0', '/lib', '/-/1'])('while %s is awaited closes the connection, and nothing more is written', async (path) => {
    const controller = new AbortController();
    const answer = offering({ files: plugin('app', '1.0.0', { optionalDependencies: { lib: '*' } }) }, { files: pack('lib', '1.0.0') });
    let closed: Promise<unknown> | undefined;
    const { url } = await serve((request, response) => {
      if (request.url !== path) return answer(request, response);
      closed = once(response, 'close');
      response.write('{', () => controller.abort());
    });
    const folder = scratch();
    expect((await refusal(get('npm:app', { registry: url, signal: controller.signal, scratch: folder }))).code).toBe('cancelled');
    const written = readdirSync(folder, { recursive: true });
    await closed;
    expect(readdirSync(folder, { recursive: true })).toEqual(written);
  });

  test('is done for the other downloads when one fails', async () => {
    const app = plugin('app', '1.0.0', { dependencies: { a: '*', slow: '*' } });
    const answer = offering({ files: app }, { files: pack('a', '1.0.0') }, { files: pack('slow', '1.0.0') });
    let begin = (_closed: unknown): void => {};
    const begun = new Promise<unknown>((resolve) => (begin = resolve));
    const { url } = await serve((request, response) => {
      if (request.url === '/-/1') void begun.then(() => response.writeHead(404).end());
      else if (request.url === '/-/2') response.write('x', () => begin([once(response, 'close')]));
      else answer(request, response);
    });
    expect((await refusal(get('npm:app', { registry: url }))).code).toBe('not-found');
    await Promise.all((await begun) as Promise<unknown>[]);
  });
});
