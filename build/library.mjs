// Bundles the package's entry points as CommonJS. Each ES module entry only re-exports, so both give the same classes.
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const packages = new Set([...Object.keys(dependencies), 'electron']);
const packageOf = (id) => id.split('/', id.startsWith('@') ? 2 : 1).join('/');

const entries = {
  index: 'container/index.ts',
  plugin: 'main/host/plugin-api/index.ts',
  view: 'renderer/view/index.ts',
  host: 'main/host/index.ts',
  electron: 'main/electron/index.ts',
  testing: 'main/host/testing/index.ts',
  cli: 'main/cli/index.ts',
};

rmSync(dist, { recursive: true, force: true });
const { output } = await build({
  cwd: root,
  input: Object.fromEntries(Object.entries(entries).filter(([, file]) => existsSync(join(root, file)))),
  platform: 'node',
  external: (id) => packages.has(packageOf(id)),
  transform: { target: 'node18' },
  output: { dir: dist, format: 'cjs', strict: true, chunkFileNames: 'chunk-[name]-[hash].js', dynamicImportInCjs: true, comments: false },
});

for (const { isEntry, name, exports } of output) {
  if (name === 'cli' && isEntry) chmodSync(join(dist, 'cli.js'), 0o755);
  else if (isEntry) writeFileSync(join(dist, `${name}.mjs`), `import api from './${name}.js';\nexport const { ${exports.join(', ')} } = api;\n`);
}
