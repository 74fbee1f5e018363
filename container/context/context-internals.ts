import type { SourcePosition } from '../base/errors/problem';
import type { Environment } from '../environment/environment';
import type { ClassPath } from '../metadata/class-path';
import type { Class } from '../metadata/types';
import type { Ledger } from '../owners/ledger';
import type { OwnerSpec } from '../owners/owners';
import type { BeanDescription, ContainerEvent, SkippedBean, Supervisor, Warning } from '../owners/supervisor';

/** What the host needs from a context and users do not: `context.internals`, which is left out of the published types. */
export interface ContextInternals {
  /** Before anything is registered. */
  useClassPath(classPath: ClassPath): void;
  /** Before anything is registered. From then on the context follows the host's policy. */
  supervise(supervisor: Supervisor): void;
  observe(listener: (event: ContainerEvent) => void): void;
  /** Replaces the default, which prints them. */
  onWarning(listener: (warning: Warning) => void): void;
  /** Is told of every application event, with the owner that published it, before its listeners are. */
  onPublish(listener: (event: object, owner: string | undefined) => void): void;
  /** In start order, before refresh. Its classes are registered as refresh begins, so their faults reach the supervisor. */
  addOwner(owner: OwnerSpec): void;
  /** Makes `type` injectable, with a value for each owner. Undefined means that this owner has none. */
  provide(type: Class, valueFor: (owner: string | undefined) => unknown): void;
  /** The environment as that owner's beans see it: the shared sources, then its own. */
  environmentOf(owner: string): Environment;
  /** The ledger of what is done in an owner's name, and in that of none of its beans. */
  ledgerOf(owner: string | undefined): Ledger | undefined;
  /** Where a timer or a clean-up belongs that this owner's code is asking for: with the bean whose code it is, if that can be told. */
  ledgerOfCaller(owner: string): Ledger | undefined;
  /** Whose bean has that name or alias. */
  ownerOf(beanName: string): string | undefined;
  /** After refresh: resolves every bean that has not been made, making none. A fault fails its owner, as in refresh. */
  checkWiring(): Promise<void>;
  /** After the supervisor's `guard` threw: the bean that was being made or called. Read it before `abandon`. */
  currentPosition(): { bean: string; position: SourcePosition | undefined } | undefined;
  /** After the supervisor's `guard` threw and refresh rejected: destroys the finished beans, but not those of `culprit`. */
  abandon(culprit: string | undefined): Promise<void>;
  /** Safe at any time, also during refresh. Leaves out beans whose role is `infrastructure` and that have no owner. */
  describeBeans(): BeanDescription[];
  skippedBeans(): SkippedBean[];
}
