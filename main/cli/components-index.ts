import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { writeComponentsIndex } from '../../container/hosting';
import type { CliCommand } from './command';

/** Where a project keeps its sources and their output: as its tsconfig says, else `src` and `dist`. */
function foldersOf(project: string): [source: string, output: string] {
  const file = join(project, 'tsconfig.json');
  const options = existsSync(file)
    ? (require('get-tsconfig') as typeof import('get-tsconfig')).parseTsconfig(file).compilerOptions
    : undefined;
  const source = options?.rootDir ?? (existsSync(join(project, 'src')) ? 'src' : '.');
  return [resolve(project, source), resolve(project, options?.outDir ?? 'dist')];
}

const isProject = (folder: string): boolean => ['tsconfig.json', 'package.json'].some((name) => existsSync(join(folder, name)));

export const indexCommand: CliCommand = {
  summary: 'write the components index, so that compiled code can be injected by interface',
  arguments: ['[SOURCE-DIR]', '[OUTPUT-DIR]'],
  async run({ positionals: [first = '.', second] }) {
    const given = resolve(first);
    const [source, output] =
      second === undefined && isProject(given) ? foldersOf(given) : [given, second ?? foldersOf(join(given, '..'))[1]];
    const { file, classes } = writeComponentsIndex(source, resolve(output));
    console.log(`Indexed ${classes} ${classes === 1 ? 'class' : 'classes'} in ${file}`);
    return 0;
  },
};
