import type { VNode } from 'preact';
import type { Excerpt, QuotedPosition, Result, SourcePosition } from '../../main/workbench/protocol';
import { host, transport } from '../state/host';
import { useStore } from '../state/use-store';
import { useRequest } from '../state/use-request';
import { shortPath } from '../text/paths';

const LINES_AROUND = 3;

/** `file:line`, from the plugin's folder. The tooltip has the whole path. */
export function Position({ position: { file, line } }: { position: SourcePosition }): VNode {
  const report = host.report.value;
  return (
    <span class="position" title={`${file}:${line}`}>
      {`${report ? shortPath(file, report) : file}:${line}`}
    </span>
  );
}

/** A position with the lines around it, where the host can read them. */
export function SourceExcerpt({ position }: { position: QuotedPosition }): VNode {
  const { file, line, excerpt } = position;
  const lastRefresh = useStore(host.lastRefresh);
  const read = async (): Promise<Result<Excerpt>> => (excerpt ? { ok: true, value: excerpt } : transport.request('source', file, line));
  const result = useRequest(read, [file, line, excerpt, lastRefresh]);
  const lines = result?.ok ? result.value.lines.map((text, index) => ({ text, number: result.value.firstLine + index })) : [];
  const shown = lines.filter(({ number }) => Math.abs(number - line) <= LINES_AROUND);
  return (
    <figure class="source">
      <figcaption>
        <Position position={position} />
      </figcaption>
      {shown.length > 0 && (
        <pre tabIndex={0}>
          {shown.map(({ text, number }) => {
            const Line = number === line ? 'mark' : 'span';
            return (
              <Line key={number} class="source-line" data-number={number}>
                {text}
              </Line>
            );
          })}
        </pre>
      )}
    </figure>
  );
}
