import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { manifest, source, startHost } from '../host/plugins';
import { writeFiles } from '../support/scratch';
import { tsconfig } from './plugin';

const CODE = source(`
  let kind: string;
  const probe: any = (_target: unknown, key: unknown) => void (kind = typeof key === 'object' ? 'standard' : 'legacy');
  @Component() export class A { @Command() @probe ask() { return kind; } }`);

test.each([
  ['the tsconfig', 'tsconfig.json'],
  ['a base in the plugin', 'base.json'],
  ['a base above the plugin', '../../common/base.json'],
  ['a base in a package', 'node_modules/style/base.json'],
])('an edit of %s is followed live', async (_what, file) => {
  const { host, folder } = await startHost({
    'p/package.json': manifest('p'),
    'p/src/a.ts': CODE,
    'p/tsconfig.json': JSON.stringify({ extends: `./${file}` }),
    [`p/${file}`]: tsconfig({ experimentalDecorators: true }),
  }, { watch: true });
  expect(await host.runCommand('p:a#ask')).toBe('legacy');
  for (const [experimentalDecorators, kind] of [[false, 'standard'], [true, 'legacy']]) {
    writeFiles(join(folder, 'p'), { [file]: tsconfig({ experimentalDecorators }) });
    await vi.waitFor(async () => expect(await host.runCommand('p:a#ask')).toBe(kind), 15_000);
  }
});
