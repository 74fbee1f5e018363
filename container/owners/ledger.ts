/** Ends one thing early. A second call does nothing. */
export type Dispose = () => void;

/** Something that code asked, with the answer that it got. */
export abstract class Question {
  constructor(readonly ledgers: readonly Ledger[]) {}

  /** Asks again. */
  abstract hasSameAnswer(): boolean;
}

/** A change to what all owners share. With `apply` it can be taken back for a while, and made again. */
class Change {
  constructor(public undo: Dispose | undefined, readonly apply: (() => Dispose) | undefined, readonly ledgers: readonly Ledger[]) {}

  takeBack(): void {
    const { undo } = this;
    this.undo = undefined;
    undo?.();
  }

  /** False if what it changed is no longer there. */
  makeAgain(): boolean {
    try {
      this.undo ??= this.apply?.();
      return true;
    } catch {
      return false;
    }
  }
}

/** Something that has been started and has to be ended, such as a timer or a socket. */
class Resource {
  constructor(readonly release: () => unknown, readonly isLast: boolean, readonly ledgers: readonly Ledger[]) {}
}

type Line = Change | Resource | Question;

export const NOTHING_TO_UNDO: Dispose = () => {};

/**
 * All that was changed, started and asked in one name, in order. A plugin has a ledger, and so do each of its beans and each call of
 * its processors. A ledger lies within others, which list its lines too, and it ends when any of them does.
 */
export class Ledger {
  /** This one and all that it lies within. The last is the outermost of `within`. */
  readonly chain: readonly Ledger[];
  private lines: Set<Line> | undefined = undefined;
  private hasClosed = false;
  private hasReleased = false;

  /** `owner` is undefined for the application. */
  constructor(readonly owner: string | undefined, within?: Ledger, alsoWithin?: Ledger) {
    const outer = within?.chain ?? [];
    this.chain = alsoWithin ? [this, ...alsoWithin.chain.filter((each) => !outer.includes(each)), ...outer] : [this, ...outer];
  }

  /** Whether it still takes changes. */
  get isOpen(): boolean {
    return this.chain.every((each) => !each.hasClosed);
  }

  /** Whether its resources have been released, so that any more would be left running. */
  get isReleased(): boolean {
    return this.hasReleased || this.chain.some((each) => each.hasReleased);
  }

  get questions(): Question[] {
    return this.listed.filter((line) => line instanceof Question);
  }

  /** The ledgers in which its changes were made. */
  get changers(): Ledger[] {
    return this.listed.flatMap((line) => (line instanceof Change ? line.ledgers[0] : []));
  }

  /**
   * The one door for changes: makes it, unless the ledger has closed. `apply` gives the way to undo it, and may be called again
   * after `rewind`. `alsoListedIn` can rewind it together with the changes of other ledgers.
   */
  change(apply: () => Dispose, alsoListedIn?: Ledger): Dispose {
    if (!this.isOpen) return NOTHING_TO_UNDO;
    return Ledger.write(new Change(apply(), apply, alsoListedIn ? [...this.chain, alsoListedIn] : this.chain));
  }

  /** The same for what no definition can depend on, such as a listener. It stays in place while the others are rewound. */
  attach(apply: () => Dispose): Dispose {
    return this.isOpen ? Ledger.write(new Change(apply(), undefined, this.chain)) : NOTHING_TO_UNDO;
  }

  /**
   * Has `release` called at the end, or at once if that has passed. Those marked `isLast` outlast the others, which may need them.
   * The result only forgets it, for a resource that has ended by itself.
   */
  hold(release: () => unknown, isLast = false): Dispose {
    if (!this.isReleased) return Ledger.write(new Resource(release, isLast, this.chain));
    release();
    return NOTHING_TO_UNDO;
  }

  note(question: Question): void {
    if (this.isOpen) for (const ledger of question.ledgers) (ledger.lines ??= new Set()).add(question);
  }

  /** Takes back its changes for good, latest first, and refuses more. */
  close(): void {
    if (this.hasClosed) return;
    this.hasClosed = true;
    for (const line of this.listed.reverse()) if (!(line instanceof Resource)) Ledger.erase(line);
  }

  /** Refuses more changes and takes none back, for when all that they changed is thrown away. */
  seal(): void {
    this.hasClosed = true;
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
    this.hasReleased = true;
    this.lines = undefined;
  }

  /** Takes back its changes until `replay`. */
  rewind(): void {
    for (const line of this.listed.reverse()) if (line instanceof Change && line.apply) line.takeBack();
  }

  /** Makes its changes again, and asks each question where it was asked. Stops, and gives false, where the past does not repeat. */
  replay(): boolean {
    return this.listed.every((line) => line instanceof Resource || (line instanceof Change ? line.makeAgain() : line.hasSameAnswer()));
  }

  /** Makes those of its changes again that can still be made. */
  resume(): void {
    for (const line of this.listed) if (line instanceof Change) line.makeAgain();
  }

  private get listed(): Line[] {
    return this.lines ? [...this.lines] : [];
  }

  private resources(isLast: boolean): Resource[] {
    return this.listed.filter((line): line is Resource => line instanceof Resource && (isLast || !line.isLast));
  }

  private static write(line: Line): Dispose {
    for (const ledger of line.ledgers) (ledger.lines ??= new Set()).add(line);
    return () => Ledger.erase(line);
  }

  private static erase(line: Line): void {
    for (const ledger of line.ledgers) ledger.lines?.delete(line);
    if (line instanceof Change) line.takeBack();
  }
}
