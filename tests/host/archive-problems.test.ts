import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sourceExcerpt } from '../../main/workbench/source-excerpt';
import { entriesOf, zip } from '../discovery/archive-bytes';
import { manifest, source, startHost } from './plugins';

const packed = (code: string, json = manifest('packed')) =>
  ({ 'packed.zip': zip(entriesOf({ 'package.json': json, 'src/index.ts': source(code) })) });
const THROWS = "@Component() export class Thing {}\nthrow new Error('boom');";

test('a problem in an archive names the archive, in reports and events, and says how to correct it', async () => {
  const { host, folder, problemOf } = await startHost(packed(THROWS));
  expect(problemOf('packed')).toContain(`${join(folder, 'packed.zip/src/index.ts')}:2`);
  expect(problemOf('packed').match(/unpack it and install the folder/g)).toHaveLength(1);
  expect(JSON.stringify([host.report(), host.events()])).not.toContain('archives');
});

test('so does a fault of its manifest, already in the preview of an install', async () => {
  const { host, folder } = await startHost(packed('', '{\n"name": }'));
  const position = { file: join(folder, 'packed.zip/package.json') };
  expect(host.report().plugins[0].problem).toMatchObject({ position });
  await expect(host.previewInstall(join(folder, 'packed.zip'))).rejects.toMatchObject({ problem: { position } });
});

test('the lines of a file in an archive are given under that name, and nothing outside it is', async () => {
  const { host, folder } = await startHost(packed('@Component() export class Thing {}\n// second'));
  const { file } = host.report().beans[0].position!;
  expect(file).toBe(join(folder, 'packed.zip/src/index.ts'));
  expect(sourceExcerpt(host, file, 2).lines[1]).toBe('// second');
  await host.setEnabled('packed', false);
  expect(() => sourceExcerpt(host, `${join(folder, 'packed.zip')}/../../../state.json`, 1)).toThrow('no-source');
});
