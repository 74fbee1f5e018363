// A debugger as small as it can be: it speaks the inspector's protocol, and finds a source's line through the script's map.
import { EventEmitter, once } from 'node:events';
import { SourceMap, type SourceMapping } from 'node:module';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

export const INSPECTOR_ADDRESS = /ws:\/\/127\.0\.0\.1:\d+\/[\da-f-]{36}/;

interface Location {
  readonly scriptId: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

interface Paused {
  readonly reason: string;
  readonly data?: { scriptId: string };
  readonly callFrames: { callFrameId: string; location: Location }[];
}

export interface Stop {
  /** By the script's map, if it has one. Lines count from 1. */
  readonly place: { source: string; line: number } | undefined;
  read(expression: string): Promise<unknown>;
}

export class Debugger {
  private readonly answers = new EventEmitter();
  private readonly maps = new Map<string, SourceMap>();
  private readonly breakpoints: { source: string; line: number }[] = [];
  private readonly stops: Paused[] = [];
  private count = 0;

  private constructor(private readonly socket: WebSocket) {
    socket.on('message', (text) => this.hear(JSON.parse(String(text))));
    // The process may be killed at any time.
    socket.on('error', () => {});
  }

  static async attach(address: string): Promise<Debugger> {
    const attached = new Debugger(new WebSocket(address));
    onTestFinished(() => attached.detach());
    await once(attached.socket, 'open');
    await attached.send('Debugger.enable');
    await attached.send('Debugger.setInstrumentationBreakpoint', { instrumentation: 'beforeScriptWithSourceMapExecution' });
    return attached;
  }

  /** Holds for each script that is made of that file from now on. */
  breakAt(file: string, line: number): void {
    this.breakpoints.push({ source: pathToFileURL(file).href, line });
  }

  async run(): Promise<void> {
    await this.send('Runtime.runIfWaitingForDebugger');
  }

  async resume(): Promise<void> {
    await this.send('Debugger.resume');
  }

  async nextStop(): Promise<Stop> {
    if (this.stops.length === 0) await once(this.answers, 'stop');
    const [{ callFrameId, location }] = this.stops.shift()!.callFrames;
    const read = async (expression: string): Promise<unknown> => {
      const { result } = await this.send<{ result: { value: unknown } }>('Debugger.evaluateOnCallFrame', { callFrameId, expression });
      return result.value;
    };
    return { place: this.placeOf(location), read };
  }

  /** Node does not end while a debugger is attached. */
  detach(): void {
    this.socket.terminate();
  }

  private async send<T>(method: string, params: object = {}): Promise<T> {
    const id = ++this.count;
    this.socket.send(JSON.stringify({ id, method, params }));
    const [{ result, error }] = await once(this.answers, String(id));
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  private hear(message: { id?: number; method?: string; params: Paused & { scriptId: string; sourceMapURL?: string } }): void {
    const { id, method, params } = message;
    if (id !== undefined) {
      this.answers.emit(String(id), message);
    } else if (method === 'Debugger.scriptParsed' && params.sourceMapURL?.startsWith('data:')) {
      this.maps.set(params.scriptId, new SourceMap(JSON.parse(Buffer.from(params.sourceMapURL.split(',')[1], 'base64').toString())));
    } else if (method === 'Debugger.paused' && params.reason === 'instrumentation') {
      void this.setBreakpointsIn(params.data!.scriptId).then(() => this.resume());
    } else if (method === 'Debugger.paused') {
      this.stops.push(params);
      this.answers.emit('stop');
    }
  }

  private placeOf({ scriptId, lineNumber, columnNumber }: Location): Stop['place'] {
    const entry = this.maps.get(scriptId)?.findEntry(lineNumber, columnNumber) as Partial<SourceMapping> | undefined;
    return entry?.originalSource ? { source: entry.originalSource, line: entry.originalLine! + 1 } : undefined;
  }

  private async setBreakpointsIn(scriptId: string): Promise<void> {
    const wanted = this.breakpoints.filter(({ source }) => this.maps.get(scriptId)?.payload.sources.includes(source));
    if (wanted.length === 0) return;
    const start = { scriptId, lineNumber: 0 };
    const { locations } = await this.send<{ locations: Location[] }>('Debugger.getPossibleBreakpoints', { start });
    for (const { line } of wanted) {
      await this.send('Debugger.setBreakpoint', { location: locations.find((each) => this.placeOf(each)?.line === line) });
    }
  }
}
