import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { Choices } from '../lookup/choices';
import type { TypeIndex } from '../lookup/type-index';
import type { Questions } from '../owners/questions';

export interface AskersParts {
  readonly questions: Questions;
  readonly registry: Registry;
  readonly typeIndex: TypeIndex;
  readonly choices: Choices;
}

/**
 * Which beans have asked for which types. Nearly all questions are for a type, so a live change need ask again only the beans under
 * the types that it has touched, however many others there are. It is built at the first change.
 */
export class Askers {
  private readonly byType = new Map<object, Set<Entry>>();
  private readonly typesOf = new Map<Entry, readonly object[]>();
  /** Those with another kind of question, and those that asked before the definitions were final. */
  private readonly irregular = new Set<Entry>();
  /** Whatever else can move the answer for a type, as it was when the change began. */
  private surroundings: readonly unknown[] = [];

  constructor(private readonly parts: AskersParts) {
    parts.questions.unfiled = new Set(parts.registry.names.entries.values());
  }

  /** Call it before a change, while the definitions are whole. */
  begin(): void {
    const { questions, typeIndex } = this.parts;
    for (const entry of questions.unfiled ?? []) this.file(entry);
    questions.unfiled = new Set([...questions.recordingBeans].map(({ entry }) => entry));
    typeIndex.update();
    typeIndex.touched = new Set();
    this.surroundings = this.readSurroundings();
  }

  end(): void {
    this.parts.typeIndex.touched = undefined;
    this.surroundings = [];
  }

  /** The owners have changed places, and with them the members of any list. */
  noteNewOrder(): void {
    this.surroundings = [Symbol()];
  }

  /** The beans whose answers may have moved without any change, and so have to be taken before one. */
  get unsteady(): Entry[] {
    const { questions, typeIndex } = this.parts;
    const types = [...typeIndex.latecomers].flatMap(({ type }) => (type ? typeIndex.keysOf(type) : []));
    return [...new Set([...this.irregular, ...(questions.unfiled ?? []), ...this.askersOf(types)])];
  }

  /** The other beans whose answers the change may have moved so far. */
  get affected(): Iterable<Entry> {
    const { typeIndex } = this.parts;
    const [before, now] = [this.surroundings, this.readSurroundings()];
    typeIndex.update();
    const isSame = before.length === now.length && before.every((each, index) => each === now[index]);
    return isSame ? this.askersOf(typeIndex.touched ?? []) : this.typesOf.keys();
  }

  forget(entry: Entry): void {
    for (const type of this.typesOf.get(entry) ?? []) {
      const askers = this.byType.get(type);
      if (askers?.delete(entry) && askers.size === 0) this.byType.delete(type);
    }
    this.typesOf.delete(entry);
    this.irregular.delete(entry);
    this.parts.questions.unfiled?.delete(entry);
  }

  private file(entry: Entry): void {
    this.forget(entry);
    const types: object[] = [];
    for (let question = entry.ledger?.lastQuestion; question; question = question.previous) {
      const asked = entry.isEarly ? undefined : question.types;
      if (asked) types.push(...asked);
      else this.irregular.add(entry);
    }
    if (types.length > 0) this.typesOf.set(entry, types);
    for (const type of types) this.byType.set(type, (this.byType.get(type) ?? new Set<Entry>()).add(entry));
  }

  private askersOf(types: Iterable<object>): Entry[] {
    return [...types].flatMap((type) => [...(this.byType.get(type) ?? [])]);
  }

  private readSurroundings(): unknown[] {
    const { choices, registry: { names: { aliases } } } = this.parts;
    return [...[...choices.suppliers.value].flat(), ...[...aliases.names].sort().flatMap((alias) => [alias, aliases.targetOf(alias)])];
  }
}
