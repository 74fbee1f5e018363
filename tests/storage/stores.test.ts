import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Problem } from '../../container/base/errors/problem';
import { writeError } from '../../main/host/storage/disk';
import { folderNameOf } from '../../main/host/plugins/find/plugin-id';
import { defaultHome, Home } from '../../main/host/storage/home';
import { LogFile } from '../../main/host/storage/log-file';
import { SettingsFile } from '../../main/host/storage/settings-file';
import { StateFile } from '../../main/host/storage/state-file';
import { ValuesFile } from '../../main/host/storage/values-file';
import { type Files, scratch } from '../support/scratch';

function open(files: Files = {}): { home: Home; told: Problem[]; settings: SettingsFile; state: StateFile; values: ValuesFile } {
  const home = new Home(scratch(files));
  const told: Problem[] = [];
  const tell = (problem: Problem): void => void told.push(problem);
  const values = new ValuesFile(join(home.data, folderNameOf('@a/b')), tell);
  return { home, told, values, settings: new SettingsFile(home.settingsFile, tell), state: new StateFile(home.stateFile, tell) };
}

const text = (file: string): string => readFileSync(file, 'utf8');

test("the default home is inside Electron's folder for the app on each system", () => {
  expect(defaultHome('linux', { HOME: '/h' })).toBe('/h/.config/beanhost/home');
  expect(defaultHome('linux', { HOME: '/h', XDG_CONFIG_HOME: '/x' })).toBe('/x/beanhost/home');
  expect(defaultHome('darwin', { HOME: '/h' })).toBe('/h/Library/Application Support/beanhost/home');
  expect(defaultHome('win32', { APPDATA: 'C:\\R' })).toBe('C:\\R\\beanhost\\home');
});

test('reading an empty home creates nothing', () => {
  const { home, settings, state, values } = open();
  settings.backUp();
  settings.delete('a');
  values.delete('a');
  expect([settings.read(), state.read(), values.keys()]).toEqual([{}, { disabled: [], crashes: {} }, []]);
  expect(readdirSync(home.path)).toEqual([]);
});

test('every stored file carries a format version', () => {
  const { home, settings, state, values } = open();
  settings.set('a.b', 1);
  state.setEnabled('a', false);
  values.set('k', [1]);
  expect([home.settingsFile, home.stateFile, join(home.data, '@a+b', 'values.json')].map((file) => JSON.parse(text(file)))).toEqual(
    [
      { version: 1, 'a.b': 1 },
      { version: 1, disabled: ['a'], crashes: {} },
      { version: 1, values: { k: [1] } },
    ],
  );
});

test.each([
  ['empty', ''],
  ['cut off', '{ "version": 1, "disa'],
  ['full of NULs', '\0'.repeat(64)],
  ['no object', '[]'],
  ['misshapen', '{"disabled":1}'],
])('a file that is %s is kept aside, the last good copy is used, and the user is told once', (_, damage) => {
  const { home, state, told } = open();
  state.setEnabled('a', false);
  state.setEnabled('b', false);
  writeFileSync(home.stateFile, damage);
  expect([state.read().disabled, state.read().disabled]).toEqual([
    ['a', 'b'],
    ['a', 'b'],
  ]);
  const aside = join(
    home.path,
    readdirSync(home.path).find((name) => name.startsWith('state.json.damaged-'))!,
  );
  expect(text(aside)).toBe(damage);
  expect(told).toMatchObject([
    { code: 'damaged-file', summary: expect.stringContaining(home.stateFile), fix: expect.stringContaining(aside) },
  ]);
});

test('a write to a damaged file builds on the last good copy, which may be an edit by hand', () => {
  const { home, settings, told } = open({ 'settings.json': '{ "a": 1 }' });
  settings.backUp();
  writeFileSync(home.settingsFile, '{\n"a": 1,\n"b" 2 }');
  settings.set('c', 3);
  expect(settings.read()).toEqual({ a: 1, c: 3 });
  expect(told).toMatchObject([{ position: { line: 3 } }]);
});

test('with no good copy a damaged file starts empty, and deleting a file resets it', () => {
  const { home, settings, told } = open({ 'settings.json': '{', 'settings.json.last-good': '\0' });
  expect(settings.read()).toEqual({});
  expect(told[0].summary).toContain('There is no good copy');
  settings.set('a', 1);
  rmSync(home.settingsFile);
  expect(settings.read()).toEqual({});
});

test('a file of a newer format is neither used nor touched', () => {
  const newer = '{ "version": 2, "a": 1 }';
  const { home, settings, told } = open({ 'settings.json': newer });
  expect(settings.read()).toEqual({});
  settings.backUp();
  expect(() => settings.set('b', 2)).toThrow(/\[newer-format\].*has format 2/);
  expect([told.map(({ code }) => code), readdirSync(home.path), text(home.settingsFile)]).toEqual([
    ['newer-format'],
    ['settings.json'],
    newer,
  ]);
});

test.each(['{ "a": 1 }', '{ "version": "1", "a": 1 }'])('settings typed by hand as %s are read', (typed) => {
  expect(open({ 'settings.json': typed }).settings.read()).toEqual({ a: 1 });
});

