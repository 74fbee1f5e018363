import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { HostReport } from '../../main/host/report';
import { runCli, TestHome } from '../support/cli';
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
