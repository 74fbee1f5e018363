import { readdirSync, statSync } from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import { ContainerError, didYouMean } from '../../../container';
import { describeThrown } from '../../../container/hosting';
import { UsageError } from '../../host/command-line-options';
import { isStrayName } from '../../host/plugins/find/file-names';
import { faultOfId } from '../../host/plugins/find/plugin-id';
import { writeFolder } from '../../host/plugins/install/write-folder';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { linkBeanhost } from './linking/stand-in';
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

export const createCommand: CliCommand = {
  summary: 'make a new plugin, with a manifest, a test and a tsconfig',
  arguments: ['NAME'],
  options: { template: { value: 'KIND', short: 't', description: `one of ${TEMPLATE_NAMES.join(', ')} (default: command)` } },
  async run({ hostOptions, positionals: [name], value }) {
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
      linkBeanhost(folder, hostOptions.home);
    } catch (thrown) {
      console.error(`beanhost could not be linked in, and the types and the test need "beanhost link": ${describeThrown(thrown)}`);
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
