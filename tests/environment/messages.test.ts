import { join } from 'node:path';
import { expect, test } from 'vitest';
import { systemLocale } from '../../container/environment/messages/message-format';
import {
  DelegatingMessageSource, NoSuchMessageError, ResourceBundleMessageSource,
} from '../../container/environment/messages/message-source';
import { scratch, writeFiles } from '../support/scratch';
import { errorOf } from './support';

const folder = scratch({
  'm.properties': "hello=Hello {0}\nplain=It''s {0}\nbye=Bye\nbase=Base\nbroken={0\ntag=<b>{0}</b> {1}",
  'm_fr.properties': "hello=Bonjour {0}, l'ami\nbye=Salut\nfrench=Oui\nprice={0, number}",
  'm_fr_CA.json': '{ "bye": "Bye-bye" }',
  'm_pl.yaml': 'files: "{count, plural, one {# plik} few {# pliki} other {# plików}}"',
  'm_zh_TW.properties': 'bye=再見',
  'extra.properties': 'bye=Extra\nextra=More',
});

function bundles(...basenames: string[]): ResourceBundleMessageSource {
  return Object.assign(new ResourceBundleMessageSource(...basenames), { baseDirectory: folder, fallbackToSystemLocale: false });
}

test.each([
  ['bye', 'fr-CA', 'Bye-bye'],
  ['bye', 'fr_ca', 'Bye-bye'],
  ['french', 'fr-CA', 'Oui'],
  ['base', 'fr-CA', 'Base'],
  ['bye', 'fr-BE', 'Salut'],
  ['bye', 'de', 'Bye'], ['bye', 'zh-Hant-TW', '再見'], ['extra', 'fr', 'More'], ['plain', 'en', "It''s {0}"],
])('%s for %s is %s', (code, locale, expected) => {
  expect(bundles('m', 'extra').getMessage(code, [], locale)).toBe(expected);
});

test("arguments are filled in, with the locale's numbers and plurals", () => {
  const source = bundles('m');
  expect(source.getMessage('hello', ['{1}'], 'fr')).toBe("Bonjour {1}, l'ami");
  expect(source.getMessage('price', [1.5], 'fr')).toBe('1,5');
  expect(source.getMessage('tag', [false, 0], 'en')).toBe('<b>false</b> 0');
  expect([1, 3, 5].map((count) => source.getMessage('files', { count }, 'pl'))).toEqual(['1 plik', '3 pliki', '5 plików']);
});

test('the default locale serves callers that give none, and locales that have no file', () => {
  const source = Object.assign(bundles('m'), { defaultLocale: 'fr' });
  expect([source.getMessage('bye'), source.getMessage('bye', [], 'de'), source.getMessage('bye', [], 'pl')]).toEqual([
    'Salut',
    'Salut',
    'Bye',
  ]);
});

test("a locale with no file gets the system's language, unless that is turned off", () => {
  const files = scratch({ 's.properties': 'a=plain', [`s_${systemLocale().split('-')[0]}.properties`]: 'a=system' });
  const source = new ResourceBundleMessageSource(join(files, 's'));
  expect(source.getMessage('a', [], 'tlh')).toBe('system');
  source.fallbackToSystemLocale = false;
  expect(source.getMessage('a', [], 'tlh')).toBe('plain');
});

test('basenames are relative to the file that makes the source', () => {
  expect(new ResourceBundleMessageSource('m').baseDirectory).toBe(__dirname);
});

test('the parent is asked next, then the default message, then the code', () => {
  const source = bundles('extra');
  source.setParentMessageSource(Object.assign(bundles('m'), { useCodeAsDefaultMessage: true }));
  expect([source.getMessage('bye', [], 'en'), source.getMessage('hello', ['Ann'], 'en')]).toEqual(['Extra', 'Hello Ann']);
  expect(source.getMessage('none', [1], 'No {0}', 'en')).toBe('No 1');
  expect(source.getParentMessageSource()?.getMessage('none')).toBe('none');
  expect(() => new DelegatingMessageSource().getMessage('none')).toThrow(NoSuchMessageError);
});

test('errors name the message and what is wrong', () => {
  const source = bundles('m');
  expect(errorOf(() => source.getMessage('helo', [], 'fr')).message).toBe(
    `[missing-message] There is no message "helo" for the locale fr. Did you mean "hello"?\n`
    + `Fix: add it to ${join(folder, 'm.properties')}, or give a default message.`);
  expect(errorOf(() => source.getMessage('tag', [1], 'en')).problem.summary).toBe(
    'The message "tag", "<b>{0}</b> {1}", needs the argument {1}.',
  );
  expect(errorOf(() => source.getMessage('broken', [1], 'en')).problem.summary).toBe('The message "broken", "{0", is not a valid pattern.');
  expect(errorOf(() => source.getMessage('bye', [], '../extra')).code).toBe('bad-locale');
});

test('basenames can be set later, and a changed file is read only after clearCache', () => {
  const baseDirectory = scratch({ 'a.properties': 'word=a', 'b.properties': 'word=b' });
  const source = Object.assign(bundles(), { baseDirectory });
  const word = (): string => source.getMessage('word', [], 'en');
  source.setBasename('a');
  expect(word()).toBe('a');
  source.setBasenames('b', 'a');
  expect(word()).toBe('b');
  writeFiles(baseDirectory, { 'b.properties': 'word=changed' });
  expect(word()).toBe('b');
  source.clearCache();
  expect(word()).toBe('changed');
});
