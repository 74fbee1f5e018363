import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { docFiles } from '../support/docs';
import { PROJECT } from '../support/project';
import { scratch } from '../support/scratch';

test('the program in the guide to the container prints what the guide says', () => {
  const files = docFiles('docs/container.md');
  const folder = scratch({ ...files, 'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }' });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(PROJECT, join(folder, 'node_modules', 'beanhost'), 'junction');
  const tsx = createRequire(import.meta.url).resolve('tsx/cli');
  const { stdout, stderr } = spawnSync(process.execPath, [tsx, 'main.ts'], { cwd: folder, encoding: 'utf8' });
  expect({ stdout, stderr }).toEqual({ stdout: files['output.txt'], stderr: '' });
});
