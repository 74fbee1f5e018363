import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import type { Revisable } from '../owners/revisable';
import { Bookkeeping } from './bookkeeping';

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

type Sources = readonly PropertyLookup[];

const without = (sources: Sources, name: string): Sources => sources.filter((source) => source.name !== name);

/** Property sources in order: the first that has a key wins. Adding a name that is already there moves it. */
export class MutablePropertySources implements Iterable<PropertyLookup> {
  private readonly list: Revisable<Sources>;
  private readonly books: Bookkeeping;

  /** @internal */
  constructor(books = new Bookkeeping()) {
    this.books = books;
    this.list = books.revisable<Sources>([]);
  }

  /** @internal For lookups that record their own question. */
  get all(): Sources {
    return this.list.value;
  }

  /** @internal The owner that added it. */
  authorOf(source: PropertyLookup): string | undefined {
    return this.list.authorOf((sources) => sources.includes(source));
  }

  [Symbol.iterator](): Iterator<PropertyLookup> {
    return this.books.ask(() => this.all)[Symbol.iterator]();
  }

  get(name: string): PropertyLookup | undefined {
    return this.books.ask(() => this.all.find((source) => source.name === name));
  }

  contains(name: string): boolean {
    return this.books.ask(() => this.all.some((source) => source.name === name));
  }

  addFirst(source: PropertyLookup): void {
    this.list.edit(undefined, (sources) => [source, ...without(sources, source.name)], `place ${source.name}`);
  }

  addLast(source: PropertyLookup): void {
    this.list.edit(undefined, (sources) => [...without(sources, source.name), source], `place ${source.name}`);
  }

  addBefore(name: string, source: PropertyLookup): void {
    this.substitute(name, source, (anchor) => [source, anchor]);
  }

  addAfter(name: string, source: PropertyLookup): void {
    this.substitute(name, source, (anchor) => [anchor, source]);
  }

  replace(name: string, source: PropertyLookup): void {
    this.substitute(name, source, () => [source], name === source.name ? `replace ${name}` : undefined);
  }

  remove(name: string): PropertyLookup | undefined {
    const removed = this.get(name);
    this.list.edit(undefined, (sources) => without(sources, name), `place ${name}`);
    return removed;
  }

  private substitute(name: string, added: PropertyLookup, arrange: (anchor: PropertyLookup) => Sources, key?: string): void {
    if (!this.contains(name)) {
      const names = this.all.map((source) => source.name);
      const summary = `There is no property source named "${name}".${didYouMean(name, names)}`;
      throw new ContainerError({ code: 'missing-property-source', summary, fix: `name one of: ${names.join(', ')}.` });
    }
    if (added.name === name && arrange(added).length > 1) {
      const summary = `The property source "${name}" cannot be placed next to itself.`;
      throw new ContainerError({ code: 'missing-property-source', summary, fix: 'give the new one another name, or use replace().' });
    }
    const edit = (sources: Sources): Sources =>
      sources.flatMap((source) => (source.name === name ? arrange(source) : source.name === added.name ? [] : source));
    this.list.edit(undefined, edit, key);
  }
}
