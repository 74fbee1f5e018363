import type { ClassMetadata } from '../metadata/class-metadata';
import type { Owners } from '../owners/owners';
import type { SkippedBean } from '../owners/supervisor';

export interface Skipped extends SkippedBean {
  readonly provides: ClassMetadata | undefined;
  /** What would bring it in. */
  readonly remedy: string | undefined;
}

/** The beans that conditions and profiles have left out, for tools and for errors about their absence. */
export class SkippedBeans {
  private readonly notes = new Set<{ element: object; skipped: Skipped }>();

  /** How many classes and methods have been let in whose conditions on other beans are still to be decided. */
  undecided = 0;

  constructor(private readonly owners: Owners) {}

  /** One for each class or method, however often it was met. */
  get all(): Skipped[] {
    return [...new Map([...this.notes].map(({ element, skipped }) => [element, skipped])).values()];
  }

  noteUndecided(owner: string | undefined): void {
    this.owners.change(owner, () => {
      this.undecided++;
      return () => void this.undecided--;
    });
  }

  note(element: object, skipped: Skipped): void {
    const note = { element, skipped };
    this.owners.change(skipped.owner, () => {
      this.notes.add(note);
      return () => void this.notes.delete(note);
    });
  }
}
