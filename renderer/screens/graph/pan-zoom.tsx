import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button } from '../../components/button';
import type { Point, Size } from './layered-layout';

type View = Point & { readonly scale: number };

const [SMALLEST, LEGIBLE, LARGEST] = [0.08, 0.55, 2.5];
const MARGIN = 32;
const ZOOM_STEP = 1.25;
const PAN_STEP = 60;
const DRAG_THRESHOLD = 4;

interface PanZoomProps {
  size: Size;
  /** When this changes, the picture is fitted again. It is also fitted as its size changes, until the user moves it. */
  subject: string;
  children: ComponentChildren;
}

/** Shows a picture that can be dragged, scrolled and zoomed, by pointer or keyboard. */
export function PanZoom({ size, subject, children }: PanZoomProps): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState<Size>({ width: 0, height: 0 });
  const [chosen, setChosen] = useState<View>();
  const drag = useRef<{ from: Point; view: View } | undefined>(undefined);

  useLayoutEffect(() => {
    const measure = (): void => setRoom({ width: frame.current!.clientWidth, height: frame.current!.clientHeight });
    const observer = new ResizeObserver(measure);
    measure();
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => setChosen(undefined), [subject]);

  const fitted = (smallest: number): View => {
    const scale = Math.max(
      smallest,
      Math.min(1, (room.width - 2 * MARGIN) / size.width, (room.height - 2 * MARGIN) / size.height),
    );
    return {
      scale,
      x: Math.max(MARGIN, (room.width - size.width * scale) / 2),
      y: Math.max(MARGIN, (room.height - size.height * scale) / 2),
    };
  };
  const view = chosen ?? fitted(LEGIBLE);
  const pan = (x: number, y: number): void => setChosen({ ...view, x: view.x + x, y: view.y + y });
  const zoom = (factor: number, at: Point = { x: room.width / 2, y: room.height / 2 }): void => {
    const scale = Math.min(LARGEST, Math.max(SMALLEST, view.scale * factor));
    setChosen({ scale, x: at.x - ((at.x - view.x) * scale) / view.scale, y: at.y - ((at.y - view.y) * scale) / view.scale });
  };
  const fit = (): void => setChosen(fitted(SMALLEST));

  const onKeyDown = (event: KeyboardEvent): void => {
    const keys: Record<string, () => void> = {
      ArrowLeft: () => pan(PAN_STEP, 0),
      ArrowRight: () => pan(-PAN_STEP, 0),
      ArrowUp: () => pan(0, PAN_STEP),
      ArrowDown: () => pan(0, -PAN_STEP),
      '+': () => zoom(ZOOM_STEP),
      '=': () => zoom(ZOOM_STEP),
      '-': () => zoom(1 / ZOOM_STEP),
      0: fit,
    };
    if (event.ctrlKey || event.metaKey || !(event.key in keys)) return;
    event.preventDefault();
    keys[event.key]();
  };
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const { left, top } = frame.current!.getBoundingClientRect();
    // A pinch on a trackpad arrives as small steps with Ctrl held.
    const speed = event.ctrlKey && Math.abs(event.deltaY) < 50 ? 0.01 : 0.002;
    zoom(Math.exp(-event.deltaY * speed), { x: event.clientX - left, y: event.clientY - top });
  };
  const onPointerMove = (event: PointerEvent): void => {
    if (!drag.current || event.buttons !== 1) return;
    const { from, view: start } = drag.current;
    const [x, y] = [event.clientX - from.x, event.clientY - from.y];
    if (Math.hypot(x, y) < DRAG_THRESHOLD && !frame.current!.hasPointerCapture(event.pointerId)) return;
    // Captured only now, so that a click still reaches a node and a drag does not end in one.
    frame.current!.setPointerCapture(event.pointerId);
    setChosen({ ...start, x: start.x + x, y: start.y + y });
  };
  const revealFocused = ({ target }: FocusEvent): void => {
    if (target === frame.current || !(target as Element).matches(':focus-visible')) return;
    const [node, edge] = [(target as Element).getBoundingClientRect(), frame.current!.getBoundingClientRect()];
    const shift = (before: number, after: number): number => (before > 0 ? before + MARGIN : after > 0 ? -after - MARGIN : 0);
    const [x, y] = [shift(edge.left - node.left, node.right - edge.right), shift(edge.top - node.top, node.bottom - edge.bottom)];
    if (x || y) pan(x, y);
  };

  return (
    <div class="canvas">
      <div
        ref={frame}
        class="canvas-frame"
        role="group"
        aria-label="Dependency graph"
        aria-description="Arrow keys move it, plus and minus zoom, and zero fits it in the window."
        tabIndex={0}
        data-results
        onKeyDown={onKeyDown}
        onWheel={onWheel}
        onPointerDown={(event) => (drag.current = { from: { x: event.clientX, y: event.clientY }, view })}
        onPointerMove={onPointerMove}
        onPointerUp={() => (drag.current = undefined)}
        onFocusIn={revealFocused}
      >
        <div
          class="canvas-picture"
          style={{ transform: `translate(${Math.round(view.x)}px, ${Math.round(view.y)}px) scale(${view.scale})` }}
        >
          {children}
        </div>
      </div>
      <div class="canvas-tools">
        <Button look="icon" icon="minus" label="Zoom out" onClick={() => zoom(1 / ZOOM_STEP)} />
        <span>{Math.round(view.scale * 100)}%</span>
        <Button look="icon" icon="plus" label="Zoom in" onClick={() => zoom(ZOOM_STEP)} />
        <Button look="icon" icon="fit" label="Fit to window" onClick={fit} />
      </div>
    </div>
  );
}
