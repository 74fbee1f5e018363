import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

test('every program prints what Spring printed for its Java twin', () => {
  const { stdout } = spawnSync(process.execPath, [here('run.mjs'), here('../..')], { encoding: 'utf8' });
  expect(stdout).toBe(`${readdirSync(here('cases')).length} passed, 0 failed\n`);
});
