import { Platform, build } from 'electron-builder';
import { root } from '../project.mjs';
import { hasCommand } from '../setup/system-packages.mjs';
import { makeDeb } from './deb.mjs';
import { makeTarball } from './tarball.mjs';

/** The targets that are made here from the unpacked app, with no download. electron-builder makes the others. */
export const OFFLINE_TARGETS = new Map(
  process.platform === 'linux' ? [['tar.gz', makeTarball], ...(hasCommand('dpkg-deb') ? [['deb', makeDeb]] : [])] : [],
);

/** Makes the unpacked app and the targets for this system, and gives their paths. */
export async function makeInstallers(edition, targets, { quick }) {
  let unpacked;
  const files = await build({
    projectDir: root,
    targets: Platform.current().createTarget([...new Set(['dir', ...targets.filter((target) => !OFFLINE_TARGETS.has(target))])]),
    publish: 'never',
    config: {
      ...edition.config,
      directories: { ...edition.config.directories, output: edition.output },
      compression: quick ? 'store' : 'normal',
      afterPack: ({ appOutDir }) => void (unpacked = appOutDir),
    },
  });
  for (const [target, make] of OFFLINE_TARGETS) {
    if (targets.includes(target)) files.push(await make(unpacked, edition.output, edition, { quick }));
  }
  return [unpacked, ...files];
}
