import { createWriteStream, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { compareText } from '../../../host/plugins/find/plugin-id';

/** One date for every entry, so that the same files give the same archive. */
const DATE = new Date('2000-01-01T12:00:00Z');

function filesBelow(base: string, folder: string): string[] {
  return readdirSync(join(base, folder), { withFileTypes: true })
    .sort((a, b) => compareText(a.name, b.name))
    .flatMap((entry) => (entry.isDirectory() ? filesBelow(base, `${folder}/${entry.name}`) : [`${folder}/${entry.name}`]));
}

/** Packs `folder` of `base`, with its name, as a zip or else a gzipped tar, going by the ending of `archive`. */
export async function writeArchive(archive: string, base: string, folder: string): Promise<void> {
  const files = filesBelow(base, folder);
  if (!/\.zip$/i.test(archive)) {
    const { create } = require('tar') as typeof import('tar');
    return create({ file: archive, cwd: base, gzip: true, portable: true, mtime: DATE, strict: true, sync: true }, files);
  }
  const zip = new (require('yazl') as typeof import('yazl')).ZipFile();
  for (const file of files) zip.addFile(join(base, file), file, { mtime: DATE });
  zip.end();
  await new Promise((resolve, reject) => {
    zip.on('error', reject);
    pipeline(zip.outputStream, createWriteStream(archive)).then(resolve, reject);
  });
}
