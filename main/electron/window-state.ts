import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { app, screen, type BrowserWindow, type Rectangle } from 'electron';
import { writeAtomically } from '../host/storage/disk';

const FORMAT_VERSION = 1;
const FIRST_SIZE = { width: 1280, height: 800 };
/** How much of the title bar must be on a screen for the window to be dragged by it. */
const GRIP = 40;

export interface WindowState {
  readonly bounds: Partial<Rectangle>;
  readonly maximized: boolean;
}

const stateFile = (): string => join(app.getPath('userData'), 'window.json');

function readState(): { bounds: Rectangle; maximized: boolean } | undefined {
  try {
    const { version, x, y, width, height, maximized } = JSON.parse(readFileSync(stateFile(), 'utf8'));
    const isValid = version === FORMAT_VERSION && [x, y, width, height].every((n) => Number.isInteger(n) && Math.abs(n) < 1e6);
    return isValid && width > 0 && height > 0 ? { bounds: { x, y, width, height }, maximized: maximized === true } : undefined;
  } catch {
    return undefined;
  }
}

/** Where the window was last, as far as today's screens allow. */
export function restoreWindowState(): WindowState {
  const { bounds, maximized = false } = readState() ?? {};
  const { workArea: area } = bounds ? screen.getDisplayMatching(bounds) : screen.getPrimaryDisplay();
  const { width, height } = bounds ?? FIRST_SIZE;
  const size = { width: Math.min(width, area.width), height: Math.min(height, area.height) };
  const inReach = bounds
    && bounds.x + size.width > area.x + GRIP && bounds.x < area.x + area.width - GRIP
    && bounds.y >= area.y && bounds.y < area.y + area.height - GRIP;
  return { bounds: inReach ? { ...bounds, ...size } : size, maximized };
}

export function saveWindowState(window: BrowserWindow): void {
  const state = { version: FORMAT_VERSION, ...window.getNormalBounds(), maximized: window.isMaximized() };
  try {
    writeAtomically(stateFile(), `${JSON.stringify(state)}\n`);
  } catch (error) {
    // No reason to keep the window from closing.
    console.error((error as Error).message);
  }
}
