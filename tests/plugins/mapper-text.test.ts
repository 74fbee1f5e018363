import { expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { IMPORTS } from './running-host';

// In a process of its own, which libsql would abort.
test('text that a query makes is read if it is UTF-8, and else is an error that names the column', async () => {
  const home = new TestHome({
    'text.ts': `${IMPORTS} @Configuration() @MapperScan() export class Config {}
      @Mapper() export abstract class Texts {
        @Select('SELECT CAST(#{bytes} AS TEXT) AS made') abstract cast: (bytes: Uint8Array) => string;
        @Select('SELECT char(#{point}) AS made') abstract char: (point: number) => string;
        @Select("SELECT #{json} ->> 0 AS made") abstract arrow: (json: string) => string[];
        @Select('SELECT value FROM json_each(#{json}) WHERE key IN (#{keys}) ORDER BY key DESC')
        abstract each: (json: string, keys: number[]) => { value: unknown }[];
      }
      @Service() export class Probe {
        constructor(private readonly texts: Texts) {}
        sound() { return [this.texts.cast(Buffer.from('é😀')), this.texts.each('["41", 1.5, null, "", 7]', [0, 1, 2, 3])]; }
        broken() {
          return [() => this.texts.cast(Uint8Array.of(255)), () => this.texts.char(0xd800),
            () => this.texts.arrow(JSON.stringify(['😀'[0]]))]
            .map((read) => { try { return read(); } catch (error) { return error.problem.summary; } });
        }
      }`,
  }, { bundled: true });
  expect(await home.call('probe', 'sound')).toEqual(['é😀', [{ value: '' }, { value: null }, { value: 1.5 }, { value: '41' }]]);
  expect(await home.call('probe', 'broken'))
    .toEqual(['cast', 'char', 'arrow'].map((name) => `Texts.${name} got text that is not valid UTF-8 in "made".`));
});
