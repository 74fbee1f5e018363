import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ContainerError } from '../../../container';
import { isWithin, parseJson, readText } from '../../../container/hosting';
import { packageRoot } from '../../host/base/package-root';
import { VERSION } from '../../host/base/version';
import { locatePackage } from '../../host/plugins/fetch/needed-packages';
import { MANIFEST } from '../../host/plugins/find/file-names';
import { writeError } from '../../host/storage/disk';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { linkBeanhost, STAND_IN, STAND_IN_SPEC } from './linking/stand-in';

function asksForLink(file: string): boolean {
  const spec: unknown = existsSync(file) && Object(parseJson(readText(file), file)).devDependencies?.beanhost;
  return spec === STAND_IN_SPEC || spec === `file:./${STAND_IN}`;
}

/** Whether the plugin has this beanhost as a package of its own, as from a tarball. */
function hasInstalled(folder: string): boolean {
  const found = locatePackage('beanhost', folder);
  return found !== undefined && realpathSync.native(found) === realpathSync.native(packageRoot());
}

export const linkCommand: CliCommand = {
  summary: "give a plugin's folder this beanhost, for its types and its test",
  arguments: ['[PATH]'],
  async run({ hostOptions, positionals: [path = '.'] }) {
    const folder = resolve(path);
    const file = join(folder, MANIFEST);
    if (!asksForLink(file)) {
      if (hasInstalled(folder)) return 0;
      throw new ContainerError({
        code: 'not-linkable',
        summary: existsSync(file) ? `${file} does not ask for a linked beanhost.` : `${folder} has no ${MANIFEST}.`,
        fix: `run this in a plugin's folder, with "beanhost": "${STAND_IN_SPEC}" under "devDependencies" in its ${MANIFEST}.`,
      });
    }
    if (isWithin(packageRoot(), join(realpathSync.native(folder), 'node_modules', 'beanhost'))) {
      const fix = 'run "npm install" first, and then a beanhost from elsewhere.';
      throw new ContainerError({ code: 'not-linkable', summary: 'This beanhost lies where the link belongs.', fix });
    }
    try {
      linkBeanhost(folder, hostOptions.home);
    } catch (thrown) {
      throw writeError(thrown, join(folder, STAND_IN));
    }
    printResult(`Linked beanhost ${VERSION}`);
    return 0;
  },
};
