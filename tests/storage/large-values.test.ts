import { readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ValuesFile } from '../../main/host/storage/values-file';
import { scratch } from '../support/scratch';

const BALLAST = 'é'.repeat(20_000);

function large(): { folder: string; file: string; values: ValuesFile; told: string[]; another: () => ValuesFile } {
  const folder = scratch();
  const told: string[] = [];
  const another = (): ValuesFile => new ValuesFile(folder, ({ code }) => void told.push(code));
  const values = another();
  values.set('ballast', BALLAST);
  return { folder, file: join(folder, 'values.json'), values, told, another };
}

const stored = (file: string): any => JSON.parse(readFileSync(file, 'utf8'));

test('a large file is added to, not written anew, and stays JSON of format 1 with a good copy', () => {
  const { file, values } = large();
  const { ino } = statSync(file);
  values.set('a', { list: [1] });
  expect(statSync(file).ino).toBe(ino);
  values.update<number>('b', (count = 0) => count + 1);
  values.set('a', 'later');
  expect(stored(file)).toMatchObject({ version: 1, values: { ballast: BALLAST, a: 'later', b: 1 } });
  expect(readFileSync(`${file}.last-good`, 'utf8')).toBe(readFileSync(file, 'utf8'));
});

test('replaced values do not pile up', () => {
  const { file, values } = large();
  for (let n = 0; n < 10; n++) values.set('ballast', `${BALLAST}${n}`);
  expect(statSync(file).size).toBeLessThan(4 * Buffer.byteLength(BALLAST));
});

test('an addition that was torn loses nothing that was stored before it', () => {
  const { file, values, told, another } = large();
  values.set('a', 1);
  truncateSync(file, statSync(file).size - 5);
  expect([another().get('a'), told]).toEqual([1, ['damaged-file']]);
});

test('a good copy that has gone is made again', () => {
  const { file, values } = large();
  rmSync(`${file}.last-good`);
  values.set('a', 1);
  expect(stored(`${file}.last-good`).values.a).toBe(1);
});

test('a writer that loses its lock adds its change to that of the other', () => {
  const { folder, file, values, another } = large();
  values.update('mine', () => {
    const lock = join(folder, '.values.json.lock');
    rmSync(join(lock, readdirSync(lock)[0]), { recursive: true });
    another().set('theirs', 1);
    return 2;
  });
  expect(stored(file).values).toMatchObject({ theirs: 1, mine: 2 });
});

test('two writers, and one that knows only whole files, always agree', () => {
  const key = fc.constantFrom('a', 'b', '7', '__proto__', 'stamp', '"\n');
  const step = fc.tuple(fc.constantFrom(0, 0, 0, 0, 1, 2), key, fc.constantFrom<unknown>(undefined, null, 1, 2, '}\n', { a: [] }));
  fc.assert(fc.property(fc.array(step, { minLength: 20, maxLength: 30 }), (steps) => {
    const { file, values, told, another } = large();
    const writers = [values, another()];
    const model = new Map<string, unknown>([['ballast', BALLAST]]);
    for (const [who, name, value] of steps) {
      if (value === undefined) model.delete(name);
      else model.set(name, value);
      if (writers[who]) writers[who].set(name, value);
      else writeFileSync(file, JSON.stringify({ version: 1, values: { ...stored(file).values, [name]: value } }));
      for (const writer of writers) expect(new Map(writer.keys().map((each) => [each, writer.get(each)]))).toEqual(model);
      expect(new Map(Object.entries(stored(file).values))).toEqual(model);
    }
    expect(told).toEqual([]);
  }), { seed: 1, numRuns: 5 });
});
