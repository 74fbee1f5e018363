import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ledger } from '../../container/owners/ledger';
import { Owners } from '../../container/owners/owners';
import { HOSTED } from '../../container/owners/policy';
import { Revisable } from '../../container/owners/revisable';

const logging = (log: string[], name: string) => () => (log.push(`+${name}`), () => void log.push(`-${name}`));

test('closing a ledger takes back its changes and those of the ledgers within it, latest first', () => {
  const log: string[] = [];
  const plugin = new Ledger('p');
  plugin.change(logging(log, 'a'));
  new Ledger('p', plugin).change(logging(log, 'b'));
  plugin.change(logging(log, 'c'));
  plugin.close();
  expect(log).toEqual(['+a', '+b', '+c', '-c', '-b', '-a']);
});

test('a ledger within one that has closed refuses changes', () => {
  const log: string[] = [];
  const plugin = new Ledger('p');
  const bean = new Ledger('p', plugin);
  plugin.close();
  bean.change(logging(log, 'late'))();
  expect(log).toEqual([]);
});

test('a change that has been disposed of is forgotten by every ledger', () => {
  const plugin = new Ledger('p');
  new Ledger('p', plugin).change(logging([], 'a'))();
  expect(plugin.changes).toEqual([]);
});

test('resources are released latest first, with timers after the clean-ups that may need them', () => {
  const ledger = new Ledger('p');
  ledger.hold(() => 'first');
  ledger.hold(() => 'timer', { isLast: true });
  ledger.hold(() => (ledger.hold(() => 'added meanwhile'), 'second'));
  expect([...ledger.release()]).toEqual(['second', 'first', 'added meanwhile', 'timer']);
});

test('a resource that comes after the release is released at once', () => {
  const ledger = new Ledger('p');
  const log = [...ledger.release()];
  ledger.hold(() => log.push('released'));
  expect(log).toEqual(['released']);
});

test('a shared value is what the edits of the remaining owners would have made alone', () => {
  const edits = fc.array(fc.record({ author: fc.nat(3), key: fc.constantFrom('x', 'y'), value: fc.option(fc.nat(9)) }));
  fc.assert(fc.property(edits, fc.shuffledSubarray([0, 1, 2, 3]), (all, leaving) => {
    const owners = Object.assign(new Owners(), { policy: HOSTED });
    const ledgers = [0, 1, 2, 3].map((author) => new Ledger(String(author)));
    const editOf = ({ key, value }: (typeof all)[number]) => (list: string[]) =>
      [...(value === null ? [] : [key + value]), ...list.filter((item) => !item.startsWith(key))];
    const shared = new Revisable<string[]>([], () => owners);
    for (const edit of all) shared.editIn(ledgers[edit.author], editOf(edit), edit.key);
    for (const author of leaving) ledgers[author].close();
    const remaining = all.filter(({ author }) => !leaving.includes(author));
    expect(shared.value).toEqual(remaining.reduce((list, edit) => editOf(edit)(list), [] as string[]));
  }), { seed: 7, numRuns: 500 });
});
