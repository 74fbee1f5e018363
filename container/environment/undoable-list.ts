/** Is given the way to take a change back. The container keeps it for the plugin that made the change. */
export type ChangeListener = (undo: () => void) => void;

/** A list whose changes can be taken back one by one, in any order, keeping the others. */
export class UndoableList<T> {
  items: readonly T[] = [];

  constructor(private readonly onChange: ChangeListener = () => {}) {}

  set(after: readonly T[]): void {
    const before = this.items;
    this.items = after;
    this.onChange(() => {
      const items = this.items.filter((item) => before.includes(item) || !after.includes(item));
      before.forEach((item, index) => {
        if (!after.includes(item) && !items.includes(item)) items.splice(index, 0, item);
      });
      this.items = items;
    });
  }
}
