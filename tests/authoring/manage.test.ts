import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test, vi } from 'vitest';
import { entriesOf, tgz } from '../discovery/archive-bytes';
import { greeter, inFolder } from '../discovery/found';
import { TestHome } from '../support/cli';
import { docFiles } from '../support/docs';
import { scratch, writeFiles } from '../support/scratch';

const version = (number: string, more: object = {}): Record<string, string> =>
  greeter({ name: 'g', version: number, ...more }, number);

/** A bean that runs `code` while its plugin starts. */
const atStart = (code: string): string =>
  `import { Service } from 'beanhost';\n@Service() export class Starter { constructor() { ${code} } }`;

describe.concurrent('the command line', () => {
  test('installs a plugin in place of its copies in any form, and keeps its data', async ({ expect }) => {
    const home = new TestHome({ 'g.ts': '', ...inFolder('download', version('1.0.0')) });
    writeFiles(home.path, { 'data/g/mine.txt': 'mine' });
    const source = join(scratch({ 'any name.TGZ': tgz(entriesOf(version('2.0.0'), 'package/')) }), 'any name.TGZ');
    expect(await home.run('install', source)).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringContaining('g 2.0.0, in place of 1.0.0'),
    });
    expect(readdirSync(home.plugins)).toEqual(['g.tgz']);
    expect(await home.call('g:greeter', 'hello')).toBe('2.0.0');
    expect(readdirSync(join(home.path, 'data/g'))).toEqual(['mine.txt']);
    expect(readdirSync(join(home.path, 'backups/g/1-1.0.0/code'))).toHaveLength(2);
  });

  test.for([
    ['throws', { ...version('2.0.0'), 'src/start.ts': atStart("throw new Error('no good');") }, 'no good'],
    ['ends the process', { ...version('2.0.0'), 'src/start.ts': atStart("process.kill(process.pid, 'SIGKILL');") }, '[crashed]'],
    ['needs another beanhost', version('2.0.0', { engines: { beanhost: '>=99' } }), '[wrong-engine]'],
  ] as const)('leaves the working version in place when an update %s', async ([, files, cause], { expect }) => {
    const home = new TestHome(inFolder('old', version('1.0.0')));
    expect(await home.run('install', scratch(files))).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
    expect(readdirSync(home.plugins)).toEqual(['old']);
    expect(await home.call('g:greeter', 'hello')).toBe('1.0.0');
  });

  test('undoes an install that was killed, at the next start', async ({ expect }) => {
    const home = new TestHome(inFolder('g', version('1.0.0')));
    const signal = join(scratch(), 'tried');
    const source = scratch({
      ...version('2.0.0'),
      'src/start.ts': atStart(`process.kill(process.ppid, 'SIGKILL'); require('fs').writeFileSync(${JSON.stringify(signal)}, '');`),
    });
    expect((await home.run('install', source)).code).not.toBe(0);
    await vi.waitUntil(() => existsSync(signal));
    const report = await home.check();
    expect(report.plugins).toMatchObject([{ version: '1.0.0', state: 'active' }]);
    expect(report.warnings).toMatchObject([{ code: 'install-interrupted' }]);
    expect(readdirSync(home.plugins)).toEqual(['g']);
  });

  test('keeps a first install that cannot start yet, and says why', async ({ expect }) => {
    const home = new TestHome();
    const result = await home.run('install', scratch(version('1.0.0', { beanhost: { dependencies: { base: '*' } } })));
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('[missing-dependency]') });
    expect(readdirSync(home.plugins)).toEqual(['g']);
  });

  test('disables, enables and lists, and suggests the id that was meant', async ({ expect }) => {
    const home = new TestHome({
      ...inFolder('g', version('1.0.0')),
      ...inFolder('user', greeter({ beanhost: { dependencies: { g: '*' } } })),
    });
    expect((await home.run('disable', 'g')).code).toBe(0);
    expect((await home.run('list')).stdout).toMatch(/g +1\.0\.0 +disabled .*\n +user +0\.0\.0 +blocked/);
    expect((await home.run('enable', 'g')).code).toBe(0);
    expect(JSON.parse((await home.run('list', '--json')).stdout).plugins).toMatchObject([{ state: 'active' }, { state: 'active' }]);
    expect(await home.run('disable', 'usre')).toMatchObject({ code: 1, stderr: expect.stringContaining('Did you mean "user"?') });
  });

  test('removes every copy to the trash without running any, and of a link only the link', async ({ expect }) => {
    const elsewhere = scratch(version('2.0.0'));
    const ran = join(elsewhere, 'ran');
    const home = new TestHome({ 'g.ts': atStart(`require('fs').writeFileSync(${JSON.stringify(ran)}, '');`) }, { bundled: true });
    symlinkSync(elsewhere, join(home.plugins, 'linked'), 'junction');
    expect((await home.run('remove', 'g')).code).toBe(0);
    expect([readdirSync(home.plugins), readdirSync(elsewhere).sort()]).toEqual([[], ['package.json', 'src']]);
    const trash = join(home.path, 'trash');
    expect(
      readdirSync(trash)
        .flatMap((name) => readdirSync(join(trash, name)))
        .sort(),
    ).toEqual(['g.ts', 'linked']);
    expect(await home.run('remove', 'notes')).toMatchObject({ code: 1, stderr: expect.stringContaining('[bundled-plugin]') });
  });

  test("runs the manual's examples", async ({ expect }) => {
    const { 'settings.json': settings, ...plugins } = docFiles('docs/plugins.md');
    const home = new TestHome(plugins);
    writeFiles(home.path, { 'settings.json': settings });
    expect(await home.run('install', join(scratch(docFiles('docs/first-plugin.md')), 'dice.ts'))).toMatchObject({
      code: 0,
      stderr: '',
    });
    expect([await home.call('dice:dice', 'roll'), await home.call('dice:dice', 'roll')]).toEqual(['Roll 1: 1', 'Roll 2: 1']);
    expect(await home.call('greetings:greeter', 'all')).toEqual(['Bonjour']);
  });
});
