// Bundles the package's entry points as CommonJS. Each ES module entry only re-exports, so both give the same classes.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { CLI_ENTRY, PUBLIC_ENTRIES } from './entries.mjs';
import { manifest, root } from './project.mjs';

const dist = join(root, 'dist');
const packages = new Set([...Object.keys(manifest.dependencies), 'electron']);
const packageOf = (id) => id.split('/', id.startsWith('@') ? 2 : 1).join('/');

export async function buildLibrary() {
  const earlier = existsSync(dist) ? readdirSync(dist).filter((name) => /\.m?js$/.test(name)) : [];
  for (const name of earlier) rmSync(join(dist, name));

  const { output } = await build({
    cwd: root,
    input: { ...PUBLIC_ENTRIES, cli: CLI_ENTRY },
    platform: 'node',
    external: (id) => packages.has(packageOf(id)),
    transform: { target: 'node18' },
    output: {
      dir: dist,
      format: 'cjs',
      strict: true,
      chunkFileNames: 'chunk-[name]-[hash].js',
      dynamicImportInCjs: true,
      comments: false,
      // Every start loads the whole container, and one file in ASCII is the quickest for Node to read.
      codeSplitting: { groups: [{ name: 'container', test: (id) => id.startsWith(join(root, 'container')) && !id.endsWith('index-writer.ts') }] },
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  });

  for (const { name, exports } of output.filter((chunk) => chunk.isEntry)) {
    if (name === 'cli') chmodSync(join(dist, 'cli.js'), 0o755);
    else writeFileSync(join(dist, `${name}.mjs`), `import api from './${name}.js';\nexport const { ${exports.join(', ')} } = api;\n`);
  }
}
