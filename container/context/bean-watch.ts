import { hasBegun } from '../creation/destruction';
import type { ProcessorChain, Slot } from '../creation/processor-chain';
import type { Entry } from '../definitions/entry';
import { questionsIn, RecordedQuestion } from '../owners/questions';

interface WatchedBean {
  readonly generation: number;
  readonly questions: readonly (readonly [RecordedQuestion, hasMoved: () => boolean])[];
}

/** What some beans would be told before a change, for finding those that would be told something else after it. */
export class BeanWatch {
  private readonly beans = new Map<Entry, WatchedBean>();
  private readonly slots: readonly Slot[];

  constructor(entries: Iterable<Entry>, private readonly processors: ProcessorChain) {
    this.slots = processors.slots;
    for (const entry of [...entries].filter(hasBegun)) {
      const asked = entry.ledger ? questionsIn(entry.ledger).filter(({ isOfRun, isWithdrawn }) => !isOfRun && !isWithdrawn) : [];
      this.beans.set(entry, { generation: entry.generation, questions: asked.map((question) => [question, question.watch()]) });
    }
  }

  /** A bean that is still gathering an answer is not outdated by it. The answer is withdrawn, and the bean asks again. */
  findOutdated(): Entry[] {
    const { beans, processors } = this;
    const arrived = processors.slots.filter((slot) => !this.slots.includes(slot));
    const outdated: Entry[] = [];
    for (const [entry, { generation, questions }] of beans) {
      if (entry.generation !== generation) continue;
      const moved = questions.filter(([question, hasMoved]) => !question.isWithdrawn && hasMoved()).map(([question]) => question);
      for (const question of moved) question.isWithdrawn = question.isPending;
      if (moved.some(({ isPending }) => !isPending) || processors.wouldTreatDifferently(entry, arrived)) outdated.push(entry);
    }
    for (const entry of outdated) beans.delete(entry);
    return outdated;
  }
}
