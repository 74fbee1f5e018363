import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { source } from '../host/plugins';
import { CLI, TestHome } from '../support/cli';
import { writeFiles } from '../support/scratch';

const FILES = {
  'p/node_modules/awaiting/index.mjs': 'export const word = await Promise.resolve("awaited");',
  'p/tool.ts': source(`@Component() export class Tool {
    async word() { return (await import('awaiting')).word; }
    isOneCopy() { return require('shared').Component === Component; }
  }`),
};
const codeOf = (home: TestHome): string => join(home.path, 'cache', 'host-call.code');

describe.concurrent("the command line's own compiled code", () => {
  test('is kept after the first start, and then only read; Node can still import for it', async ({ expect }) => {
    const home = new TestHome(FILES);
    expect(await home.call('tool', 'word')).toBe('awaited');
    const { ino } = statSync(codeOf(home));
    expect([await home.call('tool', 'word'), statSync(codeOf(home)).ino]).toEqual(['awaited', ino]);
  });

  test('is the copy that a library gets from Node', async ({ expect }) => {
    const home = new TestHome(FILES);
    writeFiles(home.path, { 'node_modules/shared/index.js': `module.exports = require(${JSON.stringify(join(CLI, '..', 'index.js'))});` });
    expect([await home.call('tool', 'isOneCopy'), await home.call('tool', 'isOneCopy')]).toEqual([true, true]);
  });

  test.for([
    ['cut short', (bytes: Buffer) => bytes.subarray(0, bytes.length >> 1)],
    ['with a stretch of zeros', (bytes: Buffer) => bytes.fill(0, 100_000, 104_096)],
    ['empty', () => Buffer.alloc(0)],
  ] as const)('%s changes no result, and is repaired', async ([, damage], { expect }) => {
    const home = new TestHome(FILES);
    await home.call('tool', 'word');
    const damaged = damage(readFileSync(codeOf(home)));
    writeFileSync(codeOf(home), damaged);
    expect(await home.call('tool', 'word')).toBe('awaited');
    expect(readFileSync(codeOf(home)).equals(damaged)).toBe(false);
  });

  test('is not written by a command that starts nothing', async ({ expect }) => {
    const home = new TestHome(FILES);
    await home.check();
    expect([(await home.run('call', '--help')).code, (await home.run('call')).code, existsSync(codeOf(home))]).toEqual([0, 2, false]);
  });
});
