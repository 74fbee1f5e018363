import { beforeAll, describe, expect, test } from 'vitest';
import { IMPORTS, RunningHost, thrownBy } from './running-host';

const [ID, TITLE, READ, STORED] = [{ id: 1 }, { title: 'Tides' }, { isRead: true }, { is_read: 1 }];

/** What `SELECT *` gives for each declared type, and the warning that goes with it. */
const ROWS: [type: string, row: object, warning?: string][] = [
  ['Omit<Book, keyof Keyed>', { ...TITLE, ...READ }],
  ["Pick<Book, keyof Keyed | 'isRead'>", { ...ID, ...READ }],
  ["Pick<Book, Exclude<keyof Book, 'title'>>", { ...ID, ...READ }],
  ['Omit<Book, keyof Keyed | keyof Flagged>', TITLE],
  ['Record<keyof Keyed, string>', { id: '1' }],
  ['Pick<Book, keyof typeof blank>', { ...ID, ...TITLE, ...READ }],
  ['Open', { ...ID, ...TITLE, ...READ }],
  ['{ isRead: boolean; [column: string]: string | boolean }', { ...ID, ...TITLE, ...READ }],
  ['Flagged & { [column: string]: string }', { id: '1', ...TITLE, ...READ }],
  ['Flagged & Record<string, unknown>', { ...ID, ...TITLE, ...READ }],
  ['OnUnreadable', { ...ID, ...TITLE, ...READ }, 'unreadable-row-type'],
  ['Flagged & Unreadable', { ...ID, ...TITLE, ...READ }, 'unreadable-row-type'],
  ["Omit<Unreadable, 'title'>", { ...ID, ...STORED }, 'unreadable-row-type'],
  ["Pick<Unreadable, 'id'>", ID],
  ['Infer<typeof blank>', { ...ID, ...TITLE, ...STORED }, 'unreadable-row-type'],
  ['PackageRow', { ...ID, ...TITLE, ...STORED }, 'unreadable-row-type'],
  ['T', READ],
  ['Omit<Book & { pages: number }, keyof Keyed>', { ...ID, ...TITLE, ...STORED }, 'missing-column'],
];

const PLUGIN = `${IMPORTS}
import type { Infer, PackageRow } from 'schemas';
@MapperScan({ migrations: \`CREATE TABLE book (id INTEGER PRIMARY KEY, title TEXT, is_read INTEGER);
  INSERT INTO book VALUES (1, 'Tides', 1);
  CREATE VIRTUAL TABLE page USING fts5(body); INSERT INTO page VALUES ('red fox'), ('red sky');
  CREATE TABLE visit (at TEXT DEFAULT CURRENT_TIMESTAMP, due TEXT, seen TEXT, plain TEXT)\` })
export class Config {}
interface Keyed { id: number }
interface Flagged { isRead: boolean }
interface Book extends Keyed, Flagged { title: string }
interface Open { isRead: boolean; [column: string]: unknown }
const blank = { id: 0 };
type Unreadable = typeof blank;
interface OnUnreadable extends Unreadable { isRead: boolean }
export class Shelved {
  tags: string[] = [];
  title: string;
  isRead = false;
  constructor(readonly id: number, title: string, readonly shelf = 'home') { this.title = title.toUpperCase(); }
}
export class Inherits extends Shelved {}
export class FromInit { id = 0; constructor(init: object) { Object.assign(this, init); } }

@Mapper() export abstract class Books<Row extends Flagged> {
  ${ROWS.map(([type], at) => `@Select('SELECT * FROM book') abstract row${at}: <T extends Flagged>() => (${type})[];`).join('\n')}
  @Select('SELECT * FROM book') abstract bounded: () => Row;
  @Select('SELECT * FROM book') abstract inferred: () => Infer<typeof blank>;
  @Select('SELECT * FROM book') abstract shelved: () => Inherits;
  @Select('SELECT is_read, id, 2 AS id FROM book') abstract twice: () => Open;
  @Select('SELECT * FROM book') abstract fromInit: () => FromInit;
  @Select('SELECT id FROM book WHERE id NOT IN (#{except})') abstract others: (filter?: { except?: number[] | null }) => number[];
  @Select('SELECT id FROM book WHERE id NOT IN (#{except})') abstract allBut: (except?: number[]) => number[];
  @Select("SELECT id FROM book WHERE title LIKE '%#{word}%'") abstract quoted: (word: string) => number[];
  @Select("SELECT '#{other}'") abstract literal: (word: string) => string;
  @Select("SELECT highlight(page, 0, '[', ']') FROM page WHERE page MATCH #{word}") abstract marked: (word: string) => string | undefined;
  @Select('SELECT bm25(page) FROM page WHERE page MATCH #{word}') abstract score: (word: string) => number;
  @Select('SELECT #{value}') abstract asDate: (value: unknown) => Date;

  @Select('SELECT 1 FROM visit v WHERE v.at >= #{from}') abstract byDefault: (from: Date) => boolean;
  @Select('SELECT 1 FROM visit WHERE at BETWEEN 0 AND #{to}') abstract between: (to: Date) => boolean;
  @Select("SELECT #{from} < datetime('now')") abstract direct: (from: Date) => boolean;
  @Insert('INSERT INTO visit (plain, due) VALUES (lower(1), #{due})') abstract plan: (due: Date) => void;
  @Select('SELECT 1 FROM visit WHERE due < CURRENT_TIMESTAMP') abstract overdue: () => boolean;
  @Update('UPDATE visit SET seen = CURRENT_TIMESTAMP') abstract see: () => void;
  @Select('SELECT 1 FROM visit WHERE seen > #{from}') abstract seenSince: (from: Date) => boolean;
  @Select('SELECT 1 FROM visit WHERE at >= datetime(#{from}) AND plain < #{from}') abstract sound: (from: Date) => boolean;
}`;

