import { dirname } from 'node:path';
import { readPropertyFile } from '../property-file';
import { parseList, toText } from '../text-values';
import { ContainerError } from '../../base/errors/errors';
import { didYouMean } from '../../base/errors/near-matches';
import { positionInStack } from '../../base/errors/thrown';
import { isFile } from '../../base/paths';
import { ResourceLoader } from '../resource-loader';
import { bundleSuffixes, canonicalLocale, formatMessage, systemLocale } from './message-format';

/** By position for `{0}`, or by name for `{count}`. */
export type MessageArguments = readonly unknown[] | Readonly<Record<string, unknown>>;

/** What follows the arguments, as in Spring: a locale such as `fr-CA`, or a default message and then a locale. */
export type MessageOptions = [locale?: string] | [defaultMessage: string | undefined, locale: string | undefined];

/** No bundle has the message, and no default was given. */
export class NoSuchMessageError extends ContainerError {
  override name = 'NoSuchMessageError';
}

/** Gives texts in the user's language. A bean named `messageSource` becomes the context's. */
export abstract class MessageSource {
  /** With arguments, the message is an ICU pattern, which may have plurals. With none it is given as written. */
  abstract getMessage(code: string, args?: MessageArguments, ...options: MessageOptions): string;
}

/** Has no messages of its own, and asks its parent. Extend it to keep messages anywhere. */
export class DelegatingMessageSource extends MessageSource {
  /** For callers that give no locale, and for messages that their locale lacks. The default is the system's. */
  defaultLocale: string | undefined;
  /** Gives the code itself for an unknown message, instead of an error. */
  useCodeAsDefaultMessage = false;
  private parent: MessageSource | undefined;

  getParentMessageSource(): MessageSource | undefined {
    return this.parent;
  }

  setParentMessageSource(parent: MessageSource | undefined): void {
    this.parent = parent;
  }

  getMessage(code: string, args: MessageArguments = [], ...options: MessageOptions): string {
    const [defaultMessage, wanted] = options.length === 2 ? options : [undefined, options[0]];
    const locale = canonicalLocale(wanted ?? this.defaultLocale ?? systemLocale());
    const message = this.resolve(code, args, locale);
    if (message !== undefined) return message;
    if (defaultMessage !== undefined) return formatMessage(code, defaultMessage, args, locale);
    if (this.useCodeAsDefaultMessage) return code;
    const { hint, fix } = this.explainMissing(code, locale);
    const summary = `There is no message "${code}" for the locale ${locale}.${hint}`;
    throw new NoSuchMessageError({ code: 'missing-message', summary, fix });
  }

  /** The message as it is written, if this source has it. */
  protected findMessage(_code: string, _locale: string): string | undefined {
    return undefined;
  }

  /** @internal */
  protected explainMissing(_code: string, _locale: string): { hint: string; fix: string } {
    return { hint: '', fix: 'define a bean named "messageSource" that has it, or give a default message.' };
  }

  private resolve(code: string, args: MessageArguments, locale: string): string | undefined {
    const pattern = this.findMessage(code, locale);
    if (pattern !== undefined) return formatMessage(code, pattern, args, locale);
    // Asked this way, a parent's own stand-in for unknown codes cannot hide the caller's default.
    if (this.parent instanceof DelegatingMessageSource) return this.parent.resolve(code, args, locale);
    try {
      return this.parent?.getMessage(code, args, locale);
    } catch (error) {
      if (error instanceof NoSuchMessageError) return undefined;
      throw error;
    }
  }
}

const EXTENSIONS = ['.properties', '.json', '.yaml', '.yml'];

/** Messages from files: for `fr-CA`, `messages_fr_CA.properties`, then `messages_fr`, then `messages`. JSON and YAML work too. */
export class ResourceBundleMessageSource extends DelegatingMessageSource {
  /** What the basenames are relative to. The default is the folder of the file that made this source. */
  baseDirectory: string;
  /** Whether a locale with no file of its own gets the system's language before the plain file. */
  fallbackToSystemLocale = true;
  private names: string[] = [];
  private readonly bundles = new Map<string, Map<string, unknown> | undefined>();

  constructor(...basenames: string[]) {
    super();
    this.basenames = basenames;
    const caller = positionInStack(new Error().stack);
    this.baseDirectory = caller ? dirname(caller.file) : process.cwd();
  }

  /** Paths with no locale or extension. An earlier one wins. Text, as XML gives it, is split at its commas. */
  get basenames(): string[] {
    return this.names;
  }

  set basenames(basenames: string | readonly string[]) {
    this.names = typeof basenames === 'string' ? parseList(basenames).map(String) : [...basenames];
  }

  set basename(basename: string) {
    this.basenames = [basename];
  }

  setBasename(basename: string): void {
    this.basenames = [basename];
  }

  setBasenames(...basenames: string[]): void {
    this.basenames = basenames;
  }

  /** Makes the files be read again. */
  clearCache(): void {
    this.bundles.clear();
  }

  protected override findMessage(code: string, locale: string): string | undefined {
    const bundle = this.bundlesFor(locale).find((each) => each.has(code));
    return bundle && toText(bundle.get(code));
  }

  /** @internal */
  protected override explainMissing(code: string, locale: string): { hint: string; fix: string } {
    const hint = didYouMean(code, this.bundlesFor(locale).flatMap((bundle) => [...bundle.keys()]));
    return { hint, fix: `add it to ${this.pathOf(this.basenames[0] ?? 'messages')}.properties, or give a default message.` };
  }

  private pathOf(basename: string): string {
    return new ResourceLoader(this.baseDirectory).getResource(basename).path;
  }

  private bundlesFor(locale: string): Map<string, unknown>[] {
    const fallback = this.defaultLocale ?? (this.fallbackToSystemLocale ? systemLocale() : undefined);
    return this.basenames.flatMap((basename) => {
      const path = this.pathOf(basename);
      const translated = (tag: string): Map<string, unknown>[] => bundleSuffixes(tag).flatMap((suffix) => this.load(path + suffix) ?? []);
      const own = translated(locale);
      // As in Java, the system's language stands in only for a locale that has no file at all; a chosen default fills any gap.
      const standIn = fallback && (own.length === 0 || this.defaultLocale) ? translated(canonicalLocale(fallback)) : [];
      const plain = [this.load(path) ?? []].flat();
      return own.length ? [...own, ...plain, ...standIn] : [...standIn, ...plain];
    });
  }

  private load(path: string): Map<string, unknown> | undefined {
    if (!this.bundles.has(path)) {
      const file = EXTENSIONS.map((extension) => path + extension).find(isFile);
      this.bundles.set(path, file === undefined ? undefined : readPropertyFile(file));
    }
    return this.bundles.get(path);
  }
}
