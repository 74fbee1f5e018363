import type { Worker } from 'node:worker_threads';
import { isUnderInspector } from '../../../container/hosting';
import { clearInterval, setInterval } from '../base/timers';
import { markerText, newMarkerFile, releaseMarkerFile } from './crash-marker';
import { runAsHost } from './whose-code';

const LOOK_EVERY_MS = 250;
const LOOKS_UNTIL_ASKING = 2;
const LOOKS_UNTIL_STUCK = 6;
const MAX_TEXT_BYTES = 1024;

// The places in the state that both threads share.
/** Rises whenever another plugin is named. */
const TURN = 0;
/** Of the marker's text; 0 while no plugin is named. */
const LENGTH = 1;
/** Rises for as long as the main thread's event loop turns. */
const BEAT = 2;
const MAY_ASK = 3;

/** A connection that stays open makes Node print a line at exit, but closing one aborts the process on Electron 25's Node 18. */
const CAN_DISCONNECT = Number.parseInt(process.versions.node, 10) >= 20;

// It is text because it runs in a thread of its own, and must not depend on how the rest is bundled.
// The inspector interrupts running JavaScript to evaluate the question.
const WATCHER = `
  const { mkdirSync, rmSync, writeFileSync } = require('node:fs');
  const { dirname } = require('node:path');
  const { state, text, file, question } = require('node:worker_threads').workerData;
  let inspector;
  function ask() {
    try {
      if (!inspector) (inspector = new (require('node:inspector').Session)()).connectToMainThread();
      inspector.post('Runtime.evaluate', { expression: question, silent: true });
      if (${CAN_DISCONNECT}) inspector = void inspector.disconnect();
    } catch {}
  }
  let seenTurn, seenBeat, looks = 0, missedBeats = 0;
  setInterval(() => {
    const { ${TURN}: turn, ${LENGTH}: length, ${BEAT}: beat, ${MAY_ASK}: mayAsk } = state;
    missedBeats = beat === seenBeat ? missedBeats + 1 : 0;
    seenBeat = beat;
    if (mayAsk && missedBeats >= ${LOOKS_UNTIL_ASKING}) ask();
    if (turn !== seenTurn && looks >= ${LOOKS_UNTIL_STUCK}) rmSync(file, { force: true });
    looks = turn === seenTurn && length > 0 ? looks + 1 : 0;
    seenTurn = turn;
    if (looks !== ${LOOKS_UNTIL_STUCK}) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text.slice(0, length));
  }, ${LOOK_EVERY_MS});`;

/**
 * The marker for after the start. Then a silent death is far more often a person's doing than a plugin's, so a second thread
 * writes the file only while one plugin has kept the main thread for seconds. The thread starts when it is first needed.
 * Under an inspector it names nobody, since a breakpoint looks like a hang.
 */
export class HangWatch {
  private readonly state = new Int32Array(new SharedArrayBuffer(16));
  private readonly text = new Uint8Array(new SharedArrayBuffer(MAX_TEXT_BYTES));
  private readonly file: string;
  /** Names the global through which the inspector reaches `findSuspect`. */
  private readonly key: string;
  private findSuspect: (() => string | undefined) | undefined;
  private plugin: string | undefined;
  private worker: Worker | undefined;
  private heartbeat: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(folder: string) {
    this.file = newMarkerFile(folder);
    this.key = `beanhost.frozen ${this.file}`;
  }

  /** `findSuspect` is called on top of the frozen code's stack, whenever the event loop has stood still for half a second. */
  follow(findSuspect: (() => string | undefined) | undefined): void {
    if (this.closed) return;
    this.findSuspect = findSuspect;
    this.allowAsking();
    if (this.state[MAY_ASK] && !this.worker) runAsHost(() => this.startThread());
  }

  /** Names the running plugin where the host knows it, since the inspector cannot interrupt a native call. */
  set(running: string | undefined): void {
    const plugin = running === undefined || isUnderInspector() ? undefined : running;
    if (this.closed || plugin === this.plugin) return;
    this.plugin = plugin;
    this.state[TURN]++;
    this.state[LENGTH] = plugin === undefined ? 0 : Buffer.from(markerText(plugin, false)).copy(this.text);
  }

  close(): void {
    this.set(undefined);
    this.follow(undefined);
    this.closed = true;
    clearInterval(this.heartbeat);
    Reflect.deleteProperty(globalThis, Symbol.for(this.key));
    void this.worker?.terminate();
    releaseMarkerFile(this.file);
  }

  private allowAsking(): void {
    this.state[MAY_ASK] = this.findSuspect && !isUnderInspector() ? 1 : 0;
  }

  private startThread(): void {
    const { state, text, file, key } = this;
    const question = `globalThis[Symbol.for(${JSON.stringify(key)})]?.()`;
    try {
      const { Worker } = require('node:worker_threads') as typeof import('node:worker_threads');
      this.worker = new Worker(WATCHER, { eval: true, execArgv: [], workerData: { state, text, file, question } });
    } catch {
      this.closed = true;
      return;
    }
    // If it fails, as in a home that cannot be written, nobody is blamed.
    this.worker.on('error', () => {}).unref();
    Object.defineProperty(globalThis, Symbol.for(key), { value: () => this.set(this.findSuspect?.()), configurable: true });
    this.heartbeat = setInterval(() => {
      state[BEAT]++;
      this.allowAsking();
      this.set(undefined);
    }, LOOK_EVERY_MS).unref();
  }
}
