import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { bundledPluginsFolder } from '../../../host/base/package-root';
import type { FolderContents } from '../../../host/plugins/install/write-folder';
import { PLUGIN_KEYWORD } from '../../../host/plugins/fetch/keyword';
import { VERSION } from '../../../host/base/version';
import { STAND_IN, STAND_IN_SPEC } from '../linking/stand-in';
import { LAUNCH } from './launch';

/** What sets one kind of new plugin apart. */
export interface Template {
  readonly description: string;
  /** The bundled plugins that it imports, with their ranges. */
  readonly dependencies?: Readonly<Record<string, string>>;
  /** `title` is the plugin's display name. */
  files(title: string): FolderContents;
  /** Its test, in which `plugin` has been started. */
  readonly test: { readonly name: string; readonly body: string };
}

/** A string literal in the style of the templates. */
export const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

const json = (value: object): string => `${JSON.stringify(value, undefined, 2)}\n`;

const ENTRY = 'src/index.ts';

function titleOf(id: string): string {
  const words = id.slice(id.indexOf('/') + 1).replace(/[-_]+/g, ' ').trim() || id;
  return words.replace(/^./u, (first) => first.toUpperCase());
}

function manifest(id: string, { description, dependencies }: Template): string {
  return json({
    $schema: './node_modules/beanhost/schema/manifest.schema.json',
    name: id,
    version: '0.1.0',
    description,
    keywords: [PLUGIN_KEYWORD],
    engines: { beanhost: `>=${VERSION}` },
    beanhost: { displayName: titleOf(id), lazy: true, dependencies },
    // Not `prepare`, so that installing and publishing need no beanhost.
    scripts: { pretest: 'beanhost link', test: 'node --test', pretypecheck: 'beanhost link', typecheck: 'tsc' },
    devDependencies: { '@types/node': '>=20', beanhost: STAND_IN_SPEC, typescript: '>=5' },
  });
}

function tsconfig(): string {
  const bundled = readdirSync(bundledPluginsFolder()).filter((id) => existsSync(join(bundledPluginsFolder(), id, ENTRY)));
  // These come before node_modules, where React puts a `scheduler` of its own.
  const paths = bundled.map((id) => [id, [`./node_modules/beanhost/plugins/${id}/${ENTRY}`]]);
  // The source of another plugin imports beanhost too, and lies where it cannot find it by itself.
  const hostPaths = { beanhost: ['./node_modules/beanhost/dist/index'], 'beanhost/*': ['./node_modules/beanhost/dist/*'] };
  return json({
    compilerOptions: {
      target: 'es2022',
      lib: ['es2023', 'dom'],
      module: 'esnext',
      moduleResolution: 'bundler',
      types: ['node'],
      // The second serves until `npm install` has run.
      typeRoots: ['./node_modules/@types', './node_modules/beanhost/types'],
      strict: true,
      experimentalDecorators: true,
      useDefineForClassFields: false,
      checkJs: true,
      skipLibCheck: true,
      noEmit: true,
      paths: { ...hostPaths, ...Object.fromEntries(paths) },
    },
  });
}

// JavaScript, so that Node's own runner takes it as it is.
const testFile = ({ name, body }: Template['test']): string => `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startPlugin } from 'beanhost/testing';

const folder = fileURLToPath(new URL('..', import.meta.url));

test(${quoted(name)}, async () => {
  const plugin = await startPlugin(folder);
  try {
${body.replace(/^/gm, '    ')}
  } finally {
    await plugin.close();
  }
});
`;

export function projectFiles(id: string, template: Template): FolderContents {
  return {
    'package.json': manifest(id, template),
    'tsconfig.json': tsconfig(),
    '.gitignore': `node_modules\n${STAND_IN}\n*.tgz\n`,
    '.vscode/launch.json': json(LAUNCH),
    'test/plugin.test.mjs': testFile(template.test),
    ...template.files(titleOf(id)),
  };
}
