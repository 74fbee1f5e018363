import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, TestHome } from '../support/cli';
import { scratch, writeFiles } from '../support/scratch';

const TSC = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin', 'tsc');

function node(cwd: string, ...args: string[]): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve) =>
    execFile(process.execPath, args, { cwd }, (error, out, err) => resolve({ ok: !error, output: out + err })),
  );
}

test.each(['command', 'view', 'mapper', 'post-processor'])(
  'the %s template type-checks, passes its test and starts',
  async (template) => {
    const cwd = join(scratch({ "an author's #1/.keep": '' }), "an author's #1");
    expect(await runCli(['create', 'my-plugin', '--template', template], { cwd })).toMatchObject({ code: 0, stderr: '' });
    const folder = join(cwd, 'my-plugin');
    expect(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).scripts.test).toBe('node --test');
    const [types, tests, report] = await Promise.all([
      node(folder, TSC),
      node(folder, '--test'),
      new TestHome({}, { bundled: true }).check('--plugins', folder),
    ]);
    expect(types).toEqual({ ok: true, output: '' });
    expect(tests).toEqual({ ok: true, output: expect.stringMatching(/pass 1\b/) });
    expect(report).toMatchObject({ code: 0, warnings: [] });
    expect(report.plugin('my-plugin')).toMatchObject({ state: 'active', lazy: true, displayName: 'My plugin' });
  },
);

test('the types are real: a wrong use of beanhost or of a bundled plugin is an error', async () => {
  const cwd = scratch();
  await runCli(['create', '@acme/rows', '-t', 'mapper'], { cwd });
  writeFiles(cwd, {
    'rows/src/wrong.ts': "import { Scope } from 'beanhost';\nimport { Select } from 'sql-mapper';\nScope(1);\nSelect(1);\n",
    'rows/src/jobs.ts': "import { Scheduled } from 'scheduler';\nimport type { Note } from 'notes';\nScheduled(1);\nlet a: Note = 1;\n",
    'rows/node_modules/scheduler/index.d.ts': 'export declare function unstable_now(): number;',
  });
  expect((await node(join(cwd, 'rows'), TSC)).output.match(/^\S+\(\d+/gm)).toEqual([
    'src/jobs.ts(3', 'src/jobs.ts(4', 'src/wrong.ts(3', 'src/wrong.ts(4',
  ]);
});

test('a wrong template or name, or a folder that is in use, is refused and nothing is written', async () => {
  const cwd = scratch({ 'taken/mine.txt': 'mine' });
  const results = await Promise.all(
    [['a', '--template', 'veiw'], ['a:b'], ['taken']].map((args) => runCli(['create', ...args], { cwd })),
  );
  expect(results).toMatchObject([
    { code: 2, stderr: expect.stringContaining('Did you mean "view"?') },
    { code: 2, stderr: expect.stringContaining('it holds ":"') },
    { code: 1, stderr: expect.stringContaining('[name-taken]') },
  ]);
  expect(readdirSync(cwd, { recursive: true })).toEqual(['taken', join('taken', 'mine.txt')]);
});
