/** A timed piece of a start. */
export interface StartupStep {
  readonly name: string;
  readonly id: number;
  /** The step that was open when this one started. */
  readonly parentId: number | undefined;
  readonly tags: Readonly<Record<string, string>>;
  tag(key: string, value: string): StartupStep;
  end(): void;
}

/** Records the steps of a start. Set it on the context, or define a bean named `applicationStartup`. */
export interface ApplicationStartup {
  start(name: string): StartupStep;
}

/** A step that has ended. Times are in milliseconds, as `performance.now()` gives them. */
export interface RecordedStep extends Pick<StartupStep, 'name' | 'id' | 'parentId' | 'tags'> {
  readonly startTime: number;
  readonly duration: number;
}

const NO_STEP: StartupStep = { name: '', id: 0, parentId: undefined, tags: {}, tag: () => NO_STEP, end: () => {} };

export const NO_STARTUP: ApplicationStartup = { start: () => NO_STEP };

/** Keeps the first `capacity` steps that end. */
export class BufferingApplicationStartup implements ApplicationStartup {
  private readonly ended: RecordedStep[] = [];
  private readonly open: number[] = [];
  private lastId = 0;

  constructor(private readonly capacity = 100_000) {}

  start(name: string): StartupStep {
    const tags: Record<string, string> = {};
    const identity = { name, id: ++this.lastId, parentId: this.open.at(-1), tags };
    const startTime = performance.now();
    this.open.push(identity.id);
    const step: StartupStep = {
      ...identity,
      tag: (key, value) => {
        tags[key] = value;
        return step;
      },
      end: () => {
        const index = this.open.lastIndexOf(identity.id);
        if (index < 0) return;
        this.open.splice(index, 1);
        if (this.ended.length < this.capacity) this.ended.push({ ...identity, startTime, duration: performance.now() - startTime });
      },
    };
    return step;
  }

  /** In the order in which they started. */
  getSteps(): RecordedStep[] {
    return [...this.ended].sort((a, b) => a.id - b.id);
  }
}
