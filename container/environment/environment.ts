import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { isFile } from '../base/paths';
import { MetadataReader } from '../metadata/metadata-reader';
import { named, UNKNOWN, type Class, type TypeRef } from '../metadata/types';
import type { Ledger } from '../owners/ledger';
import { PlainQuestion } from '../owners/question';
import { Bookkeeping } from './bookkeeping';
import { Conversion, type Converter } from './conversion';
import { Options, OptionsPropertySource } from './options';
import { PlaceholderExpansion } from './placeholders';
import { matchesProfiles, ProfileList } from './profiles';
import { readPropertyFile } from './property-file';
import { MapPropertySource, MutablePropertySources, SystemEnvironmentPropertySource, type PropertyLookup } from './property-sources';
import { toText } from './text-values';

/** What a property can be asked for as: `Number`, `Boolean`, `BigInt`, `Date`, `Array`, a class that has a converter, and so on. */
export type PropertyClass = Class | BigIntConstructor;

/** The value that asking for `C` gives. */
export type PropertyValue<C> = C extends StringConstructor ? string
  : C extends NumberConstructor ? number
  : C extends BooleanConstructor ? boolean
  : C extends BigIntConstructor ? bigint
  : C extends ArrayConstructor ? string[]
  : C extends SetConstructor ? Set<string>
  : C extends Class<infer T> ? T : never;

const SIMPLE_TYPES = new Map<PropertyClass, TypeRef>([
  [String, { kind: 'string' }], [Number, { kind: 'number' }], [Boolean, { kind: 'boolean' }], [BigInt, { kind: 'bigint' }],
  [Array, { kind: 'array', element: UNKNOWN }],
]);

/** What `@PropertySource` has read. */
class PropertyFile extends MapPropertySource {
  constructor(name: string, readonly properties: Map<string, unknown>, readonly readBy: Environment) {
    super(name, properties);
  }

  /** A `null` is set, and is empty text to all but a bound field. */
  override getProperty(key: string): unknown {
    const value = this.properties.get(key);
    return value === null ? '' : value;
  }
}

/** What an environment has in common with the views that plugins get of it. */
class SharedState {
  readonly books = new Bookkeeping();
  readonly options = new Options(this.books);
  readonly sources = new MutablePropertySources(this.books);
  readonly conversion = new Conversion(this.books);
  readonly activeProfiles: ProfileList;
  readonly defaultProfiles: ProfileList;

  constructor(root: Environment) {
    const { books, options, sources } = this;
    const listedIn = (name: string): ProfileList => new ProfileList({
      read() {
        const key = [`beanhost.profiles.${name}`, `spring.profiles.${name}`].find((each) => root.containsProperty(each));
        const source = key && sources.all.find((each) => isSet(each.getProperty(key)));
        return source ? { text: root.getRequiredProperty(key), source } : undefined;
      },
      isWithdrawn: (source) => books.context !== undefined && !sources.all.includes(source),
    }, books);
    this.activeProfiles = listedIn('active');
    this.defaultProfiles = listedIn('default');
    sources.addLast(new OptionsPropertySource(options));
    sources.addLast(new SystemEnvironmentPropertySource('systemEnvironment', process.env));
  }
}

const isSet = (value: unknown): boolean => value !== undefined && value !== null;

/** Properties and profiles. Options come first, then environment variables, then property files, the latest first. */
export class Environment {
  private shared = new SharedState(this);
  /** Set in a plugin's view, whose files no other plugin sees. */
  private ownSources: MutablePropertySources | undefined;
  private readonly requiredKeys = new Set<string>();

  /** The property with its placeholders filled in, as text or converted to `type`. */
  getProperty(key: string): string | undefined;
  getProperty(key: string, fallback: string): string;
  getProperty<C extends PropertyClass>(key: string, type: C): PropertyValue<C> | undefined;
  getProperty<C extends PropertyClass>(key: string, type: C, fallback: PropertyValue<C>): PropertyValue<C>;
  getProperty(key: string, typeOrFallback?: string | PropertyClass, fallback?: unknown): unknown {
    const text = this.expansion(true).valueOf(key);
    if (typeof typeOrFallback !== 'function') return text ?? typeOrFallback;
    if (text === undefined) return fallback;
    const stored = this.storedProperty(key);
    if (typeof stored === 'object' && !Array.isArray(stored) && stored instanceof typeOrFallback) return stored;
    try {
      return this.convert(text, SIMPLE_TYPES.get(typeOrFallback) ?? named(new MetadataReader().of(typeOrFallback as Class)));
    } catch (error) {
      throw error instanceof ContainerError ? error.amend({ summary: `The property "${key}" is wrong: ${error.problem.summary}` }) : error;
    }
  }