let running: RunningHost;
let books: any;

beforeAll(async () => {
  running = await RunningHost.start({
    'shop/index.ts': PLUGIN,
    'shop/node_modules/schemas/package.json': '{ "name": "schemas", "version": "1.0.0" }',
    'shop/node_modules/schemas/index.js': '',
  });
  books = running.bean('shop:books');
});

describe('rows', () => {
  test.each(ROWS.map(([type, row, warning], at) => ({ type, row, warning, at })))('$type keeps its columns', ({ row, warning, at }) => {
    expect(books[`row${at}`]()).toStrictEqual([row]);
    expect(running.warningsAbout(`Books.row${at}`)).toEqual(warning ? [warning] : []);
  });

  test("a mapper's own type parameter stands for its bound", () => {
    expect(books.bounded()).toStrictEqual(READ);
  });

  test('a type that a package infers is one row, not a list', () => {
    expect(books.inferred()).toStrictEqual({ ...ID, ...TITLE, ...STORED });
  });

  test('of two columns with one name an index signature gets the first, with a warning', () => {
    expect(books.twice()).toEqual({ ...ID, ...READ });
    expect(running.warningsAbout('Books.twice')).toEqual(['ambiguous-column']);
  });

  test('a class is constructed from its columns, and keeps what its constructor made of them', () => {
    expect({ ...books.shelved() }).toEqual({ id: 1, title: 'TIDES', shelf: 'home', tags: [], isRead: true });
  });

  test('a class whose constructor no column can supply still gets its columns, with a warning', () => {
    expect({ ...books.fromInit() }).toEqual(ID);
    expect(running.warningsAbout('Books.fromInit')).toEqual(['row-not-constructed']);
  });

  test('one row may use full-text functions, and is still one', () => {
    expect([books.marked('fox'), books.marked('owl')]).toEqual(['red [fox]', undefined]);
    expect(books.score('fox')).toBeLessThan(0);
    expect(thrownBy(() => books.marked('red')).code).toBe('too-many-rows');
  });
});

describe('parameters', () => {
  test('a list that is absent is empty, however it is left out', () => {
    const found = [books.others(), books.others({}), books.others({ except: null }), books.allBut(), books.allBut(undefined)];
    expect(found).toEqual(Array(5).fill([1]));
  });

  test('one that is named inside quotes gives a warning, and other text there does not', () => {
    expect(running.warningsAbout('Books.quoted')).toEqual(['quoted-parameter']);
    expect(running.warningsAbout('Books.literal')).toEqual([]);
  });
});

describe('dates', () => {
  test.each([2462503.5, 2462503, 1893542400, '2024', '20240203', '2023-02-29', '2024-02-30 01:00:00', '2024-04-31T00:00:00Z'])(
    'no date is made up for %s', (stored) => {
      expect(thrownBy(() => books.asDate(stored)).code).toBe('bad-result');
    });

  test('a leap day is a date', () => {
    expect(books.asDate('2024-02-29')).toEqual(new Date(Date.UTC(2024, 1, 29)));
  });

  test.each(['byDefault', 'between', 'direct', 'overdue', 'seenSince'])("a Date that meets SQLite's format gives a warning: %s", (name) => {
    expect(running.warningsAbout(`Books.${name}`)).toEqual(['mixed-time-formats']);
  });

  test('a Date that is converted, or meets another column, gives none', () => {
    expect(running.warningsAbout('Books.sound')).toEqual([]);
  });
});
