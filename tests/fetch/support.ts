import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, vi } from 'vitest';
import { ContainerError, type Problem } from '../../container';
import { gather, type Gathered, type GatherOptions } from '../../main/host/plugins/fetch/gather';
import { FETCH_LIMITS } from '../../main/host/plugins/fetch/limits';
import type { PluginCopy } from '../../main/host/plugins/find/plugin-copy';
import { readPlugin } from '../../main/host/plugins/find/read-plugin';
import { integrityOf, npmEnvironment, tarball } from '../support/registry';
import { type Files, scratch } from '../support/scratch';

export const HOST = '1.5.0';

beforeEach(() => {
  // No address at all, so that a test which names no registry fails, and asks nobody.
  for (const [name, value] of Object.entries(npmEnvironment('none'))) vi.stubEnv(name, value);
  lower(FETCH_LIMITS, { retryMs: [0, 0] });
});
afterEach(() => void vi.unstubAllEnvs());

/** Changes limits for one test. */
export function lower<T extends object>(limits: T, changes: Partial<T>): void {
  const before = { ...limits };
  Object.assign(limits, changes);
  onTestFinished(() => void Object.assign(limits, before));
}

export const useNpmrc = (text: string): void => void vi.stubEnv('npm_config_userconfig', join(scratch({ npmrc: text }), 'npmrc'));

/** The files of a package, whose code gives its name and version. */
export const pack = (name: string, version: string, fields: object = {}, files: Files = {}): Files => ({
  'package.json': JSON.stringify({ name, version, ...fields }),
  'index.js': `module.exports = '${name}@${version}';`,
  ...files,
});

export const plugin = (name: string, version: string, fields: object = {}, files: Files = {}): Files =>
  pack(name, version, { keywords: ['beanhost-plugin'], ...fields }, files);

export const within = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([path, contents]) => [`${folder}/${path}`, contents]));

export const copyOf = (files: Files): Promise<PluginCopy> => readPlugin(scratch(files), { hostVersion: HOST });

export const get = (source: string, options: Partial<GatherOptions> = {}): Promise<Gathered> =>
  gather(source, { scratch: scratch(), cacheFolder: scratch(), hostVersion: HOST, installed: [], originOf: () => undefined, ...options });

export function labelAt(...path: string[]): string {
  const { name, version } = JSON.parse(readFileSync(join(...path, 'package.json'), 'utf8'));
  return `${name}@${version}`;
}

export const labelsOf = ({ plugins }: Gathered): string[] => plugins.map(({ path }) => labelAt(path));

export async function refusal(work: Promise<unknown>): Promise<Problem> {
  const thrown = await work.then(() => 'no error', (error: unknown) => error);
  if (thrown instanceof Error && !(thrown instanceof ContainerError)) throw thrown;
  expect(thrown).toBeInstanceOf(ContainerError);
  return (thrown as ContainerError).problem;
}

export interface TestServer {
  /** It ends in `/`. */
  readonly url: string;
  readonly requests: IncomingMessage[];
  readonly server: Server;
}

/** A server on loopback for one test. */
export async function serve(answer: RequestListener, tls?: { key: string; cert: string }): Promise<TestServer> {
  const server = tls ? createSecureServer(tls, answer) : createServer(answer);
  const requests: IncomingMessage[] = [];
  server.on('request', (request) => requests.push(request));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}/`, requests, server };
}

/** The address of a server that has just stopped. */
export async function stoppedServer(): Promise<string> {
  const { url, server } = await serve(() => {});
  await once(server.close(), 'close');
  return url;
}

export interface Offer {
  readonly files: Files;
  /** What the registry says of it, over what is true. */
  readonly claims?: object;
  readonly dist?: object;
}

/** Answers as a registry does, and may say what a real one would not. */
export function offering(...offers: Offer[]): RequestListener {
  return ({ url = '', headers, socket }, response) => {
    const path = decodeURIComponent(new URL(url, 'http://base/').pathname.slice(1));
    const releases = offers.map(({ files, claims, dist }, index) => ({
      ...JSON.parse(String(files['package.json'])),
      ...claims,
      dist: {
        tarball: `${'encrypted' in socket ? 'https' : 'http'}://${headers.host}/-/${index}`,
        integrity: integrityOf(tarball(files)),
        ...dist,
      },
    }));
    const file = offers[Number(/^-\/(\d+)$/.exec(path)?.[1])];
    const versions = releases.filter(({ name }) => name === path).map((release) => [release.version, release]);
    if (file) response.end(tarball(file.files));
    else if (versions.length === 0) response.writeHead(404).end();
    else response.end(JSON.stringify({ name: path, 'dist-tags': { latest: versions.at(-1)![0] }, versions: Object.fromEntries(versions) }));
  };
}

export const mockRegistry = (...offers: Offer[]): Promise<TestServer> => serve(offering(...offers));
