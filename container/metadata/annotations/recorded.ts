import type { SourcePosition } from '../../base/errors/problem';
import { METADATA } from '../../base/symbols';
import { NONE } from '../types';
import type { AnnotationUse } from './model';

export interface RecordedMember {
  readonly name: string;
  readonly isStatic: boolean;
  readonly annotations: AnnotationUse[];
  /** By index, with gaps. */
  readonly parameters: AnnotationUse[][];
}

/** What the decorators on one class left behind when its module ran, in source order. */
export interface Recorded {
  annotations: readonly AnnotationUse[];
  constructorParameters: AnnotationUse[][] | undefined;
  members: RecordedMember[] | undefined;
  position: SourcePosition | undefined;
}

const records = new WeakMap<object, Recorded>();

/** What a standard decorator on a member does once its class is known. All it is given of that is the class's metadata object. */
type Postponed = (type: object) => void;

const postponed = new WeakMap<object, Postponed[]>();
let hasPostponed = false;

export function postpone(metadata: object, work: Postponed): void {
  hasPostponed = true;
  postponed.set(metadata, [...postponed.get(metadata) ?? [], work]);
}

export function recordPostponed(metadata: object, type: object): void {
  const waiting = postponed.get(metadata) ?? NONE;
  postponed.delete(metadata);
  for (const work of waiting) work(type);
}

export function recordedOn(type: object): Recorded | undefined {
  if (hasPostponed && Object.hasOwn(type, METADATA)) recordPostponed(Reflect.get(type, METADATA), type);
  return records.get(type);
}

/** Tells the module loader of each newly decorated class, which is its only way to one that is not exported. */
export const decoration: { listener?: (type: object) => void } = {};

export function record(use: AnnotationUse, target: object, member: string | undefined, index: number | undefined): Recorded {
  const isStatic = typeof target === 'function';
  const type = isStatic ? target : target.constructor;
  let recorded = records.get(type);
  if (!recorded) {
    records.set(type, (recorded = { annotations: NONE, constructorParameters: undefined, members: undefined, position: undefined }));
    decoration.listener?.(type);
  }

  // Decorators run from the bottom up.
  if (member === undefined) {
    if (index === undefined) recorded.annotations = recorded.annotations.length ? [use, ...recorded.annotations] : use.alone;
    else ((recorded.constructorParameters ??= [])[index] ??= []).unshift(use);
    return recorded;
  }
  const members = (recorded.members ??= []);
  let found = members.find((each) => each.name === member && each.isStatic === isStatic);
  if (!found) members.push((found = { name: member, isStatic, annotations: [], parameters: [] }));
  (index === undefined ? found.annotations : (found.parameters[index] ??= [])).unshift(use);
  return recorded;
}
