import type { VNode } from 'preact';
import type { BeanReport, DefinitionChange, HostReport, SkippedBeanReport } from '../../../main/workbench/protocol';
import { Chips, type Chip } from '../../components/chips';
import { Detail, Facts, Section } from '../../components/layout';
import { ProblemView } from '../../components/problem-view';
import { SourceExcerpt } from '../../components/source';
import { hrefOf } from '../../state/route';
import { capitalize } from '../../text/format';
import { shortName } from '../../text/paths';

export function isSkipped(bean: BeanReport | SkippedBeanReport): bean is SkippedBeanReport {
  return 'reason' in bean;
}

export function BeanName({ name, plugin }: { name: string; plugin: string | null }): VNode {
  const short = shortName(name, plugin);
  return (
    <span title={name}>
      <span class="muted">{name.slice(0, name.length - short.length)}</span>
      {short}
    </span>
  );
}

export function BeanState({ bean, faulty }: { bean: BeanReport | SkippedBeanReport; faulty: boolean }): VNode {
  if (isSkipped(bean)) return <span class="state tone-warn">left out</span>;
  if (faulty) return <span class="state tone-bad">cannot start</span>;
  return bean.created ? <span class="state tone-good">created</span> : <span class="state tone-muted">not created</span>;
}

function HistoryStep({
  change: { action, processor, owner, fields },
  link,
}: {
  change: DefinitionChange;
  link(name: string): Chip;
}): VNode {
  const href = processor === null ? undefined : link(processor).href;
  return (
    <li>
      {capitalize(action)} by{' '}
      {href ? <a href={href}>{processor}</a> : (processor ?? (owner ? `the scan of ${owner}` : 'the application'))}
      {fields.map(({ field, from, to }) => (
        <div key={field} class="change">
          {field}: <del>{from}</del> → <ins>{to}</ins>
        </div>
      ))}
    </li>
  );
}

function Wiring({ bean, report, faulty }: { bean: BeanReport; report: HostReport; faulty: boolean }): VNode {
  // The container's own beans are not listed, so there is nothing to link to.
  const listed = new Set(report.beans.map(({ name }) => name));
  const link = (name: string): Chip => ({ text: name, href: listed.has(name) ? hrefOf('beans', { id: name }) : undefined });
  return (
    <>
      <Section title="History">
        <ol class="steps">
          {bean.history.map((change, index) => (
            <HistoryStep key={index} change={change} link={link} />
          ))}
        </ol>
      </Section>
      <Section title="Dependencies">
        <Chips chips={bean.dependencies.map(link)} none={faulty ? 'None that can be given to it.' : 'It needs no other bean.'} />
      </Section>
      <Section title="Dependents">
        <Chips chips={bean.dependents.map(link)} none="No other bean needs it." />
      </Section>
    </>
  );
}

export function BeanDetail({
  bean,
  report,
  onClose,
}: {
  bean: BeanReport | SkippedBeanReport;
  report: HostReport;
  onClose(): void;
}): VNode {
  const faults = isSkipped(bean) ? [] : report.warnings.filter((warning) => warning.bean === bean.name);
  const facts = {
    Type: <code>{bean.type}</code>,
    Plugin: bean.plugin !== null && <a href={hrefOf('plugins', { id: bean.plugin })}>{bean.plugin}</a>,
    ...(isSkipped(bean)
      ? { Reason: `${capitalize(bean.reason)}.` }
      : {
          Scope: [bean.scope, bean.lazy && 'lazy', bean.primary && 'primary'].filter(Boolean).join(', '),
          Aliases: bean.aliases.join(', '),
          Description: bean.description,
        }),
  };
  return (
    <Detail title={shortName(bean.name, bean.plugin)} badge={<BeanState bean={bean} faulty={faults.length > 0} />} onClose={onClose}>
      <Facts facts={facts} />
      {faults.map((fault) => (
        <ProblemView key={fault.message} problem={fault} tone="warn" />
      ))}
      {bean.position && faults.length === 0 && <SourceExcerpt position={bean.position} />}
      {!isSkipped(bean) && <Wiring bean={bean} report={report} faulty={faults.length > 0} />}
    </Detail>
  );
}
