import { sep } from 'node:path';
import { isOwnFile } from '../base/errors/thrown';
import { isWithin, toFilePath } from '../base/paths';
import type { Entry } from '../definitions/entry';
import type { DoubtfulResources } from './doubtful-resources';
import type { Ledger } from './ledger';
import type { Owners } from './owners';
import { BeanLedger, isRunning, RunLedger } from './work-ledgers';

/** A call on the stack. `className` is that of a method's object, or of a constructor. */
interface Frame {
  readonly className: string | null;
  readonly functionName: string | null;
  readonly file: string;
}

// Only when beanhost runs from source do the host's files lie apart from the container's.
const HOST_FOLDER = __dirname.replace(/(?<=[\\/])container[\\/]owners$/, 'main') + sep;
const LIBRARY = /[\\/]node_modules[\\/]/;
const MOST_FRAMES = 32;

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = MOST_FRAMES;
    Error.captureStackTrace(trace, callingFrames);
    return Array.isArray(trace.stack) ? trace.stack : [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The code that has called beanhost, innermost first, as far back as the place where beanhost called them. */
function callingFrames(): Frame[] {
  const found: Frame[] = [];
  let hasLeftOurs = false;
  for (const site of callSites()) {
    const name = site.getFileName();
    // Test runners and exit hooks wrap the methods of `process`, and only pass the call on.
    if (!name || name.startsWith('node:') || site.getTypeName() === 'process') continue;
    const file = toFilePath(name);
    if (isOwnFile(file) || file.startsWith(HOST_FOLDER)) {
      if (hasLeftOurs) break;
      continue;
    }
    hasLeftOurs = true;
    const className = site.isConstructor() ? site.getFunctionName() : site.getTypeName();
    const isPlain = className === 'Object' || className === 'Function';
    found.push({ className: isPlain ? null : className, functionName: site.getFunctionName(), file });
  }
  return found;
}

/** Among all owners' beans, a name alone could be that of another class. */
function isOfClass({ type }: Entry, { className, file }: Frame, owner: string | undefined): boolean {
  const known = type?.actual ?? type?.declared;
  return known?.className === className && (owner !== undefined || known.owner === undefined || known.position?.file === file);
}

/** Whether the frame is code of the bean itself, or of the configuration whose `@Bean` method is making it. */
function isCodeOf(entry: Entry, frame: Frame, owner: string | undefined): boolean {
  const maker = entry.creation && entry.type?.factory?.method;
  const isMaking = !!maker && (frame.className === maker.declaringClass.className || frame.functionName === maker.name);
  return isMaking || (frame.className !== null && isOfClass(entry, frame, owner));
}

/** Finds the bean whose code is calling. Only the call stack can tell that, since all beans of an owner share its views. */
export class Callers {
  constructor(private readonly owners: Owners, private readonly allEntries: () => Iterable<Entry>) {}

  /**
   * `id` is the owner of the view that was called, or undefined for an object that all share. `current` alone cannot be trusted:
   * a callback runs in the ledger of whoever was the first to call its code, which may be another bean, and may have gone.
   */
  ledgerOf(id: string | undefined, current: Ledger, frames = callingFrames()): Ledger {
    const { owners } = this;
    const bean = this.callingBean(frames, id, current);
    const owner = owners.get(current.owner);
    const isOfEndedStay = owner !== undefined && !current.isOpen && (owner.hasLeft || !current.find((each) => each === owner.ledger));
    if (bean) return isOfEndedStay && bean.owner === current.owner ? current : bean;
    if (id !== undefined && id !== current.owner) return owners.ledgerOf(id);
    if (id === undefined && owner && this.isApplication(frames)) return owners.root;
    return current.isOpen || isOfEndedStay ? current : owners.ledgerOf(current.owner);
  }

  /** The same for a timer or a clean-up, which is a bean's only if its own code asks. A function with no name is part of its caller. */
  ledgerForResource(id: string, current: Ledger, doubtful: DoubtfulResources): Ledger {
    const frames = callingFrames();
    const ledger = current.find(isRunning) ? this.owners.shareOf(id) : this.ledgerOf(id, current, frames);
    const starter = ledger.find((each): each is BeanLedger | RunLedger => each instanceof BeanLedger || each instanceof RunLedger);
    const asking = frames.find(({ className, functionName, file }) => className ?? functionName ?? LIBRARY.test(file));
    if (!starter || !asking || starter.owner !== id || (starter.entry && isCodeOf(starter.entry, asking, id))) return ledger;
    return doubtful.ledgerFor(starter);
  }

  private callingBean(frames: readonly Frame[], id: string | undefined, current: Ledger): Ledger | undefined {
    const running = current.find((each) => each instanceof BeanLedger);
    for (const frame of frames) {
      if (running && (id === undefined || id === running.owner) && isCodeOf(running.entry, frame, id)) return current;
      if (frame.className === null) continue;
      const entries = [...(this.owners.get(id)?.entries ?? this.allEntries())];
      const beans = entries.filter((entry) => entry.ledger && isOfClass(entry, frame, id) && entry.ledger.isOpen);
      if (beans.length > 0) return beans.length === 1 ? beans[0].ledger : this.owners.ledgerOf(beans[0].owner);
    }
    return undefined;
  }

  private isApplication(frames: readonly Frame[]): boolean {
    const locations = this.owners.all.map(({ spec }) => spec.location);
    return frames.length > 0 && !frames.some(({ file }) => locations.some((location) => isWithin(file, location)));
  }
}
