/** Ends one thing early. A second call does nothing. */
export type Disposable = () => void;

/** Something that code asked, with the answer that it got. */
export interface Question {
  /** Asks again. */
  hasSameAnswer(): boolean;
}

/** A change to what all owners share. It can be taken back and made again. */
class Change {
  undo: Disposable | undefined = undefined;

  constructor(readonly apply: () => Disposable, readonly ledgers: readonly Ledger[]) {}

  takeBack(): void {
    const { undo } = this;
    this.undo = undefined;
    undo?.();
  }
}

/** Something that has been started and has to be ended, such as a timer or a socket. */
class Resource {
  constructor(readonly release: () => unknown, readonly isLast: boolean, readonly ledgers: readonly Ledger[]) {}
}

type Line = Change | Resource | Question;

const OPEN = 0;
const CLOSED = 1;
const RELEASED = 2;
const NOTHING: Disposable = () => {};

/**
 * All that was done, started and asked in one name, in order. A plugin has a ledger, and so do each of its beans and each call of its
 * processors. A ledger lies within others, which list its lines too, and it ends when any of them does.
 */
export class Ledger {
  /** This one and all that it lies within. The last is the outermost. */
  readonly chain: readonly Ledger[];
  private lines: Set<Line> | undefined = undefined;
  private stage = OPEN;

  /** `owner` is undefined for the application. */
  constructor(readonly owner: string | undefined, within?: Ledger, alsoWithin?: Ledger) {
    const outer = within?.chain ?? [];
    this.chain = alsoWithin ? [this, ...new Set([...alsoWithin.chain.filter((each) => !outer.includes(each)), ...outer])] : [this, ...outer];
  }

  /** Whether it still takes changes. */
  get isOpen(): boolean {
    return this.chain.every((each) => each.stage === OPEN);
  }

  /** Whether its resources have been released, so that any more would be left running. */
  get isReleased(): boolean {
    return this.chain.some((each) => each.stage === RELEASED);
  }

  get questions(): Question[] {
    return [...(this.lines ?? [])].filter((line): line is Question => !(line instanceof Change || line instanceof Resource));
  }

  /** The one door for changes: makes it, unless the ledger has closed. `apply` gives the way to undo it, and may be called again later. */
  change(apply: () => Disposable): Disposable {
    if (!this.isOpen) return NOTHING;
    const change = new Change(apply, this.chain);
    change.undo = apply();
    this.write(change);
    return () => {
      Ledger.erase(change);
      change.takeBack();
    };
  }

  /**
   * Has `release` called at the end, or at once if that has passed. Those marked `isLast` outlast the others, which may need them.
   * The result only forgets it, for a resource that has ended by itself.
   */
  hold(release: () => unknown, isLast = false): Disposable {
    if (this.isReleased) return (void release(), NOTHING);
    const resource = new Resource(release, isLast, this.chain);
    this.write(resource);
    return () => Ledger.erase(resource);
  }

  note(question: Question): void {
    (this.lines ??= new Set()).add(question);
  }

  /** Takes back its changes for good, latest first, and refuses more. */
  close(): void {
    if (this.stage === OPEN) this.stage = CLOSED;
    for (const change of this.changes.reverse()) {
      Ledger.erase(change);
      change.takeBack();
    }
  }

  /** Closes it and calls each release, latest first. It yields what each returns, so that the caller can wait before the next. */
  *release(): Generator<unknown, void, unknown> {
    this.close();
    for (const isLast of [false, true]) {
      // Releasing one may add another.
      for (let due = this.resources(isLast); due.length > 0; due = this.resources(isLast)) {
        for (const resource of due.reverse()) {
          if (!this.lines?.has(resource)) continue;
          Ledger.erase(resource);
          yield resource.release();
        }
      }
    }
    this.stage = RELEASED;
    this.lines = undefined;
  }

  /** Takes back its changes until `replay`. */
  rewind(): void {
    for (const change of this.changes.reverse()) change.takeBack();
  }

  /** Makes its changes again, and asks each question where it was asked. Stops, and gives false, at the first with another answer. */
  replay(): boolean {
    for (const line of this.lines ?? []) {
      if (line instanceof Change) line.undo ??= line.apply();
      else if (!(line instanceof Resource) && !line.hasSameAnswer()) return false;
    }
    return true;
  }

  private get changes(): Change[] {
    return this.lines ? [...this.lines].filter((line) => line instanceof Change) : [];
  }

  private resources(isLast: boolean): Resource[] {
    return this.lines ? [...this.lines].filter((line): line is Resource => line instanceof Resource && (isLast || !line.isLast)) : [];
  }

  private write(line: Change | Resource): void {
    for (const ledger of line.ledgers) (ledger.lines ??= new Set()).add(line);
  }

  private static erase(line: Change | Resource): void {
    for (const ledger of line.ledgers) ledger.lines?.delete(line);
  }
}
