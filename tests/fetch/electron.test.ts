import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { root } from '../../build/project.mjs';
import { start, succeed } from '../package/programs';
import { electronBinary, isMissing } from '../support/electron-binary';
import { npmEnvironment } from '../support/registry';
import { scratch } from '../support/scratch';
import { HOST, labelAt, mockRegistry, pack, plugin } from './support';

const isolated = npmEnvironment('none');

// package.json holds lru-cache at 11.2 for this: npm's libraries load it, and later ones need a newer Node than Electron 25 has.
test.skipIf(isMissing(electronBinary, 'Electron'))('Electron fetches a plugin and its packages with no program on the PATH', async () => {
  const { url } = await mockRegistry(
    { files: plugin('app', '1.0.0', { dependencies: { lib: '*' } }) },
    { files: pack('lib', '1.0.0', {}, { 'data.asar': 'not an archive' }) },
  );
  const options = { registry: url, scratch: scratch(), cacheFolder: scratch(), hostVersion: HOST, installed: [] };
  const contents = `require('./main/host/plugins/fetch/gather').gather('npm:app', ${JSON.stringify(options)})
    .then(({ plugins }) => console.log(plugins[0].path), (error) => { console.error(error); process.exit(1); });`;
  const outfile = join(scratch(), 'fetch.js');
  await build({ stdin: { contents, resolveDir: root }, outfile, bundle: true, platform: 'node', packages: 'external', logLevel: 'error' });

  const env = { ...isolated, PATH: scratch(), NODE_PATH: join(root, 'node_modules'), ELECTRON_RUN_AS_NODE: '1' };
  const { stdout } = await succeed(start(electronBinary!.executable, [outfile], { env }));
  expect(labelAt(stdout.trim(), 'node_modules/lib')).toBe('lib@1.0.0');
});
