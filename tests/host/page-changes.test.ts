import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { HostEvent } from 'beanhost/host';
import { describe, expect, test } from 'vitest';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { makeHost, manifest, source, type TestHost } from './plugins';

// The pages lie beside the code, so the scan reads their scripts too.
const BOARD: Files = {
  'package.json': manifest('board'),
  'board.ts': source(`
    import { limit } from './shared';
    import type { Card } from './card';
    @View({ page: 'board.html' }) export class BoardView {}
    @Component() export class Board {
      readonly printStyles = 'print.css';
      @Expose() cards(): Card[] { return Array(limit).fill({}); }
      @Expose() load(name: string) { return require('./' + name).value; }
    }`),
  'shared.ts': 'export const limit = 1;',
  'card.ts': 'export interface Card {}',
  'board.html': `<link rel=stylesheet href=board.css><link rel="stylesheet" href="./print.css?v=2"><img src="my%20logo.svg">
    <img src="photo.png"><script type="module" src="./main.ts"></script>`,
  'board.css': `@import 'styles/colors.css'; body { background: url(paper.svg) }`,
  'styles/colors.css': 'a { color: red }',
  'print.css': 'a { color: black }',
  'widget.css': `@import url("widget-base.css");`,
  'widget-base.css': 'b {}',
  'unused.css': 'a {}',
  'my logo.svg': '<svg/>',
  'paper.svg': '<svg/>',
  'photo.png': 'one',
  'unused.png': 'one',
  'main.ts': `import { bean } from 'beanhost/view';
    import type { Board } from './board';
    import type { Card } from './card';
    import { limit } from './shared';
    import { draw } from './parts';
    import './late.js';
    import './offered';
    draw(bean<Board>('board'), limit, fetch('./package.json'), new URL('./widget.css', import.meta.url));`,
  'parts/index.ts': 'export function draw(...all: unknown[]): void {}',
  'late.ts': 'export const value = 1;',
  'offered.ts': 'export interface Offered {}',
};
const READER = source(`import type { Offered } from 'board/offered'; @Component() export class Reader { offered?: Offered; }`);

type Outcome = 'styles' | 'page' | 'plugin';
interface Watched extends TestHost {
  readonly board: string;
  /** What the host makes of that work. */
  outcomeOf(work: () => void): Promise<Outcome>;
}

async function watchBoard({ linked = false } = {}): Promise<Watched> {
  const made = makeHost({ 'reader.ts': READER }, { watch: true });
  const board = linked ? scratch() : join(made.folder, 'board');
  writeFiles(board, BOARD);
  if (linked) symlinkSync(board, join(made.folder, 'board'), 'junction');
  await made.host.start();
  expect(made.states()).toEqual({ board: 'active', reader: 'active' });
  const outcomeOf = (work: () => void): Promise<Outcome> => new Promise((resolve) => {
    const stop = made.host.onEvent((event: HostEvent) => {
      if (event.type === 'views.changed') resolve(event.stylesOnly ? 'styles' : 'page');
      else if (event.type === 'context.refreshed') resolve('plugin');
      else return;
      stop();
    });
    work();
  });
  return { ...made, board, outcomeOf };
}

const edited = (...names: string[]): Files => Object.fromEntries(names.map((name) => [name, `${BOARD[name]}\n`]));

