import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { PluginHost } from 'beanhost/host';
import { afterAll, beforeAll, describe, test, vi } from 'vitest';
import { manifest, source } from '../host/plugins';
import { CLI, runCli, startCli } from '../support/cli';
import { npmEnvironment, startRegistry, tarball, type Registry } from '../support/registry';
import { scratch, type Files } from '../support/scratch';

let registry: Registry;
beforeAll(async () => {
  registry = await startRegistry();
  await registry.publish({ 'package.json': '{ "name": "loud", "version": "1.0.0" }', 'index.js': 'exports.loud = (text) => `${text}!`;' });
}, 60_000);
afterAll(() => registry.close());

function plugin(name: string, version: string, needs: object = {}, more: object = {}, code = ''): Files {
  return {
    'package.json': manifest(name, { lazy: true, dependencies: needs }, { version, dependencies: { loud: '^1' }, ...more }),
    'index.ts': source(`import { loud } from 'loud'; ${code}
      @Component() export class Main { constructor(private plugin: PluginContext) {}
        use() { return [loud('${version}'), this.plugin.storage.update('uses', (n = 0) => n + 1)]; } }`),
  };
}

/** With no program on its PATH. npm's own setting names the test's registry, unless `setting` is given. */
function newUser(setting = registry.url) {
  const home = scratch();
  const options = { cwd: home, env: { ...npmEnvironment(setting), PATH: '' } };
  const shared = ['--home', home, '--no-bundled'];
  const run = (...args: string[]) => runCli([...args, ...shared], options);
  return {
    home, run, options, shared,
    use: async (id: string) => JSON.parse((await run('call', `${id}:main`, 'use')).stdout),
    versions: async () =>
      JSON.parse((await run('list', '--json')).stdout).plugins.map((each: any) => `${each.id} ${each.version} ${each.state}`),
  };
}

