import type { Environment } from '../environment/environment';
import type { SourcePosition } from '../base/errors/problem';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Class } from '../metadata/types';
import type { ClassPath } from '../metadata/class-path';
import type { BeanDescription, ContainerEvent, SkippedBean, Supervisor, Warning } from '../owners/supervisor';

/** One party among many in a context. Its beans are named `<id>:<name>`. */
export interface Owner {
  readonly id: string;
  /** Whatever it scans must lie in here (a folder, or its one file). */
  readonly location: string;
  /** Its beans default to lazy; processors and life-cycle beans still start. */
  readonly lazy: boolean;
  /** The components among these are registered, in this order, as a scan would. */
  readonly classes: readonly ClassMetadata[];
}

/** What the host needs from a context and users do not: `context.internals`, which is left out of the published types. */
export interface ContextInternals {
  /** Before anything is registered. */
  useClassPath(classPath: ClassPath): void;
  /** Before any owner is added. */
  supervise(supervisor: Supervisor): void;
  observe(listener: (event: ContainerEvent) => void): void;
  /** Replaces the default, which prints them. */
  onWarning(listener: (warning: Warning) => void): void;
  /** Is told of every application event, with the owner that published it, before its listeners are. */
  onPublish(listener: (event: object, owner: string | undefined) => void): void;
  /** In start order, before refresh. Its classes are registered as refresh begins, so their faults reach the supervisor. */
  addOwner(owner: Owner): void;
  /** Makes `type` injectable, with a value for each owner. Undefined means that this owner has none. */
  provide(type: Class, valueFor: (owner: string | undefined) => unknown): void;
  /** The environment as that owner's beans see it: the shared sources, then its own. */
  environmentOf(owner: string): Environment;
  /** Runs code on behalf of an owner, so that the supervisor's `running` is told. */
  runAs<T>(owner: string | undefined, work: () => T): T;
  /** Whose bean has that name or alias. */
  ownerOf(beanName: string): string | undefined;
  /** After refresh: resolves every bean that has not been made, making none. A fault evicts its owner, as in refresh. */
  checkWiring(): Promise<void>;
  /** After the supervisor's `guard` threw: the bean that was being made or called. Read it before `abandon`. */
  currentPosition(): { bean: string; position: SourcePosition | undefined } | undefined;
  /** After the supervisor's `guard` threw and refresh rejected: destroys the finished beans, but not those of `culprit`. */
  abandon(culprit: string | undefined): Promise<void>;
  /** Safe at any time, also during refresh. Leaves out beans whose role is `infrastructure` and that have no owner. */
  describeBeans(): BeanDescription[];
  skippedBeans(): SkippedBean[];
}
