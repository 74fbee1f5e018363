import type { ComponentChildren, VNode } from 'preact';
import { VirtualList, type ListProps } from './virtual-list';

export interface Column<T> {
  readonly title: ComponentChildren;
  /** The class that gives the column its width. */
  readonly class: string;
  cell(item: T): ComponentChildren;
}

const ROW_HEIGHT = 28;

export function Table<T>({ columns, ...list }: ListProps<T> & { columns: readonly Column<T>[] }): VNode {
  const cells = (role: 'columnheader' | 'gridcell', content: (column: Column<T>) => ComponentChildren): VNode[] =>
    columns.map((column) => (
      <div key={column.class} role={role} class={`cell ${column.class}`}>
        {content(column)}
      </div>
    ));
  return (
    <VirtualList
      {...list}
      heightOf={() => ROW_HEIGHT}
      header={cells('columnheader', (column) => column.title)}
      renderRow={(item) => cells('gridcell', (column) => column.cell(item))}
    />
  );
}
