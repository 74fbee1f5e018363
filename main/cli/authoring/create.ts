import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { ContainerError, didYouMean } from '../../../container';
import { UsageError } from '../../host/command-line-options';
import { isStrayName } from '../../host/plugins/find/file-names';
import { faultOfId } from '../../host/plugins/find/plugin-id';
import { writeFolder } from '../../host/plugins/install/write-folder';
import { packageRoot } from '../../host/base/package-root';
import { createLink } from '../../host/storage/links';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { commandTemplate } from './templates/command';
import { mapperTemplate } from './templates/mapper';
import { postProcessorTemplate } from './templates/post-processor';
import { projectFiles, type Template } from './templates/project';
import { viewTemplate } from './templates/view';

const TEMPLATES = new Map<string, Template>([
  ['command', commandTemplate],
  ['view', viewTemplate],
  ['mapper', mapperTemplate],
  ['post-processor', postProcessorTemplate],
]);
const TEMPLATE_NAMES = [...TEMPLATES.keys()];

/** NAME is an id, perhaps with a scope, or a path that ends in one. */
function placeOf(name: string): { id: string; folder: string } {
  const scoped = /^@[^/\\]+\/[^/\\]+$/.test(name);
  const folder = resolve(scoped ? basename(name) : name);
  const id = (scoped ? name : basename(folder)).normalize();
  const fault = name.trim() === '' ? 'it is empty' : faultOfId(id);
  if (fault) throw new UsageError(`"${name}" cannot be a plugin's name, since ${fault}. Try one like "my-plugin".`);
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats || (stats.isDirectory() && readdirSync(folder).every((entry) => entry !== '.gitignore' && isStrayName(entry)))) {
    return { id, folder };
  }
  throw new ContainerError({
    code: 'name-taken',
    summary: `${folder} exists already.`,
    fix: 'choose another name, or move it away.',
  });
}

/** Links this very beanhost in, so that the types and the test work at once, with nothing to download. */
function linkPackages(folder: string): void {
  const root = packageRoot();
  if (root.endsWith('.asar')) throw new Error('The installed app holds no package that Node could read.');
  const nodeTypes = createRequire(join(root, 'package.json'))
    .resolve.paths('@types/node')
    ?.map((path) => join(path, '@types', 'node'))
    .find(existsSync);
  for (const [name, target] of [
    ['beanhost', root],
    ['@types/node', nodeTypes],
  ] as const) {
    if (target === undefined) continue;
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    createLink(target, link, { absolute: true });
  }
}

export const createCommand: CliCommand = {
  summary: 'make a new plugin, with a manifest, a test and a tsconfig',
  arguments: ['NAME'],
  options: { template: { value: 'KIND', short: 't', description: `one of ${TEMPLATE_NAMES.join(', ')} (default: command)` } },
  async run({ positionals: [name], value }) {
    const kind = value('template') ?? 'command';
    const template = TEMPLATES.get(kind);
    if (!template) {
      throw new UsageError(
        `Unknown template "${kind}".${didYouMean(kind, TEMPLATE_NAMES)} There are: ${TEMPLATE_NAMES.join(', ')}.`,
      );
    }
    const { id, folder } = placeOf(name);
    writeFolder(folder, projectFiles(id, template));
    try {
      linkPackages(folder);
    } catch {
      console.error('beanhost could not be linked in. Run "npm install" in the plugin for its types and its test.');
    }
    const path = relative('.', folder) || '.';
    printResult(`Created ${id} in ${folder}

  cd ${/^[\w./\\-]+$/.test(path) ? path : `"${path}"`}
  npm test                 runs its test
  beanhost --plugins .     opens the app with it, and reloads when you save
  beanhost pack            makes an archive to hand to others`);
    return 0;
  },
};
