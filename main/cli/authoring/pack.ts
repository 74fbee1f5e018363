import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { ContainerError } from '../../../container';
import { UsageError } from '../../host/command-line-options';
import { isArchiveName, pluginEndingOf } from '../../host/plugins/find/file-names';
import type { PluginCopy } from '../../host/plugins/find/plugin-copy';
import { readPlugin } from '../../host/plugins/find/read-plugin';
import { createFolder, temporaryFolder, writeAtomically, writeError } from '../../host/storage/disk';
import { Home } from '../../host/storage/home';
import { VERSION } from '../../host/base/version';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { stagePlugin } from './packing/stage';
import { tryPlugin } from './packing/try-plugin';
import { writeArchive } from './packing/write-archive';
import { printWarning } from './places';

/** Named as by `npm pack`, unless `out` names a file. */
function archivePath({ id, manifest }: PluginCopy, out = '.'): string {
  if (isArchiveName(out)) return resolve(out);
  if (/\.\w+$/.test(basename(out)) && !statSync(out, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`--out takes a folder, or a file that ends in .tgz or .zip, and got "${out}".`);
  }
  return resolve(out, `${id.replace(/^@/, '').replace('/', '-')}-${manifest.version}.tgz`);
}

export const packCommand: CliCommand = {
  summary: 'check a plugin and make its archive, with its production dependencies',
  arguments: ['[PATH]'],
  options: { out: { value: 'PATH', short: 'o', description: 'a folder, or a .tgz or .zip file (default: NAME-VERSION.tgz here)' } },
  async run({ hostOptions, positionals: [source = '.'], value }) {
    const copy = await readPlugin(source, { hostVersion: VERSION });
    if (copy.problem) throw new ContainerError(copy.problem);
    const archive = archivePath(copy, value('out'));
    const scratch = temporaryFolder();
    const { problem, warnings } = await tryPlugin(copy, scratch, hostOptions);
    if (problem) throw new ContainerError(problem);
    warnings.forEach(printWarning);

    const draft = join(scratch, `draft${pluginEndingOf(archive)}`);
    const leftOut = [new Home(hostOptions.home).path, archive].filter(existsSync).map((path) => realpathSync.native(path));
    await stagePlugin(copy, join(scratch, 'package'), leftOut)
      .then(() => writeArchive(draft, scratch, 'package'))
      .catch((thrown: unknown) => Promise.reject(writeError(thrown, draft)));
    const packed = await tryPlugin({ id: copy.id, path: draft, form: 'archive' }, scratch, hostOptions);
    if (packed.problem) {
      const summary = `Plugin "${copy.id}" starts where it is, but not from its archive. ${packed.problem.summary}`;
      const fix = 'list each package that it needs under "dependencies" in package.json, and keep each file that it needs inside it.';
      throw new ContainerError({ code: 'incomplete-archive', summary, fix });
    }

    createFolder(dirname(archive));
    try {
      writeAtomically(archive, readFileSync(draft));
    } catch (thrown) {
      throw writeError(thrown, archive);
    }
    printResult(archive);
    return 0;
  },
};
