// Bundles the package's entry points as CommonJS. Each ES module entry only re-exports, so both give the same classes.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'rolldown';
import { CLI_ENTRY, PUBLIC_ENTRIES } from './entries.mjs';
import { manifest, root } from './project.mjs';

const dist = join(root, 'dist');
const packages = new Set([...Object.keys(manifest.dependencies), 'electron']);
const packageOf = (id) => id.split('/', id.startsWith('@') ? 2 : 1).join('/');

const ON_DEMAND = 'on-demand';
const container = join(root, 'container');

/** A bundler would put what `require` names in the same file, and the tests' runner cannot `require` TypeScript. */
const partsOnDemand = {
  name: 'parts-on-demand',
  load: (id) =>
    resolve(id) === join(container, ON_DEMAND, 'load.ts') ? `export const onDemand = () => require('./${ON_DEMAND}.js');` : null,
};

// A chunk takes in all that its modules import. A start then loads two files in ASCII, which is the quickest for Node.
const chunkOf = (name, files, priority) => ({ name, priority, test: (id) => files.some((file) => resolve(id) === join(container, file)) });
const groups = [chunkOf('container', ['api.ts', 'source/provided-modules.ts'], 1), chunkOf('parts', [`${ON_DEMAND}/parts.ts`], 0)];

export async function buildLibrary() {
  const earlier = existsSync(dist) ? readdirSync(dist).filter((name) => /\.m?js$/.test(name)) : [];
  for (const name of earlier) rmSync(join(dist, name));

  const { output } = await build({
    cwd: root,
    input: { ...PUBLIC_ENTRIES, cli: CLI_ENTRY, [ON_DEMAND]: `container/${ON_DEMAND}/parts.ts` },
    plugins: [partsOnDemand],
    makeAbsoluteExternalsRelative: false,
    platform: 'node',
    external: (id) => packages.has(packageOf(id)) || id === `./${ON_DEMAND}.js`,
    transform: { target: 'node18' },
    output: {
      dir: dist,
      format: 'cjs',
      strict: true,
      chunkFileNames: 'chunk-[name]-[hash].js',
      dynamicImportInCjs: true,
      comments: false,
      codeSplitting: { groups },
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  });

  for (const { name, exports } of output.filter((chunk) => chunk.isEntry)) {
    if (name === 'cli') chmodSync(join(dist, 'cli.js'), 0o755);
    else if (name !== ON_DEMAND) {
      writeFileSync(join(dist, `${name}.mjs`), `import api from './${name}.js';\nexport const { ${exports.join(', ')} } = api;\n`);
    }
  }
}
