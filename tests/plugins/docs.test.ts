import { expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { docFiles } from '../support/docs';
import { RunningHost } from './running-host';

test('the example of docs/sql-mapper.md gives the results that the page shows, across restarts', async () => {
  const home = new TestHome(docFiles('docs/sql-mapper.md'), { bundled: true });
  expect(await home.call('tasks:tasks', 'addAll', ['Write', 'Review'])).toEqual([1, 2]);
  expect(await home.call('tasks:taskMapper', 'finish', [2])).toBe(1);
  expect(await home.call('tasks:taskMapper', 'find', 2)).toEqual({ id: 2, title: 'Review', isDone: true });
});

test('the longer queries of docs/sql-mapper.md give the results that the page shows', async () => {
  const library = (await RunningHost.start(docFiles('docs/sql-mapper.md'))).bean('library:library');
  const book = { title: 'Tides', price: { cents: 900 }, tags: ['sea'] };
  expect(library.addAuthors(['Ada', 'Bo'])).toEqual([1, 2]);
  expect(library.addBooks(1, [book])).toBe(1);
  expect(library.search({ word: 'id' })).toEqual([book]);
  expect(library.authors()).toEqual([{ name: 'Ada', books: [{ title: 'Tides', tags: ['sea'] }] }, { name: 'Bo', books: [] }]);
});

test('the example of docs/scheduler.md runs on the schedule that a property gives it', async () => {
  const { host } = await RunningHost.start(docFiles('docs/scheduler.md'), { properties: { 'reminders.standUp': '* * * * * *' } });
  await expect.poll(() => host.events(), { timeout: 10_000 })
    .toContainEqual(expect.objectContaining({ type: 'log', plugin: 'reminders', message: 'Time for the stand-up' }));
});

test('the @MapperScan of docs/extend-the-registry.md adds a working bean, and a mistake fails only its user', async () => {
  const files = docFiles('docs/extend-the-registry.md');
  const home = new TestHome({ ...files, 'no-data/index.ts': files['planets/index.ts'] });
  expect(await home.call('planets:sky', 'moonless')).toEqual(['Venus', 'Mercury']);
  const { states, beans, plugin } = await home.check();
  expect(states).toEqual({ 'json-mapper': 'active', planets: 'active', 'no-data': 'failed' });
  expect(beans.find(({ name }) => name === 'planets:planetMapper')?.registeredBy).toBe('planets:mapperProcessor');
  expect(plugin('no-data').problem).toMatchObject({ code: 'missing-data', position: { line: 8 } });
});
