import { beforeAll, expect, test } from 'vitest';
import { RunningHost } from './running-host';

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
