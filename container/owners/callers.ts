import { isOwnFile } from '../base/errors/thrown';
import { toFilePath } from '../base/paths';
import type { Entry } from '../definitions/entry';
import type { Ledger } from './ledger';
import type { Owners } from './owners';
import { BeanLedger } from './work-ledgers';

/** A method or constructor on the call stack. */
interface CallingClass {
  readonly className: string;
  readonly file: string;
}

const MOST_FRAMES = 20;

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = MOST_FRAMES;
    Error.captureStackTrace(trace, callingClasses);
    return Array.isArray(trace.stack) ? trace.stack : [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The classes whose code has called beanhost, innermost first, as far back as the place where beanhost called them. */
function callingClasses(): CallingClass[] {
  const found: CallingClass[] = [];
  let hasLeftOurs = false;
  for (const site of callSites()) {
    const name = site.getFileName();
    if (!name || name.startsWith('node:')) continue;
    const file = toFilePath(name);
    if (isOwnFile(file)) {
      if (hasLeftOurs) break;
      continue;
    }
    hasLeftOurs = true;
    const className = site.isConstructor() ? site.getFunctionName() : site.getTypeName();
    if (className && className !== 'Object' && className !== 'Function') found.push({ className, file });
  }
  return found;
}

/** Among all owners' beans, a name alone could be that of another class. */
function isOfClass({ type }: Entry, { className, file }: CallingClass, owner: string | undefined): boolean {
  const known = type?.actual ?? type?.declared;
  return known?.className === className && (owner !== undefined || known.owner === undefined || known.position?.file === file);
}

/** Finds the bean whose code is calling. Only the call stack can tell that, since all beans of an owner share its views. */
export class Callers {
  constructor(private readonly owners: Owners, private readonly allEntries: () => Iterable<Entry>) {}

  /** `id` is the owner of the view that was called, or undefined for an object that all share. */
  ledgerOf(id: string | undefined, current: Ledger): Ledger {
    const { owners } = this;
    const isCurrents = id === undefined || id === current.owner;
    const owner = owners.get(current.owner);
    const isOfEndedStay = owner !== undefined && !current.isOpen && (owner.hasLeft || !current.find((each) => each === owner.ledger));
    if (isCurrents && isOfEndedStay) return current;
    const bean = this.callingBean(id, current);
    if (bean) return bean;
    if (!isCurrents) return owners.ledgerOf(id);
    // A callback may run in the ledger of a bean that has gone, only because that bean was the first to call its code.
    return current.isOpen ? current : owners.ledgerOf(current.owner);
  }

  private callingBean(id: string | undefined, current: Ledger): Ledger | undefined {
    const running = current.find((each) => each instanceof BeanLedger);
    for (const caller of callingClasses()) {
      if (running && (id === undefined || id === running.owner) && isOfClass(running.entry, caller, id)) return current;
      const entries = [...(this.owners.get(id)?.entries ?? this.allEntries())];
      const beans = entries.filter((entry) => entry.ledger && isOfClass(entry, caller, id) && entry.ledger.isOpen);
      if (beans.length > 0) return beans.length === 1 ? beans[0].ledger : this.owners.ledgerOf(beans[0].owner);
    }
    return undefined;
  }
}
