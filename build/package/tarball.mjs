import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { manifest } from '../project.mjs';

/** Makes a .tar.gz of the unpacked app in `output`, and gives its path. electron-builder's own way has to download 7-Zip. */
export async function makeTarball(unpacked, output, edition, { quick }) {
  const name = `${edition.name}-${manifest.version}-linux-${process.arch}`;
  const file = join(output, `${name}.tar.gz`);
  await create({ file, cwd: unpacked, prefix: name, portable: true, gzip: { level: quick ? 1 : 9 } }, readdirSync(unpacked));
  return file;
}
