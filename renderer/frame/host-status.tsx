import type { VNode } from 'preact';
import type { HostReport } from '../../main/workbench/protocol';
import { Icon } from '../components/icon';
import { listProblems } from '../screens/problems/list-problems';
import { LastChange } from './last-change';
import { host } from '../state/host';
import type { Progress } from '../client/host-connection';
import { useStore } from '../state/use-store';
import { count, formatMs, formatNumber } from '../text/format';

const isReading = ({ done, total }: Progress): boolean => done < total;

export function ProgressLine(): VNode | null {
  const [progress, lost] = [useStore(host.progress), useStore(host.lost)];
  if (!progress || lost) return null;
  if (!isReading(progress)) return <progress key="unknown" class="progress-line" aria-label="Starting plugins" />;
  return <progress key="known" class="progress-line" aria-label="Reading plugins" value={progress.done} max={progress.total} />;
}

export function Banners({ safeMode }: { safeMode: boolean }): VNode {
  return (
    <>
      {useStore(host.lost) && (
        <p class="banner tone-bad" role="alert">
          <Icon name="error" />
          <span>
            <strong>Connection lost.</strong> What you see may be out of date. If beanhost has stopped, start it and open the
            address that it prints.
          </span>
        </p>
      )}
      {safeMode && (
        <p class="banner tone-warn">
          <Icon name="shield" />
          <span>
            <strong>Safe mode.</strong> None of your plugins run. Disable or remove the one at fault, then start beanhost as
            usual.
          </span>
        </p>
      )}
    </>
  );
}

function describeStatus(
  report: HostReport | undefined,
  progress: Progress | undefined,
  lost: boolean,
): [tone: string, text: string] {
  if (lost) return ['bad', 'Disconnected'];
  if (!progress && report) return ['good', 'Running'];
  if (progress && isReading(progress)) {
    return ['muted', `Reading plugins: ${formatNumber(progress.done)} of ${formatNumber(progress.total)}`];
  }
  return ['muted', 'Starting…'];
}

export function StatusBar({ report }: { report: HostReport | undefined }): VNode {
  const [tone, status] = describeStatus(report, useStore(host.progress), useStore(host.lost));
  const problems = report ? listProblems(report).length : 0;
  return (
    <footer class="status-bar">
      <span class={`status tone-${tone}`} role="status">
        {status}
      </span>
      {report?.status === 'running' && (
        <>
          <span>{count(report.plugins.length, 'plugin')}</span>
          <span>{count(report.beans.length, 'bean')}</span>
          {problems > 0 && <span>{count(problems, 'problem')}</span>}
          <span>Started in {formatMs(report.startMs)}</span>
        </>
      )}
      <LastChange />
      <span class="status-version">{host.about && `Version ${host.about.version}`}</span>
    </footer>
  );
}
