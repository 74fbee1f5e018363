import { ContainerError } from '../../base/errors/errors';
import { excerpt } from '../../base/text/excerpt';
import type { MessageArguments } from './message-source';

let detectedLocale: string | undefined;

export function systemLocale(): string {
  return (detectedLocale ??= new Intl.NumberFormat().resolvedOptions().locale);
}

/** Takes Java's `fr_CA` too. What comes out is safe in a file name. */
export function canonicalLocale(locale: string): string {
  try {
    return Intl.getCanonicalLocales(String(locale).replaceAll('_', '-'))[0];
  } catch {
    const fix = 'write it like "fr" or "fr-CA". A default message goes before the locale: getMessage(code, args, message, locale).';
    throw new ContainerError({ code: 'bad-locale', summary: `${excerpt(String(locale))} is not a locale.`, fix });
  }
}

/** The endings of a locale's file names, the most exact first: `_zh_Hant_TW`, `_zh_Hant`, `_zh_TW`, `_zh`. */
export function bundleSuffixes(locale: string): string[] {
  const { language, script, region, baseName } = new Intl.Locale(locale);
  const tags = [baseName.split('-'), [language, script, region], script ? [language, script] : [], [language, region], [language]];
  return [...new Set(tags.filter((parts) => parts.length).map((parts) => `_${parts.filter(Boolean).join('_')}`))];
}

/** The library leaves out false and null, where Java prints them. */
function printable(value: unknown): string | number | Date {
  return typeof value === 'number' || value instanceof Date ? value : String(value);
}

export function formatMessage(code: string, pattern: string, args: MessageArguments | null, locale: string): string {
  if (!args || Object.keys(args).length === 0) return pattern;
  const { IntlMessageFormat } = require('intl-messageformat') as typeof import('intl-messageformat');
  try {
    const values = Object.fromEntries(Object.entries(args).map(([name, value]) => [name, printable(value)]));
    const format = new IntlMessageFormat(pattern, locale, undefined, { ignoreTag: true });
    return [format.format<unknown>(values)].flat().join('');
  } catch (cause) {
    const missing = /variable "(.*?)" was not provided/.exec((cause as Error).message)?.[1];
    const reason = missing ? `needs the argument {${missing}}` : 'is not a valid pattern';
    const fix = missing
      ? 'pass that argument.'
      : "write it like {0} or {0, plural, one {# file} other {# files}}, and a plain brace as '{'.";
    throw new ContainerError({ code: 'bad-message', summary: `The message "${code}", ${excerpt(pattern)}, ${reason}.`, fix }, { cause });
  }
}
