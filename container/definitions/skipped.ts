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

  constructor(private readonly owners: Owners) {}

  /** One for each class or method, however often it was met. */
  get all(): Skipped[] {
    return [...new Map([...this.notes].map(({ element, skipped }) => [element, skipped])).values()];
  }

  note(element: object, skipped: Skipped): void {
    const note = { element, skipped };
    this.owners.change(skipped.owner, () => {
      this.notes.add(note);
      return () => void this.notes.delete(note);
    });
  }
}
