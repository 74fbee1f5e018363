import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { rowAt, rowOffsets, rowsToRender } from './row-geometry';

export interface ListProps<T> {
  label: string;
  items: readonly T[];
  keyOf(item: T): string | number;
  selected: T | undefined;
  onSelect(item: T): void;
  /** Stays at the end as rows are added, until the user scrolls away or selects one. */
  follow?: boolean;
}

interface VirtualListProps<T> extends ListProps<T> {
  /** Read again only when `items` changes. */
  heightOf(item: T): number;
  renderRow(item: T): ComponentChildren;
  /** Column headers, which make it a grid; rows must then render cells. */
  header?: ComponentChildren;
}

const HEADER_HEIGHT = 28;

/** A list with one selected row, worked by mouse or keyboard. A long one renders only the rows in sight. */
export function VirtualList<T>(props: VirtualListProps<T>): VNode {
  const { label, items, keyOf, selected, onSelect, follow, heightOf, renderRow, header } = props;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const atEnd = useRef(true);
  const [viewport, setViewport] = useState({ top: 0, height: innerHeight });
  const offsets = useMemo(() => rowOffsets(items, heightOf), [items]);
  const index = useMemo(() => (selected === undefined ? -1 : items.indexOf(selected)), [items, selected]);
  const headerHeight = header ? HEADER_HEIGHT : 0;

  const measure = (): void => {
    if (scroller.current) setViewport({ top: scroller.current.scrollTop, height: scroller.current.clientHeight });
  };
  const onScroll = (): void => {
    const { scrollTop, clientHeight, scrollHeight } = scroller.current!;
    atEnd.current = scrollTop + clientHeight >= scrollHeight - 2;
    measure();
  };
  const scrollTo = (top: number): void => {
    scroller.current!.scrollTop = top;
    onScroll();
  };

  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    observer.observe(scroller.current!);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (follow && atEnd.current && index < 0) scrollTo(scroller.current!.scrollHeight);
  }, [items, follow]);
  useLayoutEffect(() => {
    if (index < 0) return;
    const { scrollTop, clientHeight } = scroller.current!;
    scrollTo(Math.min(offsets[index], Math.max(scrollTop, offsets[index + 1] + headerHeight - clientHeight)));
  }, [index < 0 ? undefined : keyOf(items[index])]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const inSight = rowAt(offsets, viewport.top);
    const from = offsets[index < 0 ? inSight : index];
    const targets: Record<string, number> = {
      ArrowDown: index < 0 ? inSight : index + 1,
      ArrowUp: index < 0 ? inSight : index - 1,
      PageDown: rowAt(offsets, from + viewport.height - headerHeight),
      PageUp: rowAt(offsets, from - viewport.height + headerHeight),
      Home: 0,
      End: items.length - 1,
    };
    if (event.key === 'Enter') document.querySelector<HTMLElement>('main .detail')?.focus();
    if (!(event.key in targets)) return;
    event.preventDefault();
    const target = items[targets[event.key]];
    if (target !== undefined) onSelect(target);
  };

  const { first, end } = rowsToRender(offsets, viewport.top, viewport.height);
  const place = (row: number): object =>
    header ? { 'aria-rowindex': row + 2 } : { 'aria-posinset': row + 1, 'aria-setsize': items.length };
  return (
    <div
      ref={scroller}
      class="list"
      role={header ? 'grid' : 'listbox'}
      tabIndex={0}
      data-results
      aria-label={label}
      aria-rowcount={header ? items.length + 1 : undefined}
      aria-activedescendant={index >= first && index < end ? `${id}-${index}` : undefined}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
    >
      {header && (
        <div class="list-header" role="row" aria-rowindex={1} style={{ height: `${HEADER_HEIGHT}px` }}>
          {header}
        </div>
      )}
      <div
        class="list-rows"
        role={header ? 'rowgroup' : 'none'}
        style={{ height: `${offsets[items.length]}px`, paddingTop: `${offsets[first]}px` }}
      >
        {items.slice(first, end).map((item, nth) => (
          <div
            key={keyOf(item)}
            id={`${id}-${first + nth}`}
            class="list-row"
            role={header ? 'row' : 'option'}
            aria-selected={first + nth === index}
            {...place(first + nth)}
            style={{ height: `${offsets[first + nth + 1] - offsets[first + nth]}px` }}
            onClick={() => onSelect(item)}
          >
            {renderRow(item)}
          </div>
        ))}
      </div>
    </div>
  );
}
