import { Entry, type Target } from '../definitions/entry';
import { formatType, NONE } from '../metadata/types';
import { Question } from '../owners/question';
import type { Asker } from './candidates';
import type { Choices, Supplier } from './choices';
import type { InjectionPoint } from './injection-point';

/** The beans, or the supplier, that a point was given. Undefined if nothing answered it. */
export type PointAnswer = Entry | readonly Target[] | Supplier | undefined;

function targetsIn(answer: PointAnswer): readonly Target[] {
  if (answer instanceof Entry) return [answer];
  return typeof answer === 'object' ? answer : NONE;
}

function generationsOf(answer: PointAnswer): number {
  if (answer instanceof Entry) return answer.generation;
  let sum = 0;
  for (const { entry } of targetsIn(answer)) sum += entry.generation;
  return sum;
}

/** In a form that can be compared: which objects the point gets, as opposed to which definitions. */
function comparable(answer: PointAnswer, generations: number): unknown {
  if (typeof answer !== 'object') return answer;
  return [generations, targetsIn(answer).map((target) => (target === target.entry ? target : target.name))];
}

/** An injection point or a lookup, as it was asked. There is one for each in a host, so it holds little. */
export class PointQuestion extends Question {
  private readonly generations: number;

  constructor(
    private readonly choices: Choices,
    private readonly point: InjectionPoint,
    private readonly asker: Asker,
    private readonly given: PointAnswer,
  ) {
    super();
    this.generations = generationsOf(given);
  }

  override get subject(): string {
    const { beanName, declared } = this.point;
    return beanName === undefined ? formatType(declared) : `"${beanName}"`;
  }

  override get types(): readonly object[] | undefined {
    return this.choices.typesBehind(this.point);
  }

  protected get answer(): unknown {
    return comparable(this.given, this.generations);
  }

  /** Several candidates are no answer, just as none is. */
  protected ask(): unknown {
    let answer: PointAnswer;
    try {
      answer = this.choices.supplierFor(this.point, this.asker) ?? this.choices.find(this.point, this.asker)?.targets;
    } catch {
      answer = undefined;
    }
    return comparable(answer, generationsOf(answer));
  }
}
