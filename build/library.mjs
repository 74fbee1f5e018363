// Bundles the package's entry points as CommonJS. Each ES module entry only re-exports, so both give the same classes.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'rolldown';
import { CLI_ENTRY, INNER_ENTRIES, PUBLIC_ENTRIES } from './entries.mjs';
import { freeDoors } from './free-doors.mjs';
import { manifest, root } from './project.mjs';

const dist = join(root, 'dist');
const container = join(root, 'container');
const NODE_IMPORT = 'source/running/node-import.ts';

/** Every start needs these, and Node takes longer to find them than to run them. Each has its notices in these files. */
const INLINED = { 'reflect-metadata': ['CopyrightNotice.txt', 'LICENSE'], eventemitter3: ['LICENSE'] };
const packages = new Set([...Object.keys(manifest.dependencies), 'electron'].filter((name) => !Object.hasOwn(INLINED, name)));
const packageOf = (id) => id.split('/', id.startsWith('@') ? 2 : 1).join('/');

/** A bundler would put what `require` names in the same file, and the tests' runner cannot `require` TypeScript. */
const STAND_INS = new Map([
  ...['source', 'environment/expressions', 'features/xml']
    .map((folder) => [join(container, folder, 'on-demand.ts'), "export const onDemand = () => require('./on-demand.js');"]),
  [join(container, NODE_IMPORT), "export const nodeImport = (path) => require('./node-import.js').nodeImport(path);"],
]);
const standIns = { name: 'stand-ins', load: (id) => STAND_INS.get(resolve(id)) ?? null };

// A chunk takes in all that its modules import. A start then loads two files in ASCII, which is the quickest for Node.
const chunkOf = (name, files, priority) => ({ name, priority, test: (id) => files.some((file) => resolve(id) === join(container, file)) });
const groups = [chunkOf('container', ['api.ts', 'source/provided-modules.ts'], 1), chunkOf('parts', ['on-demand.ts'], 0)];

const bundle = (input, { plugins = [], codeSplitting } = {}) => build({
  cwd: root,
  input,
  plugins: [freeDoors, ...plugins],
  makeAbsoluteExternalsRelative: false,
  platform: 'node',
  external: (id) => packages.has(packageOf(id)) || /^\.\/(?:on-demand|node-import)\.js$/.test(id),
  transform: { target: 'node18' },
  output: {
    dir: dist,
    format: 'cjs',
    strict: true,
    chunkFileNames: 'chunk-[name]-[hash].js',
    dynamicImportInCjs: true,
    comments: false,
    codeSplitting,
    // Short local names load 7% sooner, and short statements 2% more. Functions and classes keep their names, for stack traces.
    minify: {
      compress: { keepNames: { function: true, class: true } },
      mangle: { toplevel: false, keepNames: true },
      codegen: { removeWhitespace: false, asciiOnly: true },
    },
  },
});

function writeNotices() {
  const notices = Object.entries(INLINED).map(([name, files]) =>
    [`## ${name}`, ...files.map((file) => readFileSync(join(root, 'node_modules', name, file), 'utf8').trim())].join('\n\n'));
  writeFileSync(join(dist, 'LICENSES.md'), `# The libraries that are bundled here\n\n${notices.join('\n\n')}\n`);
}

export async function buildLibrary() {
  const earlier = existsSync(dist) ? readdirSync(dist).filter((name) => /\.m?js$/.test(name)) : [];
  for (const name of earlier) rmSync(join(dist, name));

  const { output } = await bundle({ ...PUBLIC_ENTRIES, ...INNER_ENTRIES }, { plugins: [standIns], codeSplitting: { groups } });
  for (const { name, exports } of output.filter((chunk) => chunk.isEntry && Object.hasOwn(PUBLIC_ENTRIES, chunk.name))) {
    writeFileSync(join(dist, `${name}.mjs`), `import api from './${name}.js';\nexport const { ${exports.join(', ')} } = api;\n`);
  }
  await bundle({ 'node-import': `container/${NODE_IMPORT}` });
  await bundle({ cli: CLI_ENTRY });
  chmodSync(join(dist, 'cli.js'), 0o755);
  writeNotices();
}
