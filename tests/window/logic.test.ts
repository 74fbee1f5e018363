// The parts of the window that need no page.
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import type { HostEvent, HostEventData, HostReport, InstallPreview, Push, Transport } from '../../main/workbench/protocol';
import { rank } from '../../renderer/commands/rank';
import { rowOffsets, rowsToRender } from '../../renderer/components/row-geometry';
import { isCovered, pluginsOf, withoutBrought } from '../../renderer/install/plan';
import { layOut, type Box } from '../../renderer/screens/graph/layered-layout';
import { HostConnection } from '../../renderer/client/host-connection';
import { fuzzyMatch } from '../../renderer/text/fuzzy';
import { shortPath } from '../../renderer/text/paths';

const SEEDED = { seed: 5, numRuns: 60 };

describe('a confirmation', () => {
  const preview = (id: string, more: Partial<InstallPreview> = {}): InstallPreview =>
    ({ id, displayName: id, version: '2.0.0', description: undefined, replaces: '1.0.0', ...more });
  const base = preview('base');
  const [left, right] = [preview('left', { alongside: [base] }), preview('right', { alongside: [base] })];

  test('lists a plugin once, however many bring it along', () => {
    expect(withoutBrought([base, left, right])).toEqual([left, right]);
    expect(pluginsOf([left, right]).map(({ id }) => id)).toEqual(['left', 'base', 'right']);
  });

  test('keeps one of two updates that bring each other along', () => {
    expect(withoutBrought([preview('base', { alongside: [preview('left')] }), left])).toEqual([left]);
  });

  test('covers no further plugin, other version or new caution', () => {
    expect(isCovered(preview('right'), [left, right])).toBe(true);
    const caution = { code: 'downgrade', summary: 'It is older.' };
    for (const other of [left, preview('base', { version: '2.0.1' }), preview('base', { cautions: [caution] })]) {
      expect(isCovered(other, [base])).toBe(false);
    }
  });
});

describe('fuzzy search', () => {
  const order = (query: string, ...titles: string[]): string[] =>
    rank(
      titles.map((title) => ({ title, source: 'notes' })),
      query,
    ).map(({ entry }) => entry.title);

  test('the starts of words and runs of letters come first', () => {
    expect(order('cb', 'Scribble', 'Count bookmarks', 'Quit')).toEqual(['Count bookmarks', 'Scribble']);
    expect(order('set', 'Show every tag', 'Reset', 'Settings')[0]).toBe('Settings');
  });

  test("case and accents do not count, and the plugin's name may help", () => {
    expect(order('RESUME', 'Résumé')).toEqual(['Résumé']);
    expect(order('notes exp', 'Export', 'Delete')).toEqual(['Export']);
  });

  test('any letters taken from a title in order find it, at places that hold them', () => {
    const picks = fc.array(fc.tuple(fc.constantFrom(...'abAB-(*'), fc.boolean()), { maxLength: 30 });
    fc.assert(
      fc.property(picks, (letters) => {
        const title = letters.map(([letter]) => letter).join('');
        const query = letters.flatMap(([letter, picked]) => (picked ? letter.toLowerCase() : [])).join('');
        const { positions } = fuzzyMatch(query, title)!;
        expect(positions.map((index) => title[index].toLowerCase()).join('')).toBe(query);
        expect(positions).toEqual([...new Set(positions)].sort((a, b) => a - b));
        expect(fuzzyMatch(`${query}z`, title)).toBeUndefined();
      }),
      SEEDED,
    );
  });
});

test('the rows that are rendered cover the viewport, wherever it is', () => {
  const heights = fc.array(fc.constantFrom(28, 56, 94), { minLength: 401, maxLength: 900 });
  fc.assert(
    fc.property(heights, fc.nat(60_000), (rows, top) => {
      const offsets = rowOffsets(rows, (height) => height);
      const { first, end } = rowsToRender(offsets, top, 700);
      expect(offsets[first]).toBeLessThanOrEqual(Math.min(top, offsets.at(-1)! - 700));
      expect(offsets[end]).toBeGreaterThanOrEqual(Math.min(top + 700, offsets.at(-1)!));
      expect(end - first).toBeLessThan(50);
    }),
    SEEDED,
  );
});

test('no two boxes of a graph overlap, also with cycles and awkward names', () => {
  const ids = ['constructor', '__proto__', 'toString', ...'abcdefghijkl'];
  const edges = fc.array(fc.record({ from: fc.constantFrom(...ids), to: fc.constantFrom(...ids) }), { maxLength: 30 });
  const overlap = (a: Box, b: Box): boolean =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  fc.assert(
    fc.property(edges, (links) => {
      const sizes = new Map(ids.map((id, index) => [id, { width: 100 + 30 * (index % 4), height: 30 + 40 * (index % 3) }]));
      const boxes = [
        ...layOut(
          sizes,
          links.filter(({ from, to }) => from !== to),
          10,
        ).boxes.values(),
      ];
      expect(boxes.filter(({ x, y }) => Number.isFinite(x + y))).toHaveLength(ids.length);
      expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
    }),
    SEEDED,
  );
});