async function serve(handler: Parameters<typeof createServer>[1], onTestFinished: (hook: () => void) => void): Promise<string> {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

describe.concurrent('the command line', { timeout: 120_000 }, () => {
  test('installs from a registry, updates to the newest version that fits from the same one, and rolls back', async ({ expect }) => {
    const { run, use } = newUser(`${registry.url}nowhere/`);
    for (const version of ['1.0.0', '1.1.0']) await registry.publish(plugin('counter', version));
    await registry.publish(plugin('counter', '9.0.0', {}, { engines: { beanhost: '>=9' } }));
    expect(await run('install', 'npm:counter@1.0.0', '--registry', registry.url)).toMatchObject({ code: 0, stderr: '' });
    expect(await use('counter')).toEqual(['1.0.0!', 1]);
    const origin = { from: 'npm', name: 'counter', registry: registry.url };
    expect(JSON.parse((await run('outdated', '--json')).stdout).plugins).toEqual([
      { id: 'counter', current: '1.0.0', wanted: '1.1.0', latest: '9.0.0', origin },
    ]);
    expect(await run('update')).toMatchObject({ code: 0, stdout: expect.stringContaining('counter 1.1.0, in place of 1.0.0') });
    expect(await use('counter')).toEqual(['1.1.0!', 2]);
    expect((await run('outdated')).stdout).toMatch(/counter +1\.1\.0 .*9\.0\.0 needs another beanhost/);
    expect((await run('rollback', 'counter')).code).toBe(0);
    expect(await use('counter')).toEqual(['1.0.0!', 2]);
    expect((await run('outdated')).stdout).toContain('1.0.0 -> 1.1.0');
  });

  test('holds back an update that breaks a dependent, and makes it together with that of the dependent', async ({ expect }) => {
    const { run, versions } = newUser();
    await registry.publish(plugin('base', '1.0.0'));
    await registry.publish(plugin('top', '1.0.0', { base: '^1' }));
    expect((await run('install', 'npm:top')).stderr).toMatch(/will be installed.*\n {2}top 1\.0\.0 from npm:top\n {2}base 1\.0\.0 from/);
    await registry.publish(plugin('base', '2.0.0'));
    expect(await run('update')).toMatchObject({ code: 1, stderr: expect.stringMatching(/breaks-dependent\] Plugin "top"[^]*--yes/) });
    await registry.publish(plugin('top', '2.0.0', { base: '^2' }, {}, "JSON.parse('{');"));
    expect(await run('update', 'top')).toMatchObject({ code: 1, stderr: expect.stringContaining(join('top@2.0.0', 'index.ts:1')) });
    expect(await versions()).toEqual(['base 1.0.0 active', 'top 1.0.0 active']);
    await registry.publish(plugin('top', '2.0.1', { base: '^2' }));
    expect((await run('update')).code).toBe(0);
    expect(await versions()).toEqual(['base 2.0.0 active', 'top 2.0.1 active']);
  });

  test('fetches what a folder lacks only when asked, and never looks that plugin up by its name', async ({ expect }) => {
    const { run, use } = newUser();
    await registry.publish(plugin('mine', '5.0.0'));
    const folder = scratch(plugin('mine', '1.0.0'));
    expect(await run('install', folder)).toMatchObject({ code: 0, stderr: expect.stringMatching(/lacks the npm package loud[^]*--yes/) });
    expect((await run('check')).code).toBe(1);
    await run('install', folder, '--yes');
    expect([await use('mine'), readdirSync(folder)]).toEqual([['1.0.0!', 1], ['index.ts', 'package.json']]);
    expect(JSON.parse((await run('outdated', '--json')).stdout).plugins).toEqual([]);
    expect(await run('update', 'mine')).toMatchObject({ code: 1, stderr: expect.stringContaining('[no-origin]') });
  });

  test('updates from an address, and changes nothing when that fails or is cancelled', async ({ expect, onTestFinished }) => {
    const { run, use, home, options, shared } = newUser();
    let answer = (response: any): unknown => response.end(tarball(plugin('web', '1.0.0')));
    const address = `${await serve((_, response) => answer(response), onTestFinished)}web.tgz`;
    await run('install', address);
    answer = (response) => response.writeHead(404).end();
    expect(await run('update')).toMatchObject({ code: 1, stderr: expect.stringContaining('[not-found]') });
    if (process.platform !== 'win32') {
      const stalled = startCli(['install', address, ...shared], options);
      answer = () => stalled.child.kill('SIGINT');
      expect(await stalled.result).toMatchObject({ code: 1, stderr: expect.stringContaining('[cancelled]') });
    }
    expect([await use('web'), readdirSync(join(home, 'cache', 'downloads'))]).toEqual([['1.0.0!', 1], []]);
    answer = (response) => response.end(tarball(plugin('web', '2.0.0')));
    await run('update');
    expect(await use('web')).toEqual(['2.0.0!', 2]);
  });

  test('a host makes an update once, however often it is asked, and ends a download when it closes', async ({ expect, onTestFinished }) => {
    let answer = (response: any): unknown => response.end(tarball({ 'package.json': manifest('twice'), 'a.ts': 'export {};' }));
    const address = `${await serve((_, response) => answer(response), onTestFinished)}twice.tgz`;
    for (const [name, value] of Object.entries(npmEnvironment(registry.url))) vi.stubEnv(name, value);
    const host = new PluginHost({ home: scratch() });
    await host.install(address);
    answer = (response) => response.end(tarball({ 'package.json': manifest('twice', {}, { version: '2.0.0' }), 'a.ts': 'export {};' }));
    await Promise.all([host.update('twice'), host.update('twice')]);
    expect(readdirSync(join(host.home, 'backups', 'twice'))).toEqual(['1-1.0.0', 'origin.json']);
    answer = () => host.close();
    await expect(host.install(address)).rejects.toMatchObject({ code: 'cancelled' });
  });

  test.skipIf(process.platform !== 'linux' || !existsSync('/usr/bin/script'))('asks once on a terminal', async ({ expect }) => {
    const { versions, options, shared } = newUser();
    await registry.publish(plugin('root', '1.0.0'));
    await registry.publish(plugin('leaf', '1.0.0', { root: '*' }));
    const answering = async (answer: string): Promise<string> => {
      const line = [process.execPath, CLI, 'install', 'npm:leaf', ...shared].map((each) => `'${each}'`).join(' ');
      const terminal = spawn('/usr/bin/script', ['-qec', line, '/dev/null'], { ...options, env: { ...process.env, ...options.env } });
      let printed = '';
      terminal.stdout.on('data', (text) => (printed += text) && /\[y\/N]/.test(text) && terminal.stdin.write(`${answer}\n`));
      await once(terminal, 'close');
      return printed;
    };
    expect(await answering('')).toContain('[not-confirmed]');
    expect(await versions()).toEqual([]);
    expect((await answering('y')).match(/\[y\/N]/g)).toHaveLength(1);
    expect(await versions()).toEqual(['leaf 1.0.0 active', 'root 1.0.0 active']);
  });
});
