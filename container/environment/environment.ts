import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { isFile } from '../base/paths';
import { MetadataReader } from '../metadata/metadata-reader';
import { named, UNKNOWN, type Class, type TypeRef } from '../metadata/types';
import { Conversion, type Converter } from './conversion';
import { PlaceholderExpansion } from './placeholders';
import { matchesProfiles, ProfileList } from './profiles';
import { readPropertyFile } from './property-file';
import { MapPropertySource, MutablePropertySources, SystemEnvironmentPropertySource, type PropertyLookup } from './property-sources';
import { toText } from './text-values';
import type { ChangeListener } from './undoable-list';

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

/** What an environment has in common with the views that plugins get of it. */
class SharedState {
  readonly options: Record<string, string> = Object.create(null);
  onChange: ChangeListener | undefined;
  readonly sources = new MutablePropertySources((undo) => this.onChange?.(undo));
  readonly conversion = new Conversion((undo) => this.onChange?.(undo));
  readonly activeProfiles: ProfileList;
  readonly defaultProfiles: ProfileList;

  constructor(root: Environment) {
    const listedIn = (name: string): ProfileList => new ProfileList(
      () => root.getProperty(`beanhost.profiles.${name}`) ?? root.getProperty(`spring.profiles.${name}`),
      (undo) => this.onChange?.(undo),
    );
    this.activeProfiles = listedIn('active');
    this.defaultProfiles = listedIn('default');
    this.sources.addLast(new MapPropertySource('systemProperties', this.options));
    this.sources.addLast(new SystemEnvironmentPropertySource('systemEnvironment', process.env));
  }
}

/** Properties and profiles. Options come first, then environment variables, then property files, the latest first. */
export class Environment {
  private shared = new SharedState(this);
  /** Set in a plugin's view, whose files no other plugin sees. */
  private ownSources: MutablePropertySources | undefined;
  private readonly files = new Map<string, Map<string, unknown>>();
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
    const stored = this.find(key);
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
    return this.find(key) !== undefined;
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
    return this.shared.activeProfiles.get();
  }

  setActiveProfiles(...names: string[]): void {
    this.shared.activeProfiles.set(names);
  }

  addActiveProfile(name: string): void {
    this.setActiveProfiles(...this.getActiveProfiles(), name);
  }

  /** The profiles that count while none is active: `default`, unless set here or in `beanhost.profiles.default`. */
  getDefaultProfiles(): string[] {
    const names = this.shared.defaultProfiles.get();
    return names.length ? names : ['default'];
  }

  setDefaultProfiles(...names: string[]): void {
    this.shared.defaultProfiles.set(names);
  }

  /** Whether any of the expressions holds. Each may use `!`, `&`, `|` and brackets. */
  acceptsProfiles(...expressions: string[]): boolean {
    const active = this.getActiveProfiles();
    const current = active.length ? active : this.getDefaultProfiles();
    const results = (expressions.length ? expressions : ['']).map((each) => matchesProfiles(each, (name) => current.includes(name)));
    return results.includes(true);
  }

  getPropertySources(): MutablePropertySources {
    return this.shared.sources;
  }

  /** The options, such as those given with `--set`. Changes to the record are seen at once. */
  getSystemProperties(): Record<string, string> {
    return this.shared.options;
  }

  getSystemEnvironment(): Readonly<Record<string, string | undefined>> {
    return process.env;
  }

  /** Adds a way to make a declared type from a property, for `@Value`, XML and `getProperty`. */
  addConverter(converter: Converter): void;
  addConverter<T>(type: Class<T>, convert: (text: string) => T): void;
  addConverter(target: Converter | Class, convert?: (text: string) => unknown): void {
    const { converters } = this.shared.conversion;
    converters.set(converters.items.concat(typeof target !== 'function' ? target : {
      // The name is compared first, so that no other class's module is loaded.
      canConvert: (type) => type.kind === 'named' && type.declaration.kind === 'class'
        && type.declaration.className === target.name && type.declaration.loadClass() === target,
      convert: (value) => (value instanceof target ? value : convert!(toText(value))),
    }));
  }

  /** Takes on a parent's sources, below its own, and its profiles and converters. */
  merge(parent: Environment): void {
    const { sources, options, conversion, defaultProfiles } = this.shared;
    for (const source of parent.allSources()) if (!sources.contains(source.name)) sources.addLast(source);
    // In Java both would see the one set of system properties.
    for (const [key, value] of Object.entries(parent.getSystemProperties())) options[key] ??= value;
    conversion.converters.set([...parent.shared.conversion.converters.items, ...conversion.converters.items]);
    this.setActiveProfiles(...this.getActiveProfiles(), ...parent.getActiveProfiles());
    defaultProfiles.set([...defaultProfiles.get(), ...parent.shared.defaultProfiles.get()]);
  }

  /** @internal Tells of each change to the sources, profiles and converters that the plugins' views share. */
  watchChanges(listener: ChangeListener): void {
    this.shared.onChange = listener;
  }

  /** @internal A plugin's view: the same profiles, converters and sources, and below them files of its own. */
  child(): Environment {
    const child = new Environment();
    child.shared = this.shared;
    child.ownSources = new MutablePropertySources();
    return child;
  }

  /** @internal As `@PropertySource` does: below options and variables, and above the files that were added before. */
  addPropertyFile(file: string, options: { name?: string; ignoreResourceNotFound?: boolean } = {}): void {
    if (options.ignoreResourceNotFound && !isFile(file)) return;
    const name = options.name || file;
    const read = readPropertyFile(file, (expressions) => this.acceptsProfiles(...expressions));
    const properties = new Map([...(this.files.get(name) ?? []), ...read]);
    const source = new MapPropertySource(name, properties);
    const sources = this.ownSources ?? this.shared.sources;
    const latest = [...this.files.keys()].findLast((each) => sources.contains(each));
    if (this.files.has(name) && sources.contains(name)) sources.replace(name, source);
    else if (latest === undefined) sources.addLast(source);
    else sources.addBefore(latest, source);
    this.files.set(name, properties);
  }

  /** @internal */
  convert(value: unknown, type: TypeRef): unknown {
    return this.shared.conversion.convert(value, type);
  }

  private allSources(): PropertyLookup[] {
    return [...this.shared.sources, ...(this.ownSources ?? [])];
  }

  private find(key: string): unknown {
    for (const source of this.allSources()) {
      const value = source.getProperty(key);
      if (value !== undefined && value !== null) return value;
    }
    return undefined;
  }

  private keys(): string[] {
    return this.allSources().flatMap((source) => [...(source.getPropertyNames?.() ?? [])]);
  }

  private expansion(required: boolean): PlaceholderExpansion {
    const textOf = (key: string): string | undefined => {
      const value = this.find(key);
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
