/** Ends one thing early. A second call does nothing. */
export type Dispose = () => void;

export const NOTHING_TO_UNDO: Dispose = () => {};

/** A change to what all owners share. With `apply` it can be taken back for a while, and made again. */
export class Change {
  constructor(readonly ledger: Ledger, private undo: Dispose | undefined, readonly apply?: () => Dispose, readonly alsoListedIn?: Ledger) {}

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

export interface HoldOptions {
  /** It outlasts the others, which may need it as they end. */
  readonly isLast?: boolean;
  /** For one that can end without telling. */
  isOver?(): boolean;
}

/** Something that has been started and has to be ended, such as a timer or a socket. */
class Resource {
  constructor(readonly ledger: Ledger, readonly release: () => unknown, readonly options: HoldOptions) {}
}

/**
 * All that was changed and started in one name, in order. A plugin has a ledger, and so do each of its beans and each call of its
 * processors. A ledger lies within others, which list its lines too, and it ends when any of them does.
 */
export class Ledger {
  /** Rises as any ledger is written in or closed, so that a writer can tell that nothing has happened since its last line. */
  static written = 0;
  protected lines: Set<object> | undefined = undefined;
  private state: 'open' | 'closed' | 'released' = 'open';

  /** `owner` is undefined for the application. */
  constructor(readonly owner: string | undefined, readonly within?: Ledger, readonly alsoWithin?: Ledger) {}

  /** One that takes no change, and ends at once whatever it is given to hold. */
  static released(owner: string | undefined): Ledger {
    const ledger = new Ledger(owner);
    ledger.state = 'released';
    return ledger;
  }

  get outermost(): Ledger {
    return this.within ? this.within.outermost : this;
  }

  /** Whether it still takes changes. */
  get isOpen(): boolean {
    return this.state === 'open' && this.within?.isOpen !== false && this.alsoWithin?.isOpen !== false;
  }

  /** Whether its resources have been released, so that any more would be left running. */
  get isReleased(): boolean {
    return this.state === 'released' || this.within?.isReleased === true || this.alsoWithin?.isReleased === true;
  }

  get isEmpty(): boolean {
    return !this.lines?.size;
  }

  get holdsAnything(): boolean {
    return this.resources(true).some(({ options }) => !options.isOver?.());
  }

  get changes(): Change[] {
    return this.listed.filter((line) => line instanceof Change);
  }

  /** The first that passes, of this one and those that it lies within. */
  find<L extends Ledger>(test: (ledger: Ledger) => ledger is L): L | undefined;
  find(test: (ledger: Ledger) => boolean): Ledger | undefined;
  find(test: (ledger: Ledger) => boolean): Ledger | undefined {
    return test(this) ? this : (this.alsoWithin?.find(test) ?? this.within?.find(test));
  }

  /**
   * The one door for changes: makes it, unless the ledger has closed. `apply` gives the way to undo it, and may be called again
   * after `rewind`. `alsoListedIn` can rewind it together with the changes of other ledgers.
   */
  change(apply: () => Dispose, alsoListedIn?: Ledger): Dispose {
    return this.isOpen ? this.write(new Change(this, apply(), apply, alsoListedIn)) : NOTHING_TO_UNDO;
  }

  /** The same for what no definition can depend on, such as a listener. It stays in place while the others are rewound. */
  attach(apply: () => Dispose): Dispose {
    return this.isOpen ? this.write(new Change(this, apply())) : NOTHING_TO_UNDO;
  }

  /**
   * Has `release` called at the end, or at once if that has passed.
   * The result only forgets it, for a resource that has ended by itself.
   */
  hold(release: () => unknown, options: HoldOptions = {}): Dispose {
    if (!this.isReleased) return this.write(new Resource(this, release, options));
    release();
    return NOTHING_TO_UNDO;
  }

  /** Takes back its changes for good, latest first, and refuses more. With `onlyAttached`, the rest pass to the ledgers around it. */
  close(onlyAttached = false): void {
    if (this.state !== 'open') return;
    this.seal();
    for (const change of this.changes.reverse()) if (!onlyAttached || !change.apply) Ledger.erase(change);
  }

  /** Refuses more changes and takes none back, for when all that they changed is thrown away. */
  seal(): void {
    Ledger.written++;
    if (this.state === 'open') this.state = 'closed';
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
    this.state = 'released';
    this.lines = undefined;
  }

  /** Takes back its changes until they are made again. */
  rewind(): void {
    for (const change of this.changes.reverse()) if (change.apply) change.takeBack();
  }

  /** Makes those of its changes again that can still be made. */
  resume(): void {
    for (const change of this.changes) change.makeAgain();
  }

  protected get listed(): object[] {
    return this.lines ? [...this.lines] : [];
  }

  protected list(line: object): void {
    Ledger.written++;
    (this.lines ??= new Set()).add(line);
  }

  private resources(isLast: boolean): Resource[] {
    return this.listed.filter((line): line is Resource => line instanceof Resource && (isLast || !line.options.isLast));
  }

  private write(line: Change | Resource): Dispose {
    Ledger.forEachThatLists(line, (ledger) => ledger.list(line));
    return () => Ledger.erase(line);
  }

  private static erase(line: Change | Resource): void {
    Ledger.forEachThatLists(line, (ledger) => ledger.lines?.delete(line));
    if (line instanceof Change) line.takeBack();
  }

  private static forEachThatLists(line: Change | Resource, visit: (ledger: Ledger) => void): void {
    line.ledger.find((ledger) => {
      visit(ledger);
      return false;
    });
    if (line instanceof Change && line.alsoListedIn) visit(line.alsoListedIn);
  }
}
