import { parse, stringify } from 'devalue';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ContainerError } from '../../container/base/errors/errors';
import { copyForWindow, toWireError } from '../../main/workbench/crossing';
import { assertSendable } from '../../renderer/view/arguments';

test('plain data arrives unchanged, by a message port and by a socket alike', () => {
  const key = fc.string().filter((text) => text !== '__proto__');
  const data = fc.anything({ key, withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true });
  fc.assert(fc.property(data, (value) => {
    assertSendable(value, 'arguments');
    const copy = copyForWindow(value, 'result');
    expect(structuredClone(copy)).toEqual(value);
    expect(parse(stringify(copy))).toEqual(value);
  }), { seed: 7, numRuns: 300 });
});

test('an instance crosses as its fields, and a cycle stays a cycle', () => {
  class Note {
    title = 'a';
    self = this;
    save() {}
  }
  const copy = parse(stringify(copyForWindow(new Note(), 'result')));
  expect(Object.keys(copy)).toEqual(['title', 'self']);
  expect(copy.self).toBe(copy);
});

test('bytes cross without the rest of the buffer that they were cut from', () => {
  const copy = copyForWindow(Buffer.from('secret, public').subarray(8), 'result') as Uint8Array;
  expect(Buffer.from(copy.buffer).toString()).toBe('public');
});

test.each([
  [{ rows: [1, { open() {} }] }, 'result.rows[1].open is a function'],
  [{ 'a b': Symbol() }, 'result["a b"] is a symbol'],
  [new Map([['k', new Set([Promise.resolve()])]]), "result.get('k')[0] is of type Promise"],
  [{ cache: new WeakMap() }, 'result.cache is of type WeakMap'],
  [JSON.parse('{"__proto__":1}'), 'result.__proto__ is a reserved name'],
  [JSON.parse('['.repeat(5000) + ']'.repeat(5000)), 'nested more than 100 deep'],
].map(([value, message]) => ({ value, message })))('what cannot cross is named: $message', ({ value, message }) => {
  expect(() => copyForWindow(value, 'result')).toThrow(message);
});

test('an error keeps its code, its causes and its problem', () => {
  const cause = Object.assign(new RangeError('too big'), { code: 'E_BIG', cause: 'because' });
  expect(toWireError(new ContainerError({ code: 'outer', summary: 'It failed.' }, { cause }))).toEqual({
    name: 'ContainerError',
    message: '[outer] It failed.',
    code: 'outer',
    problem: { code: 'outer', summary: 'It failed.', message: '[outer] It failed.' },
    cause: { name: 'RangeError', message: 'too big', code: 'E_BIG', cause: { name: 'Error', message: 'because' } },
  });
});

test('anything thrown becomes an error: null, a circle of causes, a getter that throws', () => {
  const circular = new Error('again');
  circular.cause = circular;
  expect(toWireError(null).message).toBe('null');
  expect(JSON.stringify(toWireError(circular)).match(/again/g)).toHaveLength(11);
  expect(toWireError({ get message() { throw new Error('no'); } }).message).toContain('Getter');
});
