import type { Environment } from '../environment';

export const keyBelow = (prefix: string, name: string): string => (prefix ? `${prefix}.${name}` : name);

/** What `maxTills`, `max-tills` and `max_tills` have in common. */
export const relaxed = (key: string): string => key.replace(/[-_]/g, '').toLowerCase();

const isBelow = (key: string, above: string): boolean => above === '' || (key.startsWith(above) && /[.[]/.test(key.charAt(above.length)));

/** The keys under one prefix, however they are spelt. Environment variables cannot be listed, so those are found only when asked for. */
export class Keys {
  private readonly spellings = new Map<string, string[]>();
  /** The listed keys under each part of a key that ends before a `.` or a `[`. */
  private readonly subtrees = new Map<string, string[]>();
  /** A key whose source is the last that counts. */
  private floor: string | undefined = undefined;
  readonly listed: readonly string[];

  constructor(private readonly environment: Environment, prefix: string) {
    const root = relaxed(prefix);
    this.listed = environment.keysWhere((key) => relaxed(key) === root || isBelow(relaxed(key), root));
    for (const key of this.listed) {
      const plain = relaxed(key);
      add(this.spellings, plain, key);
      for (const { index } of plain.matchAll(/[.[]/g)) add(this.subtrees, plain.slice(0, index), key);
    }
  }

  below(key: string): readonly string[] {
    return (this.subtrees.get(relaxed(key)) ?? []).filter((each) => this.counts(each));
  }

  /** The spelling of `key`, or the one of `rivals`, that the first source has. */
  find(key: string, rivals: readonly string[] = []): string | undefined {
    const dashed = key.replace(/([a-z\d])([A-Z])/g, '$1-$2').toLowerCase();
    const found = this.environment.firstKeyOf([key, dashed, ...this.spellings.get(relaxed(key)) ?? [], ...rivals]);
    return found !== undefined && this.counts(found) ? found : undefined;
  }

  /** The indexes of the listed items of a list. */
  indexes(key: string): number[] {
    const found = this.below(key).flatMap((each) => /^\[(\d+)\]/.exec(relaxed(each).slice(relaxed(key).length))?.[1] ?? []);
    return [...new Set(found.map(Number))];
  }

  /** Does the work without the sources that come after the one that has `key`. */
  downTo<T>(key: string | undefined, work: () => T): T {
    const { floor } = this;
    this.floor = key ?? floor;
    try {
      return work();
    } finally {
      this.floor = floor;
    }
  }

  /** Whether a later source has it than the one that has `other`. */
  isBeatenBy(key: string, other: string): boolean {
    return this.environment.firstKeyOf([key, other]) !== key;
  }

  private counts(key: string): boolean {
    return this.floor === undefined || !this.isBeatenBy(key, this.floor);
  }
}

function add(lists: Map<string, string[]>, name: string, key: string): void {
  const list = lists.get(name);
  if (list) list.push(key);
  else lists.set(name, [key]);
}
