import { hasBegun } from '../creation/destruction';
import type { ProcessorChain, Slot } from '../creation/processor-chain';
import type { Entry } from '../definitions/entry';
import { questionsIn, type WatchedQuestion } from '../owners/questions';

interface WatchedBean {
  readonly generation: number;
  readonly questions: readonly WatchedQuestion[];
  /** Made again now, it would meet changes that beans after it have made. */
  readonly hasBeenOvertaken: boolean;
}

/** What some beans would be told before a change, for finding those that would be told something else after it. */
export class BeanWatch {
  private readonly beans = new Map<Entry, WatchedBean>();
  private readonly slots: readonly Slot[];

  /** `lateAuthors` are the ordinary beans that have changed what all share. */
  constructor(entries: Iterable<Entry>, private readonly processors: ProcessorChain, lateAuthors: ReadonlySet<Entry>) {
    this.slots = processors.slots;
    for (const entry of [...entries].filter(hasBegun)) {
      const asked = entry.ledger ? questionsIn(entry.ledger).filter(({ isOfRun, isWithdrawn }) => !isOfRun && !isWithdrawn) : [];
      const questions = asked.map((question) => question.watch());
      const hasBeenOvertaken = lateAuthors.size > 0 && !entry.isEarly
        && (lateAuthors.has(entry) || questions.some(({ hadMoved }) => hadMoved) || processors.wouldTreatDifferently(entry, this.slots));
      this.beans.set(entry, { generation: entry.generation, questions, hasBeenOvertaken });
    }
  }

  /** Whether a bean that is to be made again had been overtaken. */
  get hasLostOvertaken(): boolean {
    return [...this.beans].some(([entry, bean]) => bean.hasBeenOvertaken && entry.generation !== bean.generation && !entry.removed);
  }

  /** A bean that is still gathering an answer is not outdated by it. The answer is withdrawn, and the bean asks again. */
  findOutdated(): Entry[] {
    const { beans, processors } = this;
    const arrived = processors.slots.filter((slot) => !this.slots.includes(slot));
    const outdated: Entry[] = [];
    for (const [entry, { generation, questions, hasBeenOvertaken }] of beans) {
      if (entry.generation !== generation) continue;
      const moved = questions.filter(({ question, hasMoved }) => !question.isWithdrawn && hasMoved()).map(({ question }) => question);
      for (const question of moved) question.isWithdrawn = question.isPending;
      const wasMadeTooSoon = hasBeenOvertaken && entry.madeFor?.removed === true;
      if (wasMadeTooSoon || moved.some(({ isPending }) => !isPending) || processors.wouldTreatDifferently(entry, arrived)) outdated.push(entry);
    }
    return outdated;
  }
}
