// A real npm registry on loopback, which knows of no other.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar';
import type { Files } from './scratch';

export interface Registry {
  /** It ends in `/`. */
  readonly url: string;
  /** Packages of the scope `@private` can be read only with it. */
  readonly token: string;
  /** Publishes the package that `files['package.json']` describes. */
  publish(files: Files, options?: { tag?: string }): Promise<void>;
  close(): Promise<void>;
}

/** A `.tgz` as npm makes them, with the files in the folder `package`. */
export function tarball(files: Files, folder = 'package/'): Buffer {
  const blocks = Object.entries(files).flatMap(([path, contents]) => {
    const body = Buffer.from(contents);
    const header = new Header({ path: folder + path, type: 'File', mode: 0o644, size: body.length, mtime: new Date(0) });
    header.encode();
    return [header.block!, body, Buffer.alloc(-body.length & 511)];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

export const integrityOf = (bytes: Uint8Array | string, algorithm = 'sha512'): string =>
  `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`;

/**
 * Variables that keep a process from the machine's npm settings and proxies, with `registry` as its default. Spread them over
 * `process.env` for a child, or give each to `vi.stubEnv`.
 */
export function npmEnvironment(registry: string): Record<string, string | undefined> {
  const inherited = Object.keys(process.env).filter((name) => /^npm_config_|^(?:https?_|no_)?proxy$/i.test(name));
  const nowhere = join(tmpdir(), `beanhost-no-settings-${process.pid}`);
  return {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    npm_config_userconfig: join(nowhere, 'user'),
    npm_config_globalconfig: join(nowhere, 'global'),
    npm_config_registry: registry,
  };
}

async function put(address: string, body: object, token?: string): Promise<{ token: string }> {
  const headers = { 'content-type': 'application/json', connection: 'close', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(address, { method: 'PUT', headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${address}: ${response.status} ${await response.text()}`);
  return response.json();
}

export async function startRegistry(): Promise<Registry> {
  const folder = mkdtempSync(join(tmpdir(), 'beanhost-registry-'));
  const { runServer } = createRequire(import.meta.url)('verdaccio') as { runServer(config: object): Promise<Server> };
  const server = await runServer({
    self_path: join(folder, 'config.yaml'),
    configPath: join(folder, 'config.yaml'),
    storage: join(folder, 'storage'),
    auth: { htpasswd: { file: join(folder, 'users'), algorithm: 'sha1' } },
    uplinks: {},
    packages: { '@private/*': { access: '$authenticated', publish: '$authenticated' }, '**': { access: '$all', publish: '$authenticated' } },
    web: { enable: false },
    log: { type: 'stdout', format: 'json', level: 'silent' },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const { token } = await put(`${url}-/user/org.couchdb.user:author`, { name: 'author', password: 'a password' });
  return {
    url,
    token,
    async publish(files, { tag = 'latest' } = {}) {
      const manifest = JSON.parse(Buffer.from(files['package.json']).toString());
      const { name, version } = manifest;
      const bytes = tarball(files);
      const file = `${name}-${version}.tgz`;
      const dist = { tarball: `${url}${name}/-/${file}`, integrity: integrityOf(bytes), shasum: createHash('sha1').update(bytes).digest('hex') };
      await put(url + name.replace('/', '%2f'), {
        _id: name,
        name,
        'dist-tags': { [tag]: version },
        versions: { [version]: { ...manifest, _id: `${name}@${version}`, dist } },
        _attachments: { [file]: { content_type: 'application/octet-stream', data: bytes.toString('base64'), length: bytes.length } },
      }, token);
    },
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
