import type { ClassMetadata, Problem } from '../../../container';
import { AnnotationCheck, containerRules, type OwnerSpec } from '../../../container/hosting';
import { hostRules } from '../contributions/annotation-rules';
import type { Warning } from '../reporting/notices';
import type { HostedContext } from './hosted-context';

let quick: AnnotationCheck | undefined;
let full: AnnotationCheck | undefined;
/** A plugin's classes are one list until its code changes. */
const known = new WeakMap<OwnerSpec['classes'], readonly Problem[]>();

/** For what a bean adds to the window, which a start has read anyway. */
export function contributionFaultsOf(type: ClassMetadata): Problem[] {
  return (quick ??= new AnnotationCheck(hostRules(), true)).problemsOf(type);
}

/** What has no effect in the annotations of the active plugins. It reads more than a start needs, so it is no part of one. */
export function findAnnotationFaults({ roster, owners, source }: HostedContext): Warning[] {
  const check = (full ??= new AnnotationCheck([...containerRules(), ...hostRules()]));
  return source.withoutRunning(() => [...owners].flatMap(([plugin, { classes }]) => {
    if (roster.get(plugin)?.state !== 'active') return [];
    if (!known.has(classes)) known.set(classes, classes.flatMap((type) => check.problemsOf(type)));
    return known.get(classes)!.map((problem) => ({ plugin, problem }));
  }));
}
