import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { IMPORTS, RunningHost } from './running-host';

let running: RunningHost;
let notes: any;
const titles = (): string[] => notes.list().map(({ title }: { title: string }) => title);
const run = (method: string): Promise<unknown> => running.host.runCommand(`notes:notesCommands#${method}`);

beforeAll(async () => {
  running = await RunningHost.start({});
  notes = running.bean('notes:notes');
});

test('a note is added, edited, counted and exported', async () => {
  const id = notes.add('Draft');
  notes.save(id, 'Plan', 'one two\nthree');
  notes.add('', 'four');
  expect(notes.list()[0]).toEqual({ id, title: 'Plan', body: 'one two\nthree', createdAt: expect.any(Date), updatedAt: expect.any(Date) });
  expect(await run('count')).toBe('2 notes, 4 words');
  expect(notes.toMarkdown()).toBe('# Plan\n\none two\nthree\n\n# Untitled\n\nfour\n');
});

test('pasted characters that cannot be stored do not keep the rest from being saved', () => {
  notes.add('a\0b\ud800c😀');
  expect(titles()).toContain('a\ufffdb\ufffdc😀');
});

test('a deleted note can be restored for as long as the setting says', async () => {
  const { id: settings, settings: fields } = running.host.report().settings.find(({ plugin }) => plugin === 'notes')!;
  await running.host.setSetting(settings, fields.find(({ key }) => key.endsWith('keepDeletedDays'))!.key, 2);
  const [old, recent] = [notes.add('Old'), notes.add('Recent')];
  running.bean('notes:noteMapper').setDeleted(old, new Date(Date.now() - 3 * 86_400_000));
  notes.delete(recent);
  expect(titles()).not.toContain('Recent');
  expect([await run('restoreLastDeleted'), await run('restoreLastDeleted')]).toEqual(['Restored "Recent".', 'There is no deleted note.']);
  expect(titles()).toContain('Recent');
});

function deletedDaysAgo(days: number): string {
  const id = notes.add(`${days} days`);
  running.bean('notes:noteMapper').setDeleted(id, new Date(Date.now() - days * 86_400_000));
  return id;
}

test('a note whose days are over cannot be restored, though nothing was deleted since', async () => {
  await running.host.setSetting('notes:notesSettings', 'keepDeletedDays', 5);
  expect(notes.restore(deletedDaysAgo(6))).toBe(false);
  deletedDaysAgo(4);
  await running.host.setSetting('notes:notesSettings', 'keepDeletedDays', 3);
  expect(await run('restoreLastDeleted')).toBe('There is no deleted note.');
});

test('opening the page erases the notes whose days are over, and no others', async () => {
  await running.host.setSetting('notes:notesSettings', 'keepDeletedDays', 5);
  const [expired, kept] = [deletedDaysAgo(6), deletedDaysAgo(4)];
  running.bean('notes:notesPage').read();
  expect(running.bean('notes:noteMapper').find(expired)).toBeUndefined();
  expect(notes.restore(kept)).toBe(true);
});

test('the database of version 1.0.0 opens whole', async () => {
  const released = await RunningHost.start({
    'notes.ts': `${IMPORTS}
      @MapperScan({ migrations: [\`CREATE TABLE note (id TEXT PRIMARY KEY NOT NULL, title TEXT NOT NULL, body TEXT NOT NULL,
        created_at TEXT NOT NULL, updated_at TEXT NOT NULL, deleted_at TEXT)\`] }) export class Config {}
      @Mapper() export abstract class Rows {
        @Insert("INSERT INTO note VALUES (#{id}, #{id}, 'text', #{time}, #{time}, #{deleted})")
        abstract add: (id: string, time: Date, deleted: Date | null) => void;
      }`,
  });
  const { home } = released.host;
  const time = new Date('2020-01-01');
  released.bean('notes:rows').add('Kept', time, null);
  released.bean('notes:rows').add('Deleted', time, new Date());
  await released.host.close();
  rmSync(join(home, 'plugins/notes.ts'));

  const current = await RunningHost.start({}, { home });
  await current.host.runCommand('notes:notesCommands#restoreLastDeleted');
  expect(current.bean('notes:notesPage').read().notes)
    .toEqual(['Kept', 'Deleted'].map((id) => ({ id, title: id, body: 'text', createdAt: time, updatedAt: time })));
});