test('a write that fails says why, and leaves the file as it was', () => {
  const { home, settings } = open({ 'settings.json': '{ "a": 1 }', '.settings.json.lock': '' });
  expect(() => settings.set('a', 2)).toThrow(`[write-failed] Cannot write ${home.settingsFile}`);
  expect(settings.read()).toEqual({ a: 1 });
});

test.runIf(process.platform === 'linux')('a full disk is named as such', () => {
  expect.assertions(1);
  try {
    writeFileSync('/dev/full', 'x');
  } catch (thrown) {
    expect(writeError(thrown, 'settings.json').message).toMatch(/\[disk-full\] Cannot write settings.json: the disk is full/);
  }
});

test.runIf(process.platform !== 'win32')('a linked file stays linked, and keeps its permissions', () => {
  const { home, settings } = open({ 'dotfiles/settings.json': '{}' });
  chmodSync(join(home.path, 'dotfiles/settings.json'), 0o600);
  symlinkSync('dotfiles/settings.json', home.settingsFile);
  settings.set('a', 1);
  expect(lstatSync(home.settingsFile).isSymbolicLink()).toBe(true);
  expect([home.settingsFile, `${home.settingsFile}.last-good`].map((file) => statSync(file).mode & 0o777)).toEqual([0o600, 0o600]);
});

test("a write to the settings keeps the user's comments and nesting", () => {
  const before = '// Mine\n{\n  "notes": { "sort": "date" }, // why\n  // goes\n  "old": 1,\n  "kept": true // last\n}\n';
  const { home, settings } = open({ 'settings.json': Buffer.from(`\ufeff${before.replaceAll('\n', '\r\n')}`, 'utf16le') });
  settings.set('notes.sort', 'title');
  settings.delete('old');
  settings.set('new', ['é']);
  expect(text(home.settingsFile)).toBe(
    '// Mine\n{\n  "notes": { "sort": "title" }, // why\n  // goes\n  "kept": true, // last\n  "version": 1,\n  "new": ["é"]\n}\n',
  );
});

test('after any changes the settings hold what a map would', () => {
  const starts = fc.constantFrom('{}', '{ "a": { "b": 0 }, "a.b": 0, }', '{ "c": 0, /* twice */ "c": 0 // end\n}');
  const changes = fc.array(
    fc.tuple(fc.constantFrom('a', 'a.b', 'c', '__proto__', '"\n'), fc.option(fc.string(), { nil: undefined, freq: 2 })),
  );
  fc.assert(
    fc.property(starts, changes, (start, steps) => {
      const { settings, told } = open({ 'settings.json': start });
      const model = new Map(Object.entries(settings.read()));
      for (const [key, value] of steps) {
        if (value === undefined) [settings, model].forEach((each) => each.delete(key));
        else [settings, model].forEach((each) => each.set(key, value));
      }
      expect([new Map(Object.entries(settings.read())), told]).toEqual([model, []]);
    }),
    { seed: 5, numRuns: 60 },
  );
});

test('stored values are copies, under any key', () => {
  const { values } = open();
  values.set('__proto__', { list: [1] });
  values.get<{ list: number[] }>('__proto__')!.list.push(2);
  values.set('version', 7);
  expect([values.get('__proto__'), values.get('version'), values.get('constructor', 'none')]).toEqual([{ list: [1] }, 7, 'none']);
});

const circle: Record<string, unknown> = {};
circle.self = circle;

test.each<[unknown, string]>([
  [{ at: new Date() }, '"k".at: it is a Date'],
  [[1, NaN], '"k"[1]: it is NaN'],
  [new Map(), 'a Map'],
  [1n, 'a bigint'],
  [circle, '"k".self: it is a circular reference'],
])('value %# would not read back the same, and is refused by its path', (value, cause) => {
  const { values } = open();
  values.set('k', 'before');
  expect(() => values.set('k', value)).toThrow(cause);
  expect(values.get('k')).toBe('before');
});

test('a callback that throws or writes changes nothing, and leaves no lock', () => {
  const { values } = open();
  expect(() => values.update('k', () => JSON.parse('{'))).toThrow(SyntaxError);
  expect(() => values.update('k', () => values.set('other', 1))).toThrow('[nested-write]');
  expect(values.update<number>('k', (count = 0) => count + 1)).toBe(1);
});

test('logs rotate within a bound, and the newest entries stay', () => {
  const { home } = open();
  const log = new LogFile(home.logs);
  for (let index = 0; index < 300; index++) log.write('info', 'a', `${index}\n${'x'.repeat(50_000)}`);
  const names = readdirSync(home.logs).sort();
  expect(names).toEqual(['beanhost.1.log', 'beanhost.2.log', 'beanhost.3.log', 'beanhost.4.log', 'beanhost.log']);
  for (const name of names) expect(statSync(join(home.logs, name)).size).toBeLessThan(1.1 * 1024 * 1024);
  expect(text(join(home.logs, 'beanhost.log'))).toContain('info  [a] 299\n    xxx');
});

test('a log that cannot be written throws nothing', () => {
  const { home } = open();
  mkdirSync(join(home.logs, 'beanhost.log'), { recursive: true });
  expect(() => new LogFile(home.logs).write('error', null, 'text')).not.toThrow();
});
