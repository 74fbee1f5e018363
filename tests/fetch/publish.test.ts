import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../build/project.mjs';
import { VERSION } from '../../main/host/base/version';
import { searchPlugins } from '../../main/host/plugins/fetch/search';
import { readPlugin } from '../../main/host/plugins/find/read-plugin';
import { startNpm, succeed } from '../package/programs';
import { runCli } from '../support/cli';
import { npmEnvironment, startRegistry } from '../support/registry';
import { scratch } from '../support/scratch';
import { get } from './support';

// Taken now, while the variables that it has to undo are still there.
const isolated = npmEnvironment('none');

test('what "create" makes can be published by npm, found, fetched and started', async () => {
  const registry = await startRegistry();
  onTestFinished(() => registry.close());
  const cwd = scratch({ npmrc: `${registry.url.slice('http:'.length)}:_authToken=${registry.token}\nupdate-notifier=false` });
  await runCli(['create', '@acme/shelf', '--template', 'mapper'], { cwd });
  const env = { ...isolated, npm_config_userconfig: join(cwd, 'npmrc'), npm_config_cache: scratch() };
  await succeed(startNpm(['publish', '--registry', registry.url], { cwd: join(cwd, 'shelf'), env }));

  expect((await searchPlugins('shelf', { registry: registry.url })).plugins).toMatchObject([{ name: '@acme/shelf', version: '0.1.0' }]);
  const installed = [await readPlugin(join(root, 'plugins/sql-mapper'), { hostVersion: VERSION })];
  const { plugins } = await get('npm:@acme/shelf', { registry: registry.url, hostVersion: VERSION, installed });
  const checked = await runCli(['check', '--json', '--home', scratch(), '--plugins', plugins[0].path]);
  expect(JSON.parse(checked.stdout).plugins).toContainEqual(expect.objectContaining({ id: '@acme/shelf', state: 'active' }));
});
