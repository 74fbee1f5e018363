import type { VNode } from 'preact';
import type { PathStep, Problem, ReportedProblem, WireError } from '../../main/workbench/protocol';
import { capitalize } from '../text/format';
import { CopyButton } from './button';
import { Icon, type IconName } from './icon';
import { Position, SourceExcerpt } from './source';

export type Tone = 'bad' | 'warn' | 'muted';

const TONE_ICONS: Record<Tone, IconName> = { bad: 'error', warn: 'warning', muted: 'info' };
const STEPS_AT_EACH_END = 12;

function DependencyPath({ path }: { path: readonly PathStep[] }): VNode {
  const hidden = path.length - 2 * STEPS_AT_EACH_END;
  const steps =
    hidden > 1 ? [...path.slice(0, STEPS_AT_EACH_END), { name: `${hidden} more` }, ...path.slice(-STEPS_AT_EACH_END)] : path;
  return (
    <ol class="steps" aria-label="Dependency path">
      {steps.map(({ name, position, note }: PathStep, index) => (
        <li key={index}>
          {index > 0 && <span class="muted">needs </span>}
          <strong>{name}</strong> {position && <Position position={position} />} {note && <span class="step-note">{note}</span>}
        </li>
      ))}
    </ol>
  );
}

function ProblemBody({ problem }: { problem: Problem }): VNode {
  const { summary, position, path = [], passedOver = [], fix } = problem;
  const place = position ?? path.findLast((step) => step.position)?.position;
  return (
    <div class="problem-body">
      <p class="problem-summary">{summary}</p>
      {place && <SourceExcerpt key={`${place.file}:${place.line}`} position={place} />}
      {path.length > 0 && <DependencyPath path={path} />}
      {passedOver.map((other, index) => (
        <p key={index}>
          <span class="muted">Skipped </span>
          <strong>{other.name}</strong> {other.position && <Position position={other.position} />} because {other.reason}.
        </p>
      ))}
      {fix && (
        <p class="problem-fix">
          <strong>Fix</strong> <span>{capitalize(fix)}</span>
        </p>
      )}
    </div>
  );
}

/** A whole problem: its cause, the lines of source, the dependency path and the fix. */
export function ProblemView({ problem, tone }: { problem: ReportedProblem; tone: Tone }): VNode {
  return (
    <div class={`problem tone-${tone}`} role="group" aria-label="Problem">
      <div class="problem-head">
        <Icon name={TONE_ICONS[tone]} />
        <code>{problem.code}</code>
        <CopyButton text={problem.message} />
      </div>
      {[problem, ...(problem.related ?? [])].map((part, index) => (
        <ProblemBody key={index} problem={part} />
      ))}
    </div>
  );
}

/** A failed request, shown as a problem whether or not it carries one. */
export function ErrorView({ error }: { error: WireError }): VNode {
  const lines = [error.message];
  for (let cause = error.cause; cause; cause = cause.cause) lines.push(`Caused by ${cause.name}: ${cause.message}`);
  const text = lines.join('\n');
  return <ProblemView tone="bad" problem={error.problem ?? { code: error.code ?? error.name, summary: text, message: text }} />;
}
