import { hasFailed } from '../../host/base/plugin-state';
import type { PluginReport } from '../../host/report';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { formatTable } from '../table';
import { printWarning } from './places';
import { checkApart } from './trial';

function rowOf({ id, version, state, bundled, path, problem }: PluginReport): string[] {
  return [id, version, state === 'failed' ? `failed (${problem?.code})` : state, bundled ? 'bundled' : path];
}

export const listCommand: CliCommand = {
  summary: 'list the plugins, with their versions and states',
  options: { json: { description: 'print the list as JSON' } },
  async run({ hostOptions, has }) {
    const { plugins, warnings, pluginFolders } = await checkApart(hostOptions);
    warnings.filter(({ plugin }) => plugin === null).forEach(printWarning);
    if (has('json')) printResult(JSON.stringify({ plugins }, undefined, 2));
    else if (plugins.length === 0) printResult(`There are no plugins. Put one in ${pluginFolders[0]}, or run "beanhost install".`);
    else printResult(formatTable(plugins.map(rowOf)));
    if (plugins.some(hasFailed) && !has('json')) printResult('\nRun "beanhost check" to see the problems.');
    return 0;
  },
};
