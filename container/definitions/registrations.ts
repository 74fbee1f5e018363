import { Ledger, type Dispose } from '../owners/ledger';
import type { BeanDefinition } from './bean-definition';
import { latest } from './edits';
import type { Entry } from './entry';

export interface RegistrationsParts {
  /** Throws if the name has been taken. */
  check(entry: Entry): void;
  put(entry: Entry, definition: BeanDefinition, batch: Registrations): void;
  withdraw(entry: Entry): void;
}

/** Registrations that follow one another are one line of a ledger, since a scan makes thousands. */
export class Registrations {
  private readonly entries: Entry[] = [];
  private readonly definitions: BeanDefinition[] = [];
  private written = -1;

  constructor(
    private readonly parts: RegistrationsParts,
    private readonly ledger: Ledger,
    readonly asker: string | undefined,
    readonly processor: string | null,
  ) {}

  canTake(ledger: Ledger, asker: string | undefined, processor: string | null): boolean {
    return ledger === this.ledger && asker === this.asker && processor === this.processor && Ledger.written === this.written;
  }

  /** Its caller puts the entry in the registry. */
  add(entry: Entry, definition: BeanDefinition): void {
    this.entries.push(entry);
    this.definitions.push(definition);
    this.written = Ledger.written;
  }

  apply(): Dispose {
    const { parts, entries, definitions } = this;
    entries.forEach(parts.check);
    entries.forEach((entry, index) => parts.put(entry, latest(definitions[index]), this));
    return () => {
      this.written = -1;
      for (const entry of entries.slice().reverse()) parts.withdraw(entry);
    };
  }
}
