import type { VNode } from 'preact';
import type { HostReport, PluginReport, Problem } from '../../../main/workbench/protocol';
import { openPalette } from '../../commands/palette-state';
import { Chips, type Chip } from '../../components/chips';
import { iconNamed } from '../../components/icon';
import { Detail, Facts, Section } from '../../components/layout';
import { ProblemView } from '../../components/problem-view';
import { StateBadge, toneOf } from '../../components/state-badge';
import { useOutdated } from '../../install/updates';
import { useHistory } from '../../state/history';
import { hrefOf } from '../../state/route';
import { formatMs } from '../../text/format';
import { shortName } from '../../text/paths';
import { describeOrigin, outOfReach } from '../../text/versions';
import { listProblems } from '../problems/list-problems';
import { addressOf } from './address';
import { PluginActions } from './plugin-actions';
import { SetAside, VersionNotices } from './plugin-history';

const PROBLEMS_SHOWN = 3;

const pluginChip = (id: string): Chip => ({ text: id, icon: 'plugins', href: hrefOf('plugins', { id }) });

function Contributions({ id, report }: { id: string; report: HostReport }): VNode {
  const own = <T extends { plugin: string | null }>(all: readonly T[]): T[] => all.filter(({ plugin }) => plugin === id);
  const beanChip = (name: string): Chip => ({ text: shortName(name, id), href: hrefOf('beans', { id: name }) });
  const ownBeans = new Set(own(report.beans).map(({ name }) => name));
  const groups: Record<string, Chip[]> = {
    Pages: own(report.views).map((view) => ({
      text: view.title,
      icon: iconNamed(view.icon),
      href: hrefOf('view', { id: view.id }),
    })),
    Commands: own(report.commands).map(({ title }) => ({ text: title, icon: 'command', onClick: () => openPalette(title) })),
    Settings: own(report.settings).map(({ title }) => ({ text: title, icon: 'settings', href: hrefOf('settings', { q: id }) })),
    Beans: [...ownBeans].map(beanChip),
    'Beans for others': report.beans
      .filter(({ plugin, registeredBy }) => plugin !== id && registeredBy !== null && ownBeans.has(registeredBy))
      .map(({ name }) => beanChip(name)),
  };
  const filled = Object.entries(groups).filter(([, chips]) => chips.length > 0);
  if (filled.length === 0) return <p class="muted">Nothing of its own.</p>;
  return <Facts facts={Object.fromEntries(filled.map(([term, chips]) => [term, <Chips key={term} chips={chips} none="" />]))} />;
}

export function PluginDetail({ plugin, report, onClose }: { plugin: PluginReport; report: HostReport; onClose?(): void }): VNode {
  const { id, state, problem } = plugin;
  const history = useHistory(plugin);
  const update = useOutdated(report).find((outdated) => outdated.id === id && !plugin.spare);
  const active = state === 'active';
  const isToldOf = (other: Problem): boolean => other === problem || (other.code === 'restart-needed' && history?.pending !== undefined);
  const others = listProblems(report).filter((entry) => entry.address === addressOf(plugin) && !isToldOf(entry.problem));
  // Safe mode's own advice, to start as usual, would be wrong for this one.
  const hasCrashed = report.warnings.some(({ copy }) => copy === plugin.path);
  const leading = plugin.spare && report.plugins.find((other) => !other.spare && other.id.toLowerCase() === id.toLowerCase());
  return (
    <Detail title={plugin.displayName} badge={<StateBadge state={state} />} onClose={onClose}>
      {plugin.description && <p class="muted">{plugin.description}</p>}
      {leading && (
        <p class="muted">
          This copy is not used: <a href={hrefOf('plugins', { id: leading.id })}>another copy</a> has the same id.
        </p>
      )}
      <PluginActions plugin={plugin} history={history} wanted={update?.wanted} />
      {history && <VersionNotices plugin={plugin} history={history} />}
      {problem && !hasCrashed && <ProblemView problem={problem} tone={toneOf(state)} />}
      {others.slice(0, PROBLEMS_SHOWN).map((other) => (
        <ProblemView key={other.key} problem={other.problem} tone={other.tone} />
      ))}
      {others.length > PROBLEMS_SHOWN && <a href={hrefOf('problems', { q: id })}>Show all its problems</a>}
      <Section title="About">
        <Facts
          facts={{
            Id: id,
            Version: plugin.version,
            Newer: update && outOfReach(update),
            From: history?.origin && describeOrigin(history.origin),
            'Start time': active && `${formatMs(plugin.startMs)}${plugin.lazy ? ' (lazy: its beans are made at first use)' : ''}`,
            Location: plugin.bundled ? 'Comes with beanhost' : <code>{plugin.path}</code>,
          }}
        />
      </Section>
      {history && <SetAside id={id} copies={history.setAside} />}
      {active && (
        <Section title="Adds">
          <Contributions id={id} report={report} />
        </Section>
      )}
      {/* What a plugin that never started needs is known only in part, so "nothing" would mislead. */}
      {(active || plugin.dependencies.length > 0) && (
        <Section title="Needs">
          <Chips chips={plugin.dependencies.map(pluginChip)} none="No other plugin." />
        </Section>
      )}
      <Section title="Needed by">
        <Chips chips={plugin.dependents.map(pluginChip)} none="No other plugin." />
      </Section>
    </Detail>
  );
}