  /** Like `getProperty`, but a missing key is an error. */
  getRequiredProperty(key: string): string;
  getRequiredProperty<C extends PropertyClass>(key: string, type: C): PropertyValue<C>;
  getRequiredProperty(key: string, type?: PropertyClass): unknown {
    this.require([key]);
    return type ? this.getProperty(key, type) : this.getProperty(key);
  }

  containsProperty(key: string): boolean {
    return this.storedProperty(key) !== undefined;
  }

  /** Fills in each `${key}` and `${key:default}`, and leaves unknown keys as they are written. */
  resolvePlaceholders(text: string): string {
    return this.expansion(false).expand(text);
  }

  /** Like `resolvePlaceholders`, but an unknown key with no default is an error. */
  resolveRequiredPlaceholders(text: string): string {
    return this.expansion(true).expand(text);
  }

  /** Adds keys that must be set by the time the context is refreshed. */
  setRequiredProperties(...keys: string[]): void {
    for (const key of keys) this.requiredKeys.add(key);
  }

  /** Throws one error that names all the required keys that are missing. */
  validateRequiredProperties(): void {
    this.require([...this.requiredKeys]);
  }

  /** Those that were set here, else those in `beanhost.profiles.active` or `spring.profiles.active`. */
  getActiveProfiles(): string[] {
    return this.shared.books.ask(() => this.shared.activeProfiles.get());
  }

  setActiveProfiles(...names: string[]): void {
    this.shared.activeProfiles.set(names);
  }

  addActiveProfile(name: string): void {
    this.shared.activeProfiles.add(name);
  }

  /** The profiles that count while none is active: `default`, unless set here or in `beanhost.profiles.default`. */
  getDefaultProfiles(): string[] {
    const names = this.shared.books.ask(() => this.shared.defaultProfiles.get());
    return names.length ? names : ['default'];
  }

  setDefaultProfiles(...names: string[]): void {
    this.shared.defaultProfiles.set(names);
  }

  /** Whether any of the expressions holds. Each may use `!`, `&`, `|` and brackets. */
  acceptsProfiles(...expressions: string[]): boolean {
    const { books, activeProfiles } = this.shared;
    return books.ask(() => {
      const active = activeProfiles.get();
      const current = active.length ? active : this.getDefaultProfiles();
      const results = (expressions.length ? expressions : ['']).map((each) => matchesProfiles(each, (name) => current.includes(name)));
      return results.includes(true);
    });
  }

  getPropertySources(): MutablePropertySources {
    return this.shared.sources;
  }

  /** The options, such as those given with `--set`. Changes to the record are seen at once. */
  getSystemProperties(): Record<string, string> {
    return this.shared.options.record;
  }

  getSystemEnvironment(): Readonly<Record<string, string | undefined>> {
    return process.env;
  }

  /** Adds a way to make a declared type from a property, for `@Value`, XML and `getProperty`. */
  addConverter(converter: Converter): void;
  addConverter<T>(type: Class<T>, convert: (text: string) => T): void;
  addConverter(target: Converter | Class, convert?: (text: string) => unknown): void {
    const converter: Converter = typeof target !== 'function' ? target : {
      // The name is compared first, so that no other class's module is loaded.
      canConvert: (type) => type.kind === 'named' && type.declaration.kind === 'class'
        && type.declaration.className === target.name && type.declaration.loadClass() === target,
      convert: (value) => (value instanceof target ? value : convert!(toText(value))),
    };
    this.shared.conversion.converters.edit(undefined, (converters) => [...converters, converter]);
  }

  /** Takes on a parent's sources, below its own, and its profiles and converters. */
  merge(parent: Environment): void {
    const { sources, conversion, defaultProfiles } = this.shared;
    const options = this.getSystemProperties();
    for (const source of parent.allSources()) if (!sources.contains(source.name)) sources.addLast(source);
    // In Java both would see the one set of system properties.
    for (const [key, value] of Object.entries(parent.getSystemProperties())) options[key] ??= value;
    const inherited = parent.shared.conversion.converters.value;
    conversion.converters.edit(undefined, (own) => [...inherited, ...own]);
    this.setActiveProfiles(...this.getActiveProfiles(), ...parent.getActiveProfiles());
    defaultProfiles.set([...defaultProfiles.get(), ...parent.shared.defaultProfiles.get()]);
  }

  /** @internal */
  addConverterIn(ledger: Ledger, converter: Converter): void {
    this.shared.conversion.converters.editIn(ledger, (converters) => [...converters, converter]);
  }

