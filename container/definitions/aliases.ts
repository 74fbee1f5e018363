import { BeanDefinitionStoreError } from '../base/errors/errors';
import type { Dispose } from '../owners/ledger';

/** Other names for beans. An alias may name another alias. */
export class Aliases {
  private readonly targets = new Map<string, string>();
  /** For each alias, all that it has been set to and that still stands, oldest first. */
  private readonly settings = new Map<string, { readonly name: string | undefined }[]>();

  get names(): Iterable<string> {
    return this.targets.keys();
  }

  targetOf(alias: string): string | undefined {
    return this.targets.size === 0 ? undefined : this.targets.get(alias);
  }

  /** Undefined removes the alias. Gives the way to take that back, which keeps what others have set since. */
  change(alias: string, name: string | undefined): Dispose {
    this.set(alias, name);
    const setting = { name };
    this.settings.set(alias, [...(this.settings.get(alias) ?? []), setting]);
    return () => {
      const left = (this.settings.get(alias) ?? []).filter((each) => each !== setting);
      if (left.length > 0) this.settings.set(alias, left);
      else this.settings.delete(alias);
      const earlier = left.at(-1)?.name;
      this.set(alias, earlier !== undefined && this.leadsTo(earlier, alias) ? undefined : earlier);
    };
  }

  private leadsTo(name: string, alias: string): boolean {
    for (let next: string | undefined = name; next !== undefined; next = this.targets.get(next)) if (next === alias) return true;
    return false;
  }

  private set(alias: string, name: string | undefined): void {
    if (name === undefined || name === alias) return void this.targets.delete(alias);
    if (this.leadsTo(name, alias)) {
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
