import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { UndoableList, type ChangeListener } from './undoable-list';

/** A named set of properties. Spring calls it `PropertySource`, which here is the decorator. */
export interface PropertyLookup {
  readonly name: string;
  /** `undefined` or `null` if it has no such key. */
  getProperty(key: string): unknown;
  /** For "did you mean" in errors. */
  getPropertyNames?(): Iterable<string>;
}

/** Properties from a record or a map. Later changes to it are seen. */
export class MapPropertySource implements PropertyLookup {
  constructor(readonly name: string, private readonly source: Readonly<Record<string, unknown>> | Map<string, unknown>) {}

  getProperty(key: string): unknown {
    if (this.source instanceof Map) return this.source.get(key);
    return Object.hasOwn(this.source, key) ? this.source[key] : undefined;
  }

  getPropertyNames(): Iterable<string> {
    return this.source instanceof Map ? this.source.keys() : Object.keys(this.source);
  }
}

function variableNames(key: string): string[] {
  const undotted = key.replace(/\[(\d+)\]/g, '.$1').replaceAll('.', '_');
  const underscored = undotted.replaceAll('-', '_');
  const spellings = [key, undotted, key.replaceAll('-', '_'), underscored];
  const relaxed = [undotted.replaceAll('-', ''), underscored.replace(/([a-z\d])([A-Z])/g, '$1_$2')];
  return [...spellings, ...[...spellings, ...relaxed].map((name) => name.toUpperCase())];
}

/** Environment variables, where `shop.maxTills` and `shop.max-tills` both find `SHOP_MAX_TILLS` and `SHOP_MAXTILLS`. */
export class SystemEnvironmentPropertySource implements PropertyLookup {
  constructor(readonly name: string, private readonly variables: Readonly<Record<string, string | undefined>>) {}

  getProperty(key: string): string | undefined {
    const found = variableNames(key).find((name) => typeof this.variables[name] === 'string');
    return found && this.variables[found];
  }
}

/** Property sources in order: the first that has a key wins. Adding a name that is already there moves it. */
export class MutablePropertySources implements Iterable<PropertyLookup> {
  private readonly list: UndoableList<PropertyLookup>;

  /** @internal */
  constructor(onChange?: ChangeListener) {
    this.list = new UndoableList(onChange);
  }

  [Symbol.iterator](): Iterator<PropertyLookup> {
    return this.list.items[Symbol.iterator]();
  }

  get(name: string): PropertyLookup | undefined {
    return this.list.items.find((source) => source.name === name);
  }

  contains(name: string): boolean {
    return this.get(name) !== undefined;
  }

  addFirst(source: PropertyLookup): void {
    this.list.set([source, ...this.without(source.name)]);
  }

  addLast(source: PropertyLookup): void {
    this.list.set([...this.without(source.name), source]);
  }

  addBefore(name: string, source: PropertyLookup): void {
    this.substitute(name, source, (anchor) => [source, anchor]);
  }

  addAfter(name: string, source: PropertyLookup): void {
    this.substitute(name, source, (anchor) => [anchor, source]);
  }

  replace(name: string, source: PropertyLookup): void {
    this.substitute(name, source, () => [source]);
  }

  remove(name: string): PropertyLookup | undefined {
    const removed = this.get(name);
    this.list.set(this.without(name));
    return removed;
  }

  private without(name: string): PropertyLookup[] {
    return this.list.items.filter((source) => source.name !== name);
  }

  private substitute(name: string, added: PropertyLookup, arrange: (anchor: PropertyLookup) => PropertyLookup[]): void {
    const anchor = this.get(name);
    if (!anchor) {
      const names = this.list.items.map((source) => source.name);
      const summary = `There is no property source named "${name}".${didYouMean(name, names)}`;
      throw new ContainerError({ code: 'missing-property-source', summary, fix: `name one of: ${names.join(', ')}.` });
    }
    const arranged = arrange(anchor);
    if (arranged.length > 1 && added.name === name) {
      const summary = `The property source "${name}" cannot be placed next to itself.`;
      throw new ContainerError({ code: 'missing-property-source', summary, fix: 'give the new one another name, or use replace().' });
    }
    this.list.set(this.list.items.flatMap((source) => (source === anchor ? arranged : source.name === added.name ? [] : source)));
  }
}
