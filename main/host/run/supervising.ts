// Ties a context's supervisor to its roster, its source and the parts of the host.
import type { Problem } from '../../../container';
import type { Failure } from '../../../container/hosting';
import { CONTRIBUTION_PROCESSOR } from '../contributions/contributions';
import type { HostParts } from '../host-parts';
import { blockedProblem } from '../plugins/plan/dependency-problems';
import { PluginSupervisor } from '../supervision/plugin-supervisor';
import type { EndlessLoopError } from '../supervision/stretch-times';
import type { HostedContext } from './hosted-context';

function suspend({ roster }: HostedContext, { owner, problem, blockedBy }: Failure): readonly string[] {
  const fix = problem.fix ?? `correct this in the plugin "${owner}", or disable it.`;
  const details = blockedBy === undefined ? { fix } : blockedProblem(owner, blockedBy, 'failed');
  return roster.suspend(owner, { ...problem, ...details }, blockedBy);
}

/** One that failed before this change has had its modules ended, and can come back only with fresh ones. */
function readmit({ roster, supervisor, hopeful }: HostedContext, id: string): readonly string[] {
  if (!supervisor.plugin(id).ledger.isReleased) return roster.readmit(id);
  hopeful.add(id);
  return [];
}

export function superviseContext(parts: HostParts, hosted: HostedContext): PluginSupervisor {
  const { options, notices, crashes, hangWatch, calls } = parts;
  const onUnclaimedError = (thrown: unknown): void => {
    console.error(thrown);
    parts.warnOf(thrown, 'Something threw, and no one caught it');
  };
  return new PluginSupervisor({
    isObserved: !options.unobserved,
    newStartMarker: () => crashes.newMarker(),
    hangWatch,
    isServing: () => !calls.isEmpty,
    ownerOfFile: (file) => hosted.source.ownerOf(file),
    needs: (id, other) => hosted.roster.dependenciesOf(id).includes(other),
    ledgerOfCaller: (id) => hosted.internals.ledgerOfCaller(id),
    retrying: (id) => readmit(hosted, id),
    failed: (failure) => suspend(hosted, failure),
    finishCalls: (beans, isEnding) => calls.finish((call) => beans.includes(call.bean ?? '') || call.waitsFor(isEnding)),
    caught: (id, problem) => notices.error(id, problem),
    onUnclaimedError: options.ownsProcess ? onUnclaimedError : undefined,
    recordExit(id, { how, position }) {
      // The files that would be marked are those of its next version.
      const copy = hosted.leaving?.has(id) ? undefined : hosted.roster.get(id)?.copy;
      return copy && crashes.record(copy, how, position) ? () => crashes.forget(id) : undefined;
    },
  });
}

/** The loop's problem, at the bean or processor that was running if that lies in the culprit. */
export function describeLoop({ roster, internals, source }: HostedContext, { problem, culprit }: EndlessLoopError): Problem {
  const plugin = culprit === undefined ? undefined : roster.get(culprit)?.copy;
  const running = internals.currentPosition();
  const current = running?.bean === CONTRIBUTION_PROCESSOR ? undefined : running;
  const file = plugin?.file ?? plugin?.manifest.file;
  const isInCulprit = current?.position && source.ownerOf(current.position.file) === culprit;
  const position = isInCulprit || !file ? current?.position : { file, line: 1 };
  return { ...problem, position, path: current && [{ name: current.bean, position: current.position ?? position }] };
}
