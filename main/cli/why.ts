import { ContainerError, didYouMean } from '../../container';
import { formatPosition, type DefinitionChange } from '../../container/hosting';
import type { BeanReport, HostReport, SkippedBeanReport } from '../host/report';
import type { CliCommand } from './command';
import { printable } from './format-report';
import { printResult, reserveStandardOutput } from './output';
import { formatTable } from './table';
import { withHost } from './with-host';

const shortName = ({ name, plugin }: BeanReport | SkippedBeanReport): string =>
  (plugin !== null && name.startsWith(`${plugin}:`) ? name.slice(plugin.length + 1) : name);

/** By full name or alias, else by short name or class. */
function matching<B extends BeanReport | SkippedBeanReport>(beans: readonly B[], wanted: string): B[] {
  const exact = beans.filter((bean) => bean.name === wanted || ('aliases' in bean && bean.aliases.includes(wanted)));
  return exact.length > 0 ? exact : beans.filter((bean) => shortName(bean) === wanted || bean.type === wanted);
}

function formatChange({ action, processor, owner, fields }: DefinitionChange): string {
  const by = processor ?? (owner === undefined ? 'the application' : `the scan of ${owner}`);
  return `${action} by ${by}${fields.map(({ field, from, to }, index) => `${index ? ',' : ':'} ${field} ${from} -> ${to}`).join('')}`;
}

function formatFacts(name: string, facts: Record<string, string | readonly string[] | undefined>): string {
  const rows = Object.entries(facts).flatMap(([label, value = []]) => [value].flat().map((line, index) => [index ? '' : label, line]));
  return `${name}\n${formatTable(rows)}`;
}

function formatBean(bean: BeanReport): string {
  const traits = [bean.scope, bean.lazy && 'lazy', bean.primary && 'primary', bean.created ? 'created' : 'not created'];
  return formatFacts(bean.name, {
    Type: bean.type,
    About: bean.description,
    Plugin: bean.plugin ?? '(the application)',
    Scope: traits.filter(Boolean).join(', '),
    Source: bean.position && formatPosition(bean.position),
    Aliases: bean.aliases,
    Needs: bean.dependencies,
    'Needed by': bean.dependents,
    History: bean.history.map(formatChange),
  });
}

function formatSkipped({ name, type, plugin, position, reason }: SkippedBeanReport): string {
  return formatFacts(name, {
    Type: type,
    Plugin: plugin ?? '(the application)',
    Source: position && formatPosition(position),
    'Left out': reason,
  });
}

function absence({ plugins, beans, skippedBeans }: HostReport, wanted: string): ContainerError {
  const copies = plugins.filter(({ id }) => wanted.startsWith(`${id}:`));
  const problem = copies.some(({ state }) => state === 'active') ? undefined : copies.find(({ state }) => state !== 'shadowed')?.problem;
  const names = [...beans, ...skippedBeans].flatMap((bean) => [bean.name, shortName(bean)]);
  const summary = `There is no bean "${wanted}".${didYouMean(wanted, names)}`;
  return new ContainerError(problem ?? { code: 'missing-bean', summary, fix: 'see "beanhost check --json" for all beans.' });
}

export const whyCommand: CliCommand = {
  summary: 'show where a bean came from, who changed it, and what it is wired to',
  arguments: ['BEAN'],
  options: { json: { description: 'print it as JSON' } },
  async run({ hostOptions, positionals: [wanted], has }) {
    reserveStandardOutput();
    const removals: string[] = [];
    const report = await withHost({ ...hostOptions, dryRun: true }, (host) => host.report(), (event) => {
      if (event.type !== 'definition.removed' || event.processor === null) return;
      const { bean, plugin, processor } = event;
      if (bean === wanted || bean === `${plugin}:${wanted}`) removals.push(`${bean}\n  removed by ${processor}`);
    });
    const [beans, skippedBeans] = [matching(report.beans, wanted), matching(report.skippedBeans, wanted)];
    const texts = [...beans.map(formatBean), ...skippedBeans.map(formatSkipped)];
    if (texts.length === 0 && removals.length === 0) throw absence(report, wanted);
    if (has('json')) printResult(JSON.stringify({ beans, skippedBeans }, undefined, 2));
    else printResult(printable((texts.length > 0 ? texts : removals).join('\n\n')));
    return 0;
  },
};
