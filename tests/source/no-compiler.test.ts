import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { HostReport } from '../../main/host/report';
import { listProblems } from '../../renderer/screens/problems/list-problems';
import { runCli, TestHome, type CliResult } from '../support/cli';
import { scratch } from '../support/scratch';

const service = (name: string): string => `import { Service } from 'beanhost';\n@Service() export class ${name} {}`;

const folder = scratch({
  'damaged.node': 'This is no binary.',
  'refuse.cjs': `const { dlopen } = process;
    process.dlopen = (module, file, ...rest) => dlopen(module, /swc/.test(file) ? __dirname + '/damaged.node' : file, ...rest);`,
});

describe.each([
  ['its own binary is damaged', { NODE_OPTIONS: `--require ${JSON.stringify(join(folder, 'refuse.cjs'))}` }],
  ['SWC_BINARY_PATH names a damaged one', { SWC_BINARY_PATH: join(folder, 'damaged.node') }],
])('when SWC cannot load because %s', (_, env) => {
  test('a plugin has one problem, which gives the cause and blames no file, and the next start is sound', async () => {
    const home = new TestHome({ 'many/a.ts': service('A'), 'many/b.ts': service('B'), 'many/c.js': 'export const c = 1;' });
    const { stdout } = await runCli(['check', '--json', '--no-bundled', '--home', home.path], { env });
    const [{ problem }] = (JSON.parse(stdout) as HostReport).plugins;
    expect(problem?.message).toMatch(/^\[compiler-unavailable\] The compiler, SWC, cannot be loaded .*damaged\.node.*\nFix: .*$/);
    expect((await home.check()).states).toEqual({ many: 'active' });
  });
});

describe('when SWC cannot load and there are several plugins', () => {
  const causesIn = (text: string): number => text.split('The compiler, SWC, cannot be loaded').length - 1;
  async function run(...args: string[]): Promise<CliResult & { log: string }> {
    const home = new TestHome({ 'a.ts': service('A'), 'b.ts': service('B'), 'c.ts': service('C') });
    const env = { SWC_BINARY_PATH: join(folder, 'damaged.node') };
    const result = await runCli([...args, '--no-bundled', '--home', home.path], { env });
    return { ...result, log: readFileSync(join(home.path, 'logs/beanhost.log'), 'utf8') };
  }

  test('check and the log give the cause once, and name each plugin', async () => {
    const { stdout, log } = await run('check');
    expect(stdout).toContain('a, b, c failed:\n[compiler-unavailable]');
    expect(causesIn(stdout)).toBe(1);
    expect(log).toContain('[c] [compiler-unavailable] The same problem as "a".');
    expect(causesIn(log)).toBe(1);
  });

  test('call points from the later plugins to the first', async () => {
    expect((await run('call', 'x', 'y')).stderr).toContain('Not started (c): [compiler-unavailable] The same problem as "a".');
  });

  test('each plugin has failed with that code, and the window lists one problem', async () => {
    const report = JSON.parse((await run('check', '--json')).stdout) as HostReport;
    expect(report.plugins).toMatchObject(Array(3).fill({ state: 'failed', problem: { code: 'compiler-unavailable' } }));
    expect(listProblems(report)).toMatchObject([{ plugin: 'a', sharedWith: ['b', 'c'] }]);
  });
});
