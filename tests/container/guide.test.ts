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

test("a relative path means the folder beside the calling file before the working directory's", () => {
  const bean = (name: string): string => `const { Component } = require('beanhost'); Component()(exports.${name} = class ${name} {});`;
  const folder = scratch({
    'beans/far.js': bean('Far'),
    'out/beans/near.js': bean('Near'),
    'out/main.js': `const context = new (require('beanhost').AnnotationConfigApplicationContext)('./beans');
      console.log(context.containsBean('near'), context.containsBean('far'));`,
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(PROJECT, join(folder, 'node_modules', 'beanhost'), 'junction');
  expect(spawnSync(process.execPath, ['out/main.js'], { cwd: folder, encoding: 'utf8' }).stdout).toBe('true false\n');
});
