// A package is a release, or else made from the test-only Electron, and then says so wherever it has a name.
import { existsSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import config, { WITHOUT_LIBSQL } from '../electron-builder.config.mjs';
import { StepError, manifest, root } from '../project.mjs';

const RELEASE_FOLDER = join(root, config.directories.output);

export function releaseEdition(output = RELEASE_FOLDER) {
  return { name: manifest.name, title: config.productName, output, config };
}

export function testEdition(electron, output = join(root, '.cache', 'test-packages')) {
  if (isInside(output, RELEASE_FOLDER)) throw new StepError(`a package of the test-only Electron may not go in ${RELEASE_FOLDER}.`);
  const notice = `TEST ONLY. Made from an old, third-party build of Electron ${electron.version}. Do not give it to anyone.`;
  const name = `${manifest.name}-test-only`;
  // That Electron has no such fuse.
  const { grantFileProtocolExtraPrivileges: _, ...electronFuses } = config.electronFuses;
  return {
    name,
    title: `${config.productName} (test only)`,
    notice,
    output,
    config: {
      ...config,
      artifactName: config.artifactName.replace('${name}', name),
      // Nor has it `node:sqlite`.
      files: config.files.filter((pattern) => pattern !== WITHOUT_LIBSQL),
      electronDist: electron.folder,
      electronVersion: electron.version,
      electronFuses,
      afterExtract({ appOutDir }) {
        rmSync(join(appOutDir, 'resources', 'app'), { recursive: true });
        writeFileSync(join(appOutDir, 'TEST-ONLY.txt'), `${notice}\n`);
      },
    },
  };
}

function isInside(path, folder) {
  const way = relative(followLinks(folder), followLinks(path));
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function followLinks(path) {
  return existsSync(path) ? realpathSync(path) : join(followLinks(dirname(path)), basename(path));
}