test.each([
  ['/h/plugins/a/src/x.ts', '/h/plugins/a', 'a/src/x.ts'],
  ['C:\\h\\plugins\\a.ts', 'C:\\h\\plugins\\a.ts', 'a.ts'],
  ['/h/cache/1/x.ts', '/h/plugins/a.zip', 'cache/1/x.ts'],
  ['/other/ab/x.ts', '/other/a', '/other/ab/x.ts'],
])('%s, beside the plugin %s, is shown as %s', (file, path, shown) => {
  expect(shortPath(file, { home: '/h', pluginFolders: [], plugins: [{ path }] as never })).toBe(shown);
});

describe('the connection', () => {
  afterEach(() => void vi.useRealTimers());

  function line() {
    const asked: string[] = [];
    const events: HostEvent[] = [];
    let push!: (message: Push) => void;
    const views: string[] = [];
    const report = () => ({ seq: events.length, status: 'running', beans: [], views: [...views] }) as unknown as HostReport;
    const request = async (method: string) => {
      asked.push(method);
      return { ok: true, value: method === 'connect' ? { report: report(), events: [...events] } : report() };
    };
    const connection = new HostConnection({ request, onPush: (listener) => ((push = listener), () => {}) } as Transport);
    const emit = (data: HostEventData): void => {
      events.push({ ...data, seq: events.length + 1, time: 0 });
      push({ kind: 'events', events: events.slice(-1) });
    };
    return { connection, asked, emit, views };
  }
  const log: HostEventData = { type: 'log', plugin: null, level: 'info', message: '' };
  const change: HostEventData = { type: 'settings.changed', plugin: null, id: 'a', key: 'b' };

  test('keeps an event that overtakes the snapshot, once', async () => {
    const { connection, emit } = line();
    emit(log);
    const connecting = connection.connect();
    emit(log);
    await connecting;
    emit(log);
    expect(connection.events.value.map(({ seq }) => seq)).toEqual([1, 2, 3]);
  });

  test('follows a restart and counts it once, however long the old context takes to close', async () => {
    vi.useFakeTimers();
    const { connection, emit } = line();
    await connection.connect();
    emit({ type: 'context.closing' });
    await vi.runAllTimersAsync();
    expect([connection.generation.value, connection.progress.value]).toEqual([1, { done: 0, total: 0 }]);
    emit({ type: 'plugin.scanned', plugin: 'a', ms: 1, done: 1, total: 3 });
    expect(connection.progress.value).toEqual({ done: 1, total: 3 });
    emit({ type: 'context.refreshed' });
    await vi.runAllTimersAsync();
    expect([connection.generation.value, connection.progress.value]).toEqual([2, undefined]);
  });

  test('keeps the views through a live change, and does not count it as a restart', async () => {
    vi.useFakeTimers();
    const { connection, emit, views } = line();
    views.push('old');
    await connection.connect();
    emit({ type: 'context.refreshing', changed: ['a'] });
    emit({ type: 'plugin.scanned', plugin: 'a', ms: 1, done: 1, total: 2 });
    views.pop();
    await vi.runAllTimersAsync();
    expect(connection.changing.value).toEqual(['a']);
    expect(connection.progress.value).toBeUndefined();
    expect(connection.report.value).toMatchObject({ seq: 2, views: ['old'] });

    views.push('new');
    emit({ type: 'context.refreshed', changed: ['a'], remade: [], ms: 1 });
    await vi.runAllTimersAsync();
    expect(connection.changing.value).toBeUndefined();
    expect(connection.report.value!.views).toEqual(['new']);
    expect(connection.generation.value).toBe(1);
  });

  test('counts a live change that turns into a restart as one restart', async () => {
    vi.useFakeTimers();
    const { connection, emit } = line();
    await connection.connect();
    emit({ type: 'context.refreshing', changed: ['a'] });
    emit({ type: 'context.closing' });
    expect(connection.changing.value).toBeUndefined();
    emit({ type: 'context.closed' });
    emit({ type: 'context.refreshing', restart: 'it must' });
    emit({ type: 'context.refreshed', restart: 'it must' });
    await vi.runAllTimersAsync();
    expect(connection.generation.value).toBe(2);
    expect(connection.lastRefresh.value?.restart).toBe('it must');
  });

  test('asks for no report after logs, and for one after many changes', async () => {
    vi.useFakeTimers();
    const { connection, asked, emit } = line();
    await connection.connect();
    for (let n = 0; n < 6000; n++) emit(log);
    await vi.runAllTimersAsync();
    expect(asked).toEqual(['connect']);
    expect(connection.events.value).toHaveLength(5000);

    for (let n = 0; n < 100; n++) emit(change);
    await vi.runAllTimersAsync();
    expect(asked).toEqual(['connect', 'report']);
    expect(connection.report.value!.seq).toBe(6100);
  });
});