describe('a change in a plugin with a view', () => {
  test.each<[string, Outcome, Files]>([
    ['a linked style sheet', 'styles', edited('board.css')],
    ['an imported style sheet', 'styles', edited('styles/colors.css')],
    ['a style sheet that a script loads', 'page', edited('widget-base.css')],
    ['the HTML', 'page', edited('board.html')],
    ['a script', 'page', edited('main.ts')],
    ['a script that another imports, and a style sheet', 'page', edited('parts/index.ts', 'board.css')],
    ['a new script that the page now imports', 'page', { 'new.ts': 'export {};', 'parts/index.ts': `export * from '../new';` }],
    ['a drawing in the HTML', 'page', edited('my logo.svg')],
    ['a drawing in a style sheet', 'page', edited('paper.svg')],
    ['a photo', 'page', edited('photo.png')],
    ['code that the page takes types from', 'plugin', edited('board.ts')],
    ['a module that both sides run', 'plugin', edited('shared.ts')],
    ['types that both sides use', 'plugin', edited('card.ts')],
    ['types that another plugin uses', 'plugin', edited('offered.ts')],
    ['a style sheet that the code names', 'plugin', edited('print.css')],
    ['a style sheet that no page loads', 'plugin', edited('unused.css')],
    ['the manifest, though the page reads it', 'plugin', edited('package.json')],
    ['a style sheet and code', 'plugin', edited('board.css', 'shared.ts')],
    ['a script that gains a bean', 'plugin', { 'late.ts': source('@Component() export class Late {}') }],
    ['a script that comes to import a plugin', 'plugin', { 'late.ts': `import type { Reader } from 'reader'; export type R = Reader;` }],
    ['a scanned script that no longer parses', 'plugin', { 'late.ts': 'export const = ;' }],
  ])('%s: %s', async (_, outcome, files) => {
    const { board, outcomeOf } = await watchBoard();
    expect(await outcomeOf(() => writeFiles(board, files))).toBe(outcome);
  });

  test("a page's script that the host has come to run is the plugin's", async () => {
    const { host, board, outcomeOf } = await watchBoard();
    expect(await outcomeOf(() => writeFiles(board, { 'late.ts': 'export const value = 2;' }))).toBe('page');
    expect(await host.callExposed('board', 'board', 'load', ['late'])).toBe(2);
    expect(await outcomeOf(() => writeFiles(board, { 'late.ts': 'export const value = 3;' }))).toBe('plugin');
    expect(await host.callExposed('board', 'board', 'load', ['late'])).toBe(3);
  });

  test.each(['cold', 'warm'])("after a %s start, a plugin that comes to import a page's script gets its latest text", async (start) => {
    const { host, folder, board, outcomeOf } = await watchBoard();
    if (start === 'warm') await host.reload();
    expect(await outcomeOf(() => writeFiles(board, { 'late.ts': 'export class Late { value = 2; }' }))).toBe('page');
    const reader = source(`import { Late } from 'board/late';
      @Component() export class Reader { @Expose() read() { return new Late().value; } }`);
    await outcomeOf(() => writeFiles(folder, { 'reader.ts': reader }));
    expect(await host.callExposed('reader', 'reader', 'read', [])).toBe(2);
  });

  test("a page's script that a processor has made a bean of is the plugin's", async () => {
    const { host, board, outcomeOf } = await watchBoard();
    await outcomeOf(() => writeFiles(board, {
      'late.ts': 'export class Late {}',
      'scan.ts': source(`import { ComponentScan } from 'beanhost';
        @Configuration() @Lazy() @ComponentScan({ lazyInit: true, includeFilters: [{ regex: /Late/ }] }) export class Scan {}`),
    }));
    expect(host.report().beans.find(({ name }) => name === 'board:late')).toMatchObject({ created: false });
    expect(await outcomeOf(() => writeFiles(board, { 'late.ts': 'export class Late { value = 2; }' }))).toBe('plugin');
  });

  test('a style sheet may go, but without its HTML the plugin fails', async () => {
    const { board, outcomeOf, states } = await watchBoard();
    expect(await outcomeOf(() => rmSync(join(board, 'styles/colors.css')))).toBe('styles');
    expect(await outcomeOf(() => rmSync(join(board, 'board.html')))).toBe('plugin');
    expect(states().board).toBe('failed');
  });

  test('a linked plugin has page changes too', async () => {
    const { board, outcomeOf } = await watchBoard({ linked: true });
    expect(await outcomeOf(() => writeFiles(board, edited('main.ts')))).toBe('page');
    expect(await outcomeOf(() => writeFiles(board, edited('shared.ts')))).toBe('plugin');
  });

  test('a page that is saved over and over makes no bean again, and is no loop of restarts', async () => {
    const { host, board, outcomeOf } = await watchBoard();
    const { seq } = host.report();
    writeFiles(board, edited('unused.png'));
    for (let save = 0; save < 20; save++) await outcomeOf(() => writeFiles(board, { 'board.html': `<p>${save}` }));
    expect(host.events().filter((event) => event.seq > seq).map(({ type }) => type)).toEqual(Array(20).fill('views.changed'));
  });
});
