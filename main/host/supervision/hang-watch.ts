import type { Worker } from 'node:worker_threads';
import { markerText, newMarkerFile, releaseMarkerFile, type Marker } from './crash-marker';
import { runAsHost } from './running-plugin';

const LOOK_EVERY_MS = 250;
const LOOKS_UNTIL_STUCK = 6;
const MAX_TEXT_BYTES = 1024;

// It is text because it runs in a thread of its own, and must not depend on how the rest is bundled.
const WATCHER = `
  const { mkdirSync, rmSync, writeFileSync } = require('node:fs');
  const { dirname } = require('node:path');
  const { state, text, file } = require('node:worker_threads').workerData;
  let seen, looks = 0;
  setInterval(() => {
    const [turn, length] = state;
    if (turn !== seen && looks >= ${LOOKS_UNTIL_STUCK}) rmSync(file, { force: true });
    looks = turn === seen && length > 0 ? looks + 1 : 0;
    seen = turn;
    if (looks !== ${LOOKS_UNTIL_STUCK}) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text.slice(0, length));
  }, ${LOOK_EVERY_MS});`;

/**
 * The marker for after the start. Then a silent death is far more often a person's doing than a plugin's, so a second thread
 * writes the file only while one plugin has kept the main thread for seconds. The thread starts when it is first needed.
 */
export class HangWatch implements Marker {
  /** A count of the changes, and the length of `text`, which is 0 while no plugin runs. */
  private readonly state = new Int32Array(new SharedArrayBuffer(8));
  private readonly text = new Uint8Array(new SharedArrayBuffer(MAX_TEXT_BYTES));
  private readonly file: string;
  private plugin: string | undefined;
  private worker: Worker | undefined;
  private closed = false;

  constructor(folder: string) {
    this.file = newMarkerFile(folder);
  }

  set(plugin: string | undefined): void {
    if (this.closed || plugin === this.plugin) return;
    this.plugin = plugin;
    this.state[0]++;
    this.state[1] = plugin === undefined ? 0 : Buffer.from(markerText(plugin, false)).copy(this.text);
    if (!this.worker) runAsHost(() => this.startThread());
  }

  close(): void {
    this.set(undefined);
    this.closed = true;
    void this.worker?.terminate();
    releaseMarkerFile(this.file);
  }

  private startThread(): void {
    const { state, text, file } = this;
    try {
      const { Worker } = require('node:worker_threads') as typeof import('node:worker_threads');
      this.worker = new Worker(WATCHER, { eval: true, execArgv: [], workerData: { state, text, file } });
      // If it fails, as in a home that cannot be written, nobody is blamed.
      this.worker.on('error', () => {}).unref();
    } catch {
      this.closed = true;
    }
  }
}
