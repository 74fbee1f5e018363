import type { FolderContents } from '../../../host/plugins/install/write-folder';
import { PLUGIN_KEYWORD } from '../../../host/plugins/fetch/keyword';
import { VERSION } from '../../../host/base/version';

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
    scripts: { test: 'node --test', typecheck: 'tsc' },
    devDependencies: { '@types/node': '>=20', beanhost: `^${VERSION}`, typescript: '>=5' },
  });
}

function tsconfig({ dependencies = {} }: Template): string {
  const paths = Object.keys(dependencies).map((id) => [id, [`./node_modules/beanhost/plugins/${id}/src/index.ts`]]);
  // The source of another plugin imports beanhost too, and lies where it cannot find it by itself.
  const hostPaths = { beanhost: ['./node_modules/beanhost/dist/index'], 'beanhost/*': ['./node_modules/beanhost/dist/*'] };
  return json({
    compilerOptions: {
      target: 'es2022',
      lib: ['es2023', 'dom'],
      module: 'esnext',
      moduleResolution: 'bundler',
      types: ['node'],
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
    'tsconfig.json': tsconfig(template),
    '.gitignore': 'node_modules\n*.tgz\n',
    'test/plugin.test.mjs': testFile(template.test),
    ...template.files(titleOf(id)),
  };
}
