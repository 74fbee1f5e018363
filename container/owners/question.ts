import { ContainerError } from '../base/errors/errors';

/** An error is an answer too: a bean may have caught it, or failed because of it. */
export class Refusal {
  readonly code: string;

  constructor(thrown: unknown) {
    this.code = thrown instanceof ContainerError ? thrown.code : '';
  }
}

export interface WatchedQuestion {
  readonly question: Question;
  /** The answer was no longer the recorded one when the watch began. */
  readonly hadMoved: boolean;
  hasMoved(): boolean;
}

/** Something that code asked, with the answer that it got. */
export abstract class Question<T = unknown> {
  /** Set while one is asked again, so that what that asks in turn is not recorded. */
  static isAskingAgain = false;
  previous: Question | undefined = undefined;
  /** While it is pending, its asker is still gathering the beans. If the answer is withdrawn then, the asker simply asks again. */
  state: 'answered' | 'pending' | 'withdrawn' = 'answered';

  protected abstract get answer(): T | Refusal;
  protected abstract ask(): T;

  /** What it is about, for telling why its asker was made again. */
  get subject(): string {
    return 'something about the definitions or the environment';
  }

  /** The types on which alone the answer depends. Undefined if it may depend on anything. */
  get types(): readonly object[] | undefined {
    return undefined;
  }

  hasSameAnswer(): boolean {
    return this.state === 'withdrawn' || this.areSame(this.answer, this.askAgain());
  }

  /**
   * Takes the answer as it is before a change, to tell afterwards whether the change has moved it. The recorded answer will not do
   * for that: beans that were made later may have changed it, as they would in any start. With
   * `hasHeld`, the caller knows that none has.
   */
  watch(hasHeld = false): WatchedQuestion {
    const before = hasHeld ? this.answer : this.askAgain();
    const hasMoved = (): boolean => {
      const now = this.askAgain();
      return !this.areSame(now, this.answer) && (!this.areSame(now, before) || this.hasLostItsSource());
    };
    return { question: this, hadMoved: !this.areSame(before, this.answer), hasMoved };
  }

  /** Whether what gave the answer has gone. That counts even if something later had come to hide it. */
  protected hasLostItsSource(): boolean {
    return false;
  }

  /** Arrays are compared by their elements. */
  protected isSame(a: unknown, b: unknown): boolean {
    if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
    return a.length === b.length && a.every((each, index) => this.isSame(each, b[index]));
  }

  protected askAgain(): T | Refusal {
    const outer = Question.isAskingAgain;
    Question.isAskingAgain = true;
    try {
      return this.ask();
    } catch (thrown) {
      return new Refusal(thrown);
    } finally {
      Question.isAskingAgain = outer;
    }
  }

  private areSame(a: T | Refusal, b: T | Refusal): boolean {
    if (a instanceof Refusal || b instanceof Refusal) return a instanceof Refusal && b instanceof Refusal && a.code === b.code;
    return this.isSame(a, b);
  }
}

export interface Comparison<T> {
  readonly subject?: string;
  isSame?(a: T, b: T): boolean;
  hasLostItsSource?(): boolean;
}

/** A question that is a function. */
export class PlainQuestion<T> extends Question<T> {
  constructor(protected readonly ask: () => T, protected readonly answer: T | Refusal, private readonly comparison?: Comparison<T>) {
    super();
  }

  override get subject(): string {
    return this.comparison?.subject ?? super.subject;
  }

  protected override hasLostItsSource(): boolean {
    return this.comparison?.hasLostItsSource?.() === true;
  }

  protected override isSame(a: unknown, b: unknown): boolean {
    return this.comparison?.isSame ? this.comparison.isSame(a as T, b as T) : super.isSame(a, b);
  }
}