  /** @internal An owner that has supplied a value for a placeholder in the text. */
  supplierOf(text: string): string | undefined {
    const { sources, options } = this.shared;
    let supplier: string | undefined;
    const textOf = (key: string): string | undefined => {
      const { value, source } = this.search(key);
      if (source) supplier ??= source instanceof OptionsPropertySource ? options.authorOf(key) : sources.authorOf(source);
      return source && toText(value);
    };
    try {
      new PlaceholderExpansion({ textOf, keys: () => [] }, false).expand(text);
    } catch {
      // The caller has that error already, and wants to know whose it is.
    }
    return supplier;
  }

  /** @internal From now on changes and questions go into these owners' ledgers. */
  keepBooks(context: Bookkeeping['context']): void {
    this.shared.books.context = context;
  }

  /** @internal A plugin's view: the same profiles, converters and sources, and below them files of its own. */
  child(): Environment {
    const child = new Environment();
    child.shared = this.shared;
    child.ownSources = new MutablePropertySources(this.shared.books);
    return child;
  }

  /** @internal As `@PropertySource` does: below options and variables, and above the files that were added before. */
  addPropertyFile(file: string, options: { name?: string; ignoreResourceNotFound?: boolean } = {}): void {
    if (options.ignoreResourceNotFound && !isFile(file)) return;
    const name = options.name || file;
    const read = readPropertyFile(file, (expressions) => this.acceptsProfiles(...expressions), null);
    const sources = this.ownSources ?? this.shared.sources;
    const files = sources.all.filter((each): each is PropertyFile => each instanceof PropertyFile && each.readBy === this);
    const namesake = files.find((each) => each.name === name);
    const source = new PropertyFile(name, new Map([...(namesake?.properties ?? []), ...read]), this);
    if (namesake) sources.replace(name, source);
    else if (files.length === 0) sources.addLast(source);
    else sources.addBefore(files[0].name, source);
  }

  /** @internal */
  convert(value: unknown, type: TypeRef): unknown {
    return this.shared.conversion.convert(value, type);
  }

  /** @internal Of the keys that sources can list. */
  keysWhere(test: (key: string) => boolean): readonly string[] {
    return this.shared.books.ask(() => [...new Set(this.keys().filter(test))]);
  }

  /** @internal The one that the earliest source has. */
  firstKeyOf(keys: readonly string[]): string | undefined {
    const firstIn = (source: PropertyLookup): string[] => keys.filter((key) => isSet(source.getProperty(key))).slice(0, 1);
    return this.shared.books.ask(() => this.allSources().flatMap(firstIn)[0]);
  }

  /** @internal Whether its file has `null` for it. */
  isNull(key: string): boolean {
    return this.shared.books.ask(() => {
      const { source } = this.search(key);
      return source instanceof PropertyFile && source.properties.get(key) === null;
    });
  }

  private allSources(): PropertyLookup[] {
    return [...this.shared.sources.all, ...(this.ownSources?.all ?? [])];
  }

  /** @internal As its source has it. */
  storedProperty(key: string): unknown {
    const { books } = this.shared;
    const questions = books.context?.questions;
    if (!questions?.ledger) return books.ask(() => this.search(key).value);
    const { value, source } = this.search(key);
    const hasLostItsSource = (): boolean => !!source && !this.allSources().includes(source);
    questions.record(new PlainQuestion(() => this.search(key).value, value, { hasLostItsSource, subject: `the property "${key}"` }));
    return value;
  }

  private search(key: string): { value?: unknown; source?: PropertyLookup } {
    for (const source of this.allSources()) {
      const value = source.getProperty(key);
      if (isSet(value)) return { value, source };
    }
    return {};
  }

  private keys(): string[] {
    return this.allSources().flatMap((source) => [...(source.getPropertyNames?.() ?? [])]);
  }

  private expansion(required: boolean): PlaceholderExpansion {
    const textOf = (key: string): string | undefined => {
      const value = this.storedProperty(key);
      return value === undefined ? undefined : toText(value);
    };
    return new PlaceholderExpansion({ textOf, keys: () => this.keys() }, required);
  }

  private require(keys: readonly string[]): void {
    const missing = keys.filter((key) => !this.containsProperty(key));
    if (missing.length === 0) return;
    const names = missing.map((key) => `"${key}"`).join(', ');
    const summary = missing.length === 1 ? `The required property ${names} is not set.` : `The required properties ${names} are not set.`;
    throw new ContainerError({
      code: 'missing-property',
      summary: summary + missing.map((key) => didYouMean(key, this.keys())).join(''),
      fix: `set ${missing.length === 1 ? 'it' : 'each'} as an option, as an environment variable or in a property file.`,
    });
  }
}
