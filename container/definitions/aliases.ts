import { BeanDefinitionStoreError } from '../base/errors/errors';
import type { Owners } from '../owners/owners';
import { Revisable } from '../owners/revisable';

/** Other names for beans. An alias may name another alias. */
export class Aliases {
  private readonly targets = new Map<string, string>();
  /** Where ledgers are kept: what each alias has been set to, and by whom. */
  private readonly settings = new Map<string, Revisable<string | undefined>>();

  constructor(private readonly owners: Owners, private readonly onChange: (alias: string) => void) {}

  get names(): Iterable<string> {
    return this.targets.keys();
  }

  targetOf(alias: string): string | undefined {
    return this.targets.size === 0 ? undefined : this.targets.get(alias);
  }

  /** Undefined removes the alias. */
  set(alias: string, name: string | undefined, asker: string | undefined): void {
    if (name !== undefined && name !== alias && this.leadsTo(name, alias)) {
      throw new BeanDefinitionStoreError({
        code: 'invalid-alias',
        summary: `"${alias}" cannot be an alias of "${name}", which is already an alias of it.`,
        fix: 'point both at the name of a bean.',
      });
    }
    if (!this.owners.policy.keepsLedgers) return this.point(alias, name);
    const setting: Revisable<string | undefined> = this.settings.get(alias)
      ?? new Revisable<string | undefined>(undefined, () => this.owners, () => this.point(alias, setting.value));
    this.settings.set(alias, setting);
    setting.edit(asker, () => name, 'target');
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

  /** An earlier setting that comes back may close a circle with a later one, and is then dropped. */
  private point(alias: string, name: string | undefined): void {
    if (name === undefined || this.leadsTo(name, alias)) this.targets.delete(alias);
    else this.targets.set(alias, name);
    this.onChange(alias);
  }

  private leadsTo(name: string, alias: string): boolean {
    for (let next: string | undefined = name; next !== undefined; next = this.targets.get(next)) if (next === alias) return true;
    return false;
  }
}
