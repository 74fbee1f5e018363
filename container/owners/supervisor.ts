import { ContainerError } from '../base/errors/errors';
import type { Problem, SourcePosition } from '../base/errors/problem';
import type { BeanRole, DefinitionChange } from '../definitions/bean-definition';
import type { Ledger } from './ledger';

/** What the container reports as it works. `ms` is how long the work took; it ended when the event was sent. */
export type ContainerEvent =
  | { type: 'context.refreshing' | 'context.refreshed' | 'context.closing' | 'context.closed' }
  | { type: 'refresh.step'; step: string; ms: number }
  | { type: 'processor.invoked'; bean: string; owner: string | undefined; phase: 'registry' | 'factory'; ms: number }
  | {
      type: 'definition.registered' | 'definition.changed' | 'definition.removed';
      bean: string;
      owner: string | undefined;
      processor: string | null;
    }
  | { type: 'bean.created'; bean: string; owner: string | undefined; ms: number; /** Less the time of its dependencies. */ ownMs: number }
  | { type: 'bean.destroyed'; bean: string; owner: string | undefined };

/** Something worth telling that stops nothing, such as a bean made too early for its post-processors. */
export interface Warning {
  readonly owner: string | undefined;
  readonly problem: Problem;
}

export interface Failure {
  readonly owner: string;
  readonly problem: Problem;
  readonly cause: unknown;
  /** Set where all that it lacks is a bean of this other owner, which failed before. */
  readonly blockedBy: string | undefined;
}

/**
 * Makes one context safe for code of many owners; the host's owners are its plugins. With a supervisor, the owner at fault
 * leaves when something fails during refresh (its beans are destroyed and its changes undone), and refresh goes on.
 * A failure that has no owner still fails the refresh.
 */
export interface Supervisor {
  /** How long an owner's promises may take in all, at start or at close, before they are given up on. */
  readonly timeoutMs: number;
  /** How long refresh and close go on before they let the event loop turn, unless an owner's code takes longer. */
  readonly stretchMs: number;
  /** Wraps each synchronous stretch of refresh and close. If it throws, they reject. */
  guard<T>(stretch: () => T): T;
  /** Told whenever the running code changes owner; undefined is the container or the application. */
  running(owner: string | undefined): void;
  /** Told of an owner's failure before it leaves. Returns the other owners that cannot go on without it, which leave too. */
  failed(failure: Failure): readonly string[];
  /** Told that what made an owner fail may have gone. Returns the owners to try again: itself, and those that it alone held back. */
  retrying(owner: string): readonly string[];
  /** Told that a live change is about to end these beans, and the ledgers that pass the test. It waits, so that calls can end first. */
  finishCalls(beans: readonly string[], isEnding: (ledger: Ledger) => boolean): Promise<void> | undefined;
  /** Told that running code has looked up the singleton with that ledger. */
  lookedUp(bean: Ledger): void;
  /** Told of an error that fails no one's start: from a destroy method, or from a listener after refresh. */
  caught(owner: string, problem: Problem): void;
}

/** A failure or a change cannot be followed in place. The supervisor has to start a new context. */
export class RestartNeeded extends ContainerError {
  constructor(readonly reason: string) {
    const summary = `The start could not go on after a plugin had failed: ${reason}.`;
    super({ code: 'refresh-failed', summary, fix: 'disable that plugin.' });
  }
}

/** A bean that a live change has discarded. `reason` completes "because ...". */
export interface RemadeBean {
  readonly bean: string;
  readonly owner: string | undefined;
  readonly reason: string | undefined;
}

/** A definition as tools show it. */
export interface BeanDescription {
  readonly name: string;
  readonly owner: string | undefined;
  readonly type: string;
  readonly scope: string;
  readonly lazy: boolean;
  readonly primary: boolean;
  readonly role: BeanRole;
  readonly description: string | undefined;
  readonly aliases: readonly string[];
  readonly created: boolean;
  readonly position: SourcePosition | undefined;
  readonly registeredBy: string | null;
  /** What it was given or, if it has not been made, what it would be given. */
  readonly dependencies: readonly string[];
  readonly history: readonly DefinitionChange[];
}

/** A class or `@Bean` method that a condition or a profile left out. */
export interface SkippedBean {
  readonly name: string;
  readonly owner: string | undefined;
  readonly type: string;
  readonly position: SourcePosition | undefined;
  readonly reason: string;
}
