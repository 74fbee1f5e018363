import type { VNode } from 'preact';

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const box = (x: number, y: number, w: number, h: number): string =>
  `M${x + 1.5} ${y}h${w - 3}q1.5 0 1.5 1.5v${h - 3}q0 1.5-1.5 1.5h${3 - w}q-1.5 0-1.5-1.5v${3 - h}q0-1.5 1.5-1.5z`;
const RING = circle(8, 8, 6);
const SHEET = 'M9 1.75H4.5q-1.25 0-1.25 1.25v10q0 1.25 1.25 1.25h7q1.25 0 1.25-1.25V5.5zM9 1.75V5.5h3.75';

/** Outlines on a grid of 16. */
const PATHS = {
  plugins: 'M6 1.75V5M10 1.75V5M3.75 5h8.5v2.5a4.25 4.25 0 0 1-8.5 0zM8 11.75v2.5',
  beans: 'M8 1.75l5.5 3v6.5l-5.5 3-5.5-3v-6.5zM2.5 4.75l5.5 3 5.5-3M8 7.75v6.5',
  graph: `${circle(3.5, 8, 1.75)}${circle(12.25, 3.5, 1.75)}${circle(12.25, 12.5, 1.75)}M5.1 7.2l5.6-2.9M5.1 8.8l5.6 2.9`,
  startup: `${circle(8, 9, 5.25)}M8 9l2-2M6.25 1.5h3.5`,
  events: 'M1.5 8h2.75L6 3l4 10 1.75-5h2.75',
  settings: `M2 4.5h6.25M11.75 4.5H14M2 11.5h2.25M7.75 11.5H14${circle(10, 4.5, 1.75)}${circle(6, 11.5, 1.75)}`,
  warning: 'M7.1 2.6a1 1 0 0 1 1.8 0l5.3 9.6a1 1 0 0 1-.9 1.5H2.7a1 1 0 0 1-.9-1.5zM8 6.25V9M8 11.25v.01',
  error: `${RING}M6 6l4 4M10 6l-4 4`,
  success: `${RING}M5.5 8.25l1.75 1.75 3.25-3.75`,
  blocked: `${RING}M3.8 3.8l8.4 8.4`,
  disabled: `${RING}M5.5 8h5`,
  info: `${RING}M8 7.5V11M8 5v.01`,
  clock: `${RING}M8 4.75V8l2.25 1.5`,
  search: `${circle(7, 7, 4.5)}M10.4 10.4l3.35 3.35`,
  command: 'M3 4.5L6.5 8 3 11.5M8.5 12H13',
  folder: 'M1.75 4q0-1.25 1.25-1.25h2.75L7.5 4.75H13q1.25 0 1.25 1.25v6q0 1.25-1.25 1.25H3q-1.25 0-1.25-1.25z',
  install: 'M8 2v8M4.75 7L8 10.25 11.25 7M2.5 11v1.25q0 1.25 1.25 1.25h8.5q1.25 0 1.25-1.25V11',
  trash: 'M2.5 4.25h11M6 4.25v-2h4v2M3.75 4.25l.6 8.5q.1 1 1.1 1h5.1q1 0 1.1-1l.6-8.5',
  retry: 'M13.25 9A5.4 5.4 0 1 1 12.6 5.2M13.25 2.25V5.5H10',
  reset: 'M2.75 9A5.4 5.4 0 1 0 3.4 5.2M2.75 2.25V5.5H6',
  power: 'M8 1.75V7.5M4.75 4a5.4 5.4 0 1 0 6.5 0',
  copy: `${box(5.5, 5.5, 8.5, 8.5)}M10.5 3.25Q10.5 2 9.25 2H3.5Q2 2 2 3.5v5.75q0 1.25 1.25 1.25`,
  check: 'M3 8.5l3.25 3.25L13 4.5',
  close: 'M4 4l8 8M12 4l-8 8',
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  play: 'M4.5 2.75L12.75 8 4.5 13.25z',
  pause: 'M5.5 3.25v9.5M10.5 3.25v9.5',
  right: 'M6 3.75L10.25 8 6 12.25',
  down: 'M3.75 6L8 10.25 12.25 6',
  arrow: 'M2.75 8h10.5M9 3.75L13.25 8 9 12.25',
  shield: 'M8 1.75l5.25 2v4q0 4.5-5.25 6.5-5.25-2-5.25-6.5v-4z',
  page: `${box(2, 2.5, 12, 11)}M2 6h12`,
  note: `${SHEET}M5.75 8.5h4.5M5.75 11h3`,
  file: SHEET,
  list: 'M5.5 4H14M5.5 8H14M5.5 12H14M2.25 4h.01M2.25 8h.01M2.25 12h.01',
  bookmark: 'M4 3q0-1 1-1h6q1 0 1 1v11l-4-3-4 3z',
  calendar: `${box(2, 3, 12, 11)}M2 6.75h12M5.25 1.75v2.5M10.75 1.75v2.5`,
  chart: 'M2.25 2v11.75H14M5.75 11V8M9 11V4.5M12.25 11V6.5',
  database: 'M2.75 4c0-3 10.5-3 10.5 0s-10.5 3-10.5 0v8c0 3 10.5 3 10.5 0V4M2.75 8c0 3 10.5 3 10.5 0',
  star: 'M8 1.9l1.9 3.9 4.3.6-3.1 3 .7 4.3L8 11.7l-3.8 2 .7-4.3-3.1-3 4.3-.6z',
};

export type IconName = keyof typeof PATHS;

/** The icon that a plugin asked for, or a plain page if there is none of that name. */
export function iconNamed(name: string | undefined): IconName {
  return name !== undefined && Object.hasOwn(PATHS, name) ? (name as IconName) : 'page';
}

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
