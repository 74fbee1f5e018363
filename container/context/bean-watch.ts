import { hasBegun } from '../creation/destruction';
import type { ProcessorChain, Slot } from '../creation/processor-chain';
import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Question, WatchedQuestion } from '../owners/question';
import type { Askers } from './askers';
import { hasHiddenState } from './outline';

interface WatchedBean {
  readonly generation: number;
  readonly questions: WatchedQuestion[];
  lastQuestion: Question | undefined;
  /** Made again now, it would meet changes that beans after it have made. */
  hasBeenOvertaken: boolean;
  reason?: string;
}

export const OTHER_PROCESSORS = 'other bean post-processors apply to it now';

export interface BeanWatchParts {
  readonly owners: Owners;
  readonly registry: Registry;
  readonly processors: ProcessorChain;
}

/** What beans would be told before a change, for finding those that would be told something else after it. */
export class BeanWatch {
  private readonly beans = new Map<Entry, WatchedBean>();
  private readonly slots: readonly Slot[];
  /** Whether a bean that had been overtaken has been discarded, and made again since. */
  private hasReplacedOvertaken = false;

  private readonly begun = Ledger.written;

  /** Takes in all beans. With `askers`, and no `lateAuthors`, most are taken in only if the change turns out to concern them. */
  constructor(private readonly parts: BeanWatchParts, lateAuthors: ReadonlySet<Entry>, private readonly askers?: Askers, among?: Entry[]) {
    this.slots = parts.processors.slots;
    this.add(among ?? (lateAuthors.size === 0 && askers ? askers.unsteady : parts.registry.names.inOrder()), lateAuthors);
  }

  get hasLostOvertaken(): boolean {
    return this.hasReplacedOvertaken || [...this.beans].some(([entry, bean]) => isLost(entry, bean));
  }

  /** Takes in these beans, or the questions that they have asked since. `lateAuthors` have changed what all share. */
  add(entries: Iterable<Entry>, lateAuthors: ReadonlySet<Entry>, haveHeld = false): void {
    for (const entry of entries) {
      if (!hasBegun(entry)) {
        // A late change has itself discarded it, as by replacing a definition.
        this.hasReplacedOvertaken ||= lateAuthors.size > 0 && entry.generation > 0 && !this.beans.has(entry);
        continue;
      }
      let bean = this.beans.get(entry);
      if (bean?.generation !== entry.generation) {
        this.hasReplacedOvertaken ||= !!bean && isLost(entry, bean);
        this.beans.set(entry, (bean = { generation: entry.generation, questions: [], lastQuestion: undefined, hasBeenOvertaken: false }));
      }
      for (const question of entry.ledger?.questionsSince(bean.lastQuestion) ?? []) bean.questions.push(question.watch(haveHeld));
      bean.lastQuestion = entry.ledger?.lastQuestion;
      if (lateAuthors.size === 0 || entry.isEarly) continue;
      bean.hasBeenOvertaken ||= lateAuthors.has(entry) || bean.questions.some(({ hadMoved }) => hadMoved)
        || this.meetsOthers(entry, this.parts.processors.slots);
    }
  }

  /** A bean that is still gathering an answer is not outdated by it. The answer is withdrawn, and the bean asks again. */
  findOutdated(among?: Iterable<Entry>): Entry[] {
    const { processors } = this.parts;
    const arrived = processors.slots.filter((slot) => processors.mayLeave(slot) && !this.slots.includes(slot));
    if (this.askers) this.addConcerned(this.askers, arrived);
    return [...(among ?? this.beans.keys())].filter((entry) => {
      const bean = this.beans.get(entry);
      if (bean?.generation !== entry.generation) return false;
      let reason = bean.hasBeenOvertaken && entry.madeFor?.removed ? 'the bean that it was made for has gone' : undefined;
      for (const { question, hasMoved } of bean.questions) {
        if (question.state === 'withdrawn' || !hasMoved()) continue;
        if (question.state === 'pending') question.state = 'withdrawn';
        else reason = `it had asked for ${question.subject}, and would now get something else`;
      }
      reason ??= this.meetsOthers(entry, arrived) ? OTHER_PROCESSORS : undefined;
      return (bean.reason = reason) !== undefined;
    });
  }

  /** Why it was last found to be outdated. */
  reasonFor(entry: Entry): string | undefined {
    return this.beans.get(entry)?.reason;
  }

  private addConcerned(askers: Askers, arrived: readonly Slot[]): void {
    const hasOtherProcessors = arrived.length > 0 || this.slots.some(({ ledger }) => !ledger.isOpen);
    const concerned = [...(hasOtherProcessors ? this.parts.registry.names.inOrder() : askers.affected)];
    this.add(concerned.filter((entry) => !this.beans.has(entry) && (entry.ledger?.begun ?? 0) <= this.begun), new Set(), true);
  }

  /** Whether a fresh start would take the bean through other processors than it has met. `arrived` are those that are new. */
  private meetsOthers(entry: Entry, arrived: readonly Slot[]): boolean {
    const { owners, processors } = this.parts;
    for (const [slot, hasChanged] of entry.processedBy ?? []) {
      const { ledger, processor } = slot;
      if (ledger.isOpen) continue;
      // A failed plugin's processor that looks at every bean must not cost every bean its life.
      const leftNoTrace = owners.hasFailed(ledger.owner) && !hasChanged && !processor.appliesTo && !hasHiddenState(entry.raw);
      if (!leftNoTrace) return true;
      entry.processedBy?.delete(slot);
    }
    const type = entry.isEarly || entry.given !== undefined ? undefined : (entry.type?.actual ?? entry.type?.declared);
    const unmet = arrived.filter((slot) => processors.mayLeave(slot) && !entry.processedBy?.has(slot));
    return !!type && unmet.some((slot) => processors.applies(slot, type, entry));
  }
}

function isLost(entry: Entry, bean: WatchedBean): boolean {
  return bean.hasBeenOvertaken && entry.generation !== bean.generation && !entry.removed;
}
