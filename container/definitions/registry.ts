import type { ClassMetadata, MethodMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import type { Dispose } from '../owners/ledger';
import type { Owner, Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import type { Reporter } from '../owners/reporter';
import type { BeanDefinition } from './bean-definition';
import { BeanMethodDefinition, classOf, validateName } from './definitions';
import { latest } from './edits';
import { Entry, FactoryItself, type Target } from './entry';
import { showValue, type Operation } from './history';
import { Loans } from './loans';
import { Names } from './names';
import { overriddenWarning, overridingRefused } from './overriding';
import { Registrations, type RegistrationsParts } from './registrations';
import type { Revision } from './revision';
import { isEqualByValue, snapshotOf, type Fields } from './snapshot';

const MANUAL_RANK = 1 << 24;
/** Owners' beans come after the application's, and registered objects after all definitions. */
const rankOf = (owner: Owner | undefined, isManual: boolean): number => (isManual ? MANUAL_RANK : 0) + (owner?.rank ?? 0);

export interface RegistryParts {
  readonly owners: Owners;
  readonly questions: Questions;
  readonly reporter: Reporter;
  readonly classes: Classes;
  /** The entry has come, gone or changed, so what was worked out from it is void. With none, an alias has. */
  onChange(entry: Entry | undefined): void;
  /** Beans that were made from these entries can no longer be used. */
  onOutdated(entries: readonly Entry[]): void;
}

/** Registers, replaces and removes definitions. Each change goes through the ledger of `asker`, the owner on whose behalf it is made. */
export class Registry {
  readonly names: Names;
  readonly loans: Loans;
  /** Entries that have left, for explaining why a bean is missing. */
  readonly departed = new Map<string, Entry>();
  parent: Registry | undefined = undefined;
  allowOverriding = true;
  /** The name of the processor that is running. */
  processor: string | null = null;
  /** While there is one, no bean is discarded and no change is reported. */
  revision: Revision | undefined = undefined;
  /** The owner whose classes are being registered for its whole stay. Those need no line, since an owner's entries leave with it. */
  settling: Owner | undefined = undefined;
  /** Entries that would be back, had another not taken their name. */
  private readonly displaced = new Map<string, Entry>();
  private serial = 0;
  private batch: Registrations | undefined = undefined;
  private readonly registrationsParts: RegistrationsParts = {
    check: ({ name, isRegistered }) => {
      if (isRegistered || this.names.entries.has(name)) throw new RangeError(`The name "${name}" has been taken.`);
    },
    put: (entry, definition, { asker, processor }) =>
      this.put(entry, definition, asker, processor, !this.parts.owners.hasLeft(entry.owner)),
    withdraw: (entry) => this.withdraw(entry),
  };

  constructor(private readonly parts: RegistryParts) {
    this.names = new Names(parts.owners, () => parts.onChange(undefined));
    this.loans = new Loans(this, parts.owners);
  }

  /** Here or in a parent. `&name` is the factory itself. */
  findByName(name: string, asker: string | undefined): Target | undefined {
    const isFactory = name.startsWith('&');
    const entry = this.names.find(isFactory ? name.slice(1) : name, asker);
    if (!entry) return this.parent?.findByName(name, undefined);
    return isFactory ? new FactoryItself(entry) : entry;
  }

  /** Here or in a parent, and no matter if several owners have that short name. */
  firstNamed(name: string): Entry | undefined {
    return this.names.matching(name, undefined)[0] ?? this.parent?.firstNamed(name);
  }

  /** The declaration that a definition was made from, which has its position and its annotations. */
  sourceOf(definition: BeanDefinition): ClassMetadata | MethodMetadata | undefined {
    if (definition instanceof BeanMethodDefinition) return definition.method;
    const type = classOf(definition);
    return type && this.parts.classes.of(type);
  }

  /** The entry of that full name, for code that acts on what it finds. */
  existing(fullName: string): Entry | undefined {
    const { entries } = this.names;
    this.parts.questions.ask(() => {
      const entry = entries.get(fullName);
      return [entry, entry && this.sourceOf(entry.definition)];
    });
    return entries.get(fullName);
  }

  /** Records that the running code has the definition in hand: this very object, which it may edit, with these values. */
  askForDefinition(entry: Entry): void {
    const { questions } = this.parts;
    if (!questions.ledger) return;
    const read = (): [BeanDefinition, Fields] => [entry.definition, snapshotOf(entry.definition)];
    questions.ask(read, (a, b) => a[0] === b[0] && isEqualByValue(a[1], b[1]));
  }

  /** Undefined if the asker has left. */
  register(name: string, definition: BeanDefinition, asker: string | undefined, processor = this.processor): Entry | undefined {
    const fullName = this.names.qualify(name, asker);
    const owner = this.names.ownerIn(fullName);
    this.askWhoseName(name, asker);
    if (owner?.spec.lazy) definition.lazyInit ??= true;
    const existing = this.names.entries.get(fullName);
    if (existing && !existing.manual) return this.replace(existing, definition, asker, processor);
    if (existing) this.remove(existing, asker);
    return this.add(fullName, owner, definition, asker, processor);
  }

  /** Registers the definition unless another has the name, and then gives that one's entry. */
  registerIfNew(name: string, definition: BeanDefinition, asker: string | undefined, processor: string | null): Entry | undefined {
    const named = this.names.ownerIn(name);
    const owner = named ?? this.parts.owners.get(asker);
    const fullName = named || asker === undefined ? name : `${asker}:${name}`;
    const existing = this.names.entries.get(fullName);
    if (existing) return existing.manual ? this.register(name, definition, asker, processor) : this.existing(fullName);
    if (owner?.spec.lazy) definition.lazyInit ??= true;
    return this.add(fullName, owner, definition, asker, processor);
  }

  /** Makes a finished object a bean: that of the definition of its name, if there is one. */
  registerObject(name: string, object: unknown, asker: string | undefined, definition: BeanDefinition = {}): void {
    const fullName = this.names.qualify(name, asker);
    const entry = this.names.entries.get(fullName);
    this.askWhoseName(name, asker);
    if (!entry) return void this.add(fullName, this.names.ownerIn(fullName), definition, asker, this.processor, object);
    const give = (given: unknown): void => this.revise(entry, () => entry.give(given));
    this.parts.owners.change(asker, () => {
      give(object);
      return () => {
        give(undefined);
        this.outdate(entry);
      };
    });
  }

  /** Whose bean a name with a colon is depends on which owners are there. */
  private askWhoseName(name: string, asker: string | undefined): void {
    if (name.includes(':') && !name.startsWith(`${asker}:`)) this.parts.questions.ask(() => this.names.ownerIn(name));
  }

  remove(entry: Entry, asker: string | undefined, processor = this.processor): void {
    this.loans.settle(entry);
    const [apply, revert] = [(): unknown => entry.removals++, (): unknown => entry.removals--];
    this.change(entry, asker, { action: 'removed', processor, fields: [], apply, revert });
  }

  /** Applies one operation to an entry, and gives the way to take it back while keeping those that came later. */
  perform(entry: Entry, operation: Operation): Dispose {
    const operations = (entry.operations ??= []);
    const { action, processor } = operation;
    this.revise(entry, () => {
      operation.apply();
      operations.push(operation);
    });
    this.tell(entry, action === 'replaced' ? 'definition.registered' : `definition.${action}`, processor);
    if (action !== 'changed') this.outdate(entry);
    return () => {
      this.loans.settle(entry);
      this.revise(entry, () => {
        const [, ...later] = operations.splice(operations.indexOf(operation));
        for (const each of [operation, ...later].reverse()) each.revert();
        for (const each of later) each.apply();
        operations.push(...later);
      });
      this.outdate(entry);
    };
  }

  /** Every change to an entry is made in here, which keeps the names and all that is worked out from them in step. */
  revise(entry: Entry, edit: () => unknown): void {
    if (this.revision) this.touch(entry, this.revision);
    edit();
    this.follow(entry);
  }

  private touch(entry: Entry, revision: Revision): void {
    const { owners } = this.parts;
    revision.touch(entry);
    owners.touch(entry.owner);
    if (entry.removed) entry.rank = rankOf(owners.get(entry.owner), entry.manual);
  }

  /** For entries that have left and will not be back. */
  forget(spent: ReadonlySet<Entry>): void {
    this.loans.forget(spent);
    this.batch = undefined;
  }

  /** The owners have new ranks. */
  rerank(): void {
    for (const entry of this.names.entries.values()) entry.rank = rankOf(this.parts.owners.get(entry.owner), entry.manual);
    this.names.reorder();
  }

  private follow(entry: Entry): void {
    const { name } = entry;
    const isDue = entry.isRegistered && entry.removals === 0;
    if (this.displaced.size > 0 && this.displaced.get(name) === entry) this.displaced.delete(name);
    if (isDue && entry.removed && this.names.entries.has(name)) this.displaced.set(name, entry);
    else if (isDue === entry.removed) this.setPresent(entry, isDue);
    this.parts.onChange(entry);
    const waiting = this.displaced.size > 0 && !this.names.entries.has(name) ? this.displaced.get(name) : undefined;
    if (waiting) this.revise(waiting, () => {});
  }

  /** Ends the revision, reports what differs for it, and returns those entries. */
  endRevision(): Entry[] {
    const differences = this.revision?.end() ?? [];
    this.revision = undefined;
    for (const { entry, type } of differences) this.tell(entry, type, type === 'definition.registered' ? entry.registeredBy : null);
    return differences.map(({ entry }) => entry);
  }

  private setPresent(entry: Entry, isPresent: boolean): void {
    entry.removed = !isPresent;
    if (isPresent) {
      this.names.add(entry);
      if (this.departed.size > 0) this.departed.delete(entry.name);
    } else {
      this.names.delete(entry);
      this.departed.set(entry.name, entry);
    }
  }

  /** `given` is the object of an entry that has no definition of its own. */
  private add(
    name: string, owner: Owner | undefined, definition: BeanDefinition,
    asker: string | undefined, processor: string | null, given?: unknown,
  ): Entry | undefined {
    validateName(name);
    if (this.names.aliases.targetOf(name) !== undefined) this.names.aliases.set(name, undefined, asker);
    const needsLine = this.parts.owners.policy.keepsLedgers && (!owner || owner !== this.settling);
    const batch = needsLine ? this.batchFor(asker, processor) : undefined;
    if (batch === null) return undefined;
    const entry = this.entryFor(name, owner, definition, given);
    batch?.add(entry, definition);
    this.put(entry, definition, asker, processor, owner?.hasLeft !== true);
    return entry;
  }

  /** Null if the asker's ledger has closed. */
  private batchFor(asker: string | undefined, processor: string | null): Registrations | null {
    const { owners } = this.parts;
    const ledger = owners.ledgerOfCaller(asker);
    if (this.batch?.canTake(ledger, asker, processor)) return this.batch;
    if (!ledger.isOpen) return null;
    const batch = (this.batch = new Registrations(this.registrationsParts, ledger, asker, processor));
    owners.changeIn(ledger, () => batch.apply());
    return batch;
  }

  private put(entry: Entry, definition: BeanDefinition, asker: string | undefined, processor: string | null, stands: boolean): void {
    if (this.revision) this.touch(entry, this.revision);
    entry.definition = definition;
    entry.registrar = asker;
    entry.firstRegisteredBy = entry.registeredBy = processor;
    entry.serial = this.serial++;
    entry.isRegistered = stands;
    // Nearly every entry is new, and has no history to follow.
    if (stands && !entry.operations && this.departed.size === 0) {
      entry.removed = false;
      this.names.add(entry);
      this.parts.onChange(entry);
    } else {
      this.follow(entry);
    }
    if (!entry.removed && this.parts.reporter.observer) this.tell(entry, 'definition.registered', processor);
  }

  private entryFor(name: string, owner: Owner | undefined, definition: BeanDefinition, given: unknown): Entry {
    const earlier = this.revision?.withdrawn.get(name);
    if (earlier && !earlier.isRegistered && earlier.given === given && !earlier.operations?.length) return earlier;
    const entry = new Entry(this, name, owner?.id, definition, rankOf(owner, given !== undefined));
    entry.manual = given !== undefined;
    if (entry.manual) entry.give(given);
    owner?.entries.push(entry);
    return entry;
  }

  /** Takes a registration back. Within a revision it may be made again, and the bean then stays. */
  withdraw(entry: Entry): void {
    const { isRegistered } = entry;
    this.loans.settle(entry);
    this.revise(entry, () => (entry.isRegistered = false));
    if (isRegistered && !this.parts.owners.hasLeft(entry.owner)) this.revision?.withdrawn.set(entry.name, entry);
    this.tell(entry, 'definition.removed', null);
    this.outdate(entry);
  }

  private replace(entry: Entry, definition: BeanDefinition, asker: string | undefined, processor: string | null): Entry {
    const place = definition.position ?? this.sourceOf(definition)?.position;
    if (!this.allowOverriding) throw overridingRefused(entry, place);
    const warning = overriddenWarning(entry, definition, place);
    if (warning) this.parts.reporter.warn(entry.owner, warning);
    this.loans.settle(entry);
    let other = { definition, registeredBy: processor, given: undefined as unknown };
    const swap = (): void => {
      const mine = { definition: entry.definition, registeredBy: entry.registeredBy, given: entry.given };
      entry.definition = latest(other.definition);
      entry.registeredBy = other.registeredBy;
      if (other.given !== mine.given) entry.give(other.given);
      other = mine;
    };
    const fields = [{ field: 'beanClass', from: showValue(classOf(entry.definition)), to: showValue(classOf(definition)) }];
    this.change(entry, asker, { action: 'replaced', processor, fields, apply: swap, revert: swap });
    return entry;
  }

  private change(entry: Entry, asker: string | undefined, operation: Omit<Operation, 'owner'>): void {
    const { owners } = this.parts;
    const ledger = owners.ledgerOfCaller(asker);
    owners.changeIn(ledger, () => {
      if (entry.removed) throw new RangeError(`"${entry.name}" has gone.`);
      return this.perform(entry, { ...operation, owner: ledger.owner });
    });
  }

  /** A bean from before a revision is judged at its end. */
  private outdate(entry: Entry): void {
    if (!this.revision || entry.madeDuring === this.revision) this.parts.onOutdated([entry]);
  }

  private tell(entry: Entry, type: `definition.${'registered' | 'changed' | 'removed'}`, processor: string | null): void {
    const { observer } = this.parts.reporter;
    if (observer && !this.revision && !entry.isPlumbing) observer({ type, bean: entry.name, owner: entry.owner, processor });
  }
}
