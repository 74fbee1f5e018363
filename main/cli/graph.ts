import { didYouMean } from '../../container';
import { UsageError } from '../host/command-line-options';
import type { CliCommand } from './command';
import { GRAPH_FORMATS, graphOf } from './graph-formats';
import { printResult, reserveStandardOutput } from './output';
import { withHost } from './with-host';

export const graphCommand: CliCommand = {
  summary: 'print the graph of plugins and beans',
  options: {
    format: { value: 'FORMAT', description: 'dot (the default), mermaid or json' },
    json: { description: 'the same as --format json' },
    'no-beans': { description: 'show only the plugins' },
  },
  async run({ hostOptions, has, value }) {
    const name = value('format')?.toLowerCase() ?? (has('json') ? 'json' : 'dot');
    const format = GRAPH_FORMATS.get(name);
    if (!format) throw new UsageError(`--format takes dot, mermaid or json, and got "${name}".${didYouMean(name, GRAPH_FORMATS.keys())}`);
    reserveStandardOutput();
    const report = await withHost({ ...hostOptions, dryRun: true }, (host) => host.report());
    printResult(format(graphOf(report, { withBeans: !has('no-beans') })));
    return 0;
  },
};
