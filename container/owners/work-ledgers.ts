import type { Entry } from '../definitions/entry';
import { Ledger } from './ledger';

/** The ledger of one instance of a bean. */
export class BeanLedger extends Ledger {
  /** Above 0 while the bean is made, started or told of the refresh, which is when its questions count. */
  listening = 0;

  constructor(readonly entry: Entry, within: Ledger, alsoWithin?: Ledger) {
    super(entry.owner, within, alsoWithin);
  }
}

/** The ledger of one piece of work on the definitions: a scan, or one call of a processor. It is replayed while its answers hold. */
export class RunLedger extends Ledger {
  isRunning = false;
  private readonly generation: number | undefined;

  /** `entry` is the processor's. */
  constructor(readonly kind: 'scan' | 'processor', readonly entry: Entry | undefined, within: Ledger) {
    super(within.owner, within);
    this.generation = entry?.generation;
  }

  get hasLostItsProcessor(): boolean {
    return this.entry?.generation !== this.generation;
  }
}

export const isInRun = ({ chain }: Ledger): boolean => chain.some((each) => each instanceof RunLedger && each.isRunning);

export function isListening({ chain }: Ledger): boolean {
  return chain.some((each) => (each instanceof BeanLedger ? each.listening > 0 : each instanceof RunLedger && each.isRunning));
}
