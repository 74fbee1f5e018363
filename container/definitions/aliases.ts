import { BeanDefinitionStoreError } from '../base/errors/errors';

/** Other names for beans. An alias may name another alias. */
export class Aliases {
  private readonly targets = new Map<string, string>();

  get names(): Iterable<string> {
    return this.targets.keys();
  }

  targetOf(alias: string): string | undefined {
    return this.targets.size === 0 ? undefined : this.targets.get(alias);
  }

  /** Undefined removes the alias. */
  set(alias: string, name: string | undefined): void {
    if (name === undefined || name === alias) return void this.targets.delete(alias);
    for (let next: string | undefined = name; next !== undefined; next = this.targets.get(next)) {
      if (next !== alias) continue;
      throw new BeanDefinitionStoreError({
        code: 'invalid-alias',
        summary: `"${alias}" cannot be an alias of "${name}", which is already an alias of it.`,
        fix: 'point both at the name of a bean.',
      });
    }
    this.targets.set(alias, name);
  }

  canonical(name: string): string {
    let result = name;
    for (let next = this.targets.get(name); next !== undefined; next = this.targets.get(next)) result = next;
    return result;
  }

  /** Every alias that leads to `name`. */
  of(name: string): string[] {
    return [...this.targets.keys()].filter((alias) => this.canonical(alias) === name);
  }
}
