import { isPlainObject } from '../../base/plain-object';
import type { Class } from '../types';
import { asText, builtIn } from './define';

/** What `@Inject` looks for: a bean's name, a class, a function that gives a class declared later, or `[Class]` for all its beans. */
export type InjectionToken = string | Class | (() => Class) | readonly [Class];

/** Injects a field, or the parameters of a method. */
export const Autowired = builtIn('Autowired', (options?: { required?: boolean }) => ({ required: options?.required ?? true }));
/** Injects by an explicit token, for code whose types cannot be read. Without one it is `@Autowired`. */
export const Inject = builtIn('Inject', (token?: InjectionToken, options?: { optional?: boolean }) => ({
  token,
  optional: options?.optional,
}));
/** Injects a field by name (its own, if none is given), and by type if no bean has the field's name. */
export const Resource = builtIn('Resource', (name?: string | { name?: string }) => ({ name: typeof name === 'object' ? name.name : name }));
/** Injects text with `${key:default}` and `#{expression}` worked out, converted to the declared type. */
export const Value = builtIn('Value', (value: string) => ({ value: asText(value, 'Value') }));
/** Makes a method return a bean, by name or by its return type, looked up anew on every call. */
export const Lookup = builtIn('Lookup', (value?: string) => ({ value }));
/** Runs once the bean has been injected. It may return a promise. */
export const PostConstruct = builtIn('PostConstruct', () => ({}));
/** Runs before the bean is destroyed. It may return a promise. */
export const PreDestroy = builtIn('PreDestroy', () => ({}));

/** The options of `@EventListener`. */
export interface EventListenerOptions {
  /** The default is the type of the method's parameter. */
  classes?: Class[];
  /** An expression such as `#event.total > 100`, or a function. It is asked first, so a lazy bean sleeps on while it is false. */
  condition?: string | ((event: never) => boolean);
}

/** Calls the method with each event of its parameter's type, or of the given classes. What it returns is published too. */
export const EventListener = builtIn('EventListener', (...args: Class[] | [...classes: Class[], options: EventListenerOptions]) => {
  const { classes = [], condition } = (args.find(isPlainObject) ?? {}) as EventListenerOptions;
  return { classes: [args.filter((each) => !isPlainObject(each)), classes].flat(2) as Class[], condition };
});
