import type { Revisable } from '../owners/revisable';
import type { Bookkeeping } from './bookkeeping';
import { MapPropertySource } from './property-sources';

type Values = Record<string, string>;

const copyOf = (values: Values): Values => Object.assign(Object.create(null), values);

/** The system properties. Users change them as a plain record, so where ledgers are kept that record is a proxy. */
export class Options {
  private readonly values: Revisable<Values>;
  private watched: Values | undefined;
  /** What is behind the proxy, which is what `console.log` shows of it. */
  private readonly shown = copyOf({});

  constructor(private readonly books: Bookkeeping) {
    this.values = books.revisable(copyOf({}), () => this.show());
  }

  get current(): Values {
    return this.values.value;
  }

  get record(): Values {
    return this.books.context ? (this.watched ??= this.watch()) : this.current;
  }

  authorOf(key: string): string | undefined {
    return this.values.authorOf((values) => values[key] === this.current[key]);
  }

  private show(): void {
    for (const key of Object.keys(this.shown)) if (!(key in this.current)) delete this.shown[key];
    Object.assign(this.shown, this.current);
  }

  private watch(): Values {
    const { books, values } = this;
    this.show();
    const write = (key: string | symbol, value: string | undefined): true => {
      values.edit(undefined, (before) => {
        const after = copyOf(before);
        if (value === undefined) Reflect.deleteProperty(after, key);
        else Reflect.set(after, key, value);
        return after;
      }, String(key));
      return true;
    };
    return new Proxy(this.shown, {
      get: (_, key) => books.ask(() => Reflect.get(values.value, key)),
      has: (_, key) => books.ask(() => key in values.value),
      ownKeys: () => books.ask(() => Reflect.ownKeys(values.value)),
      getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(values.value, key),
      set: (_, key, value) => write(key, value),
      defineProperty: (_, key, { value }) => write(key, value),
      deleteProperty: (_, key) => write(key, undefined),
    });
  }
}

export class OptionsPropertySource extends MapPropertySource {
  constructor(private readonly options: Options) {
    super('systemProperties', {});
  }

  override getProperty(key: string): unknown {
    return this.options.current[key];
  }

  override getPropertyNames(): Iterable<string> {
    return Object.keys(this.options.current);
  }
}
