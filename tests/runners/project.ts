import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from '../support/project';
import { scratch, type Files } from '../support/scratch';

export const TOOLS = {
  tsc: join(PROJECT, 'node_modules/typescript/bin/tsc'),
  tsx: join(PROJECT, 'node_modules/tsx/dist/cli.mjs'),
  vitest: join(PROJECT, 'node_modules/vitest/vitest.mjs'),
  beanhost: join(PROJECT, 'dist/cli.js'),
};

/** A scratch project in which the built package is installed. */
export class Project {
  readonly folder: string;

  constructor(type: 'commonjs' | 'module', files: Files, compilerOptions: object = {}) {
    this.folder = scratch({
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          target: 'es2022', module: 'nodenext', rootDir: 'src', outDir: 'dist', noCheck: true, types: [],
          experimentalDecorators: true, emitDecoratorMetadata: true, ...compilerOptions,
        },
        include: ['src'],
      }),
      ...files,
    });
    mkdirSync(join(this.folder, 'node_modules'), { recursive: true });
    symlinkSync(PROJECT, join(this.folder, 'node_modules/beanhost'), 'junction');
  }

  /** All that Node printed. It starts with the exit code if that is not 0. */
  node(...args: string[]): Promise<string> {
    const env = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(?:VITEST|NODE_OPTIONS|NODE_EXTRA|FORCE_COLOR)/.test(name)),
    );
    return new Promise((resolve) => {
      execFile(process.execPath, args, { cwd: this.folder, env: { ...env, NO_COLOR: '1' } }, (error, stdout, stderr) => {
        resolve(`${error ? `exit ${error.code}\n` : ''}${stdout}${stderr}`.trim());
      });
    });
  }

  async compile(): Promise<this> {
    const printed = await this.node(TOOLS.tsc, '-p', '.');
    if (printed) throw new Error(printed);
    return this;
  }
}
