/** The tables in which factories remember what `getBean` gave. Any change empties them all. */
export class RememberedLookups {
  private readonly tables = new Set<Map<unknown, unknown>>();

  add(table: Map<unknown, unknown>): void {
    this.tables.add(table);
  }

  readonly forget = (): void => {
    if (this.tables.size === 0) return;
    for (const table of this.tables) table.clear();
    this.tables.clear();
  };
}
