import { appendFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { manifest } from '../../build/project.mjs';
import { WRITING_BOOKMARKS } from '../support/bookmarks';
import { scratch, writeFiles } from '../support/scratch';
import { copyOfProject, startNpm, succeed, waitForOutput, type Output } from './programs';

describe('a fresh clone', () => {
  let clone: string;
  let first: Output;
  const npmStart = (args: string[], cwd = clone): Promise<Output> => succeed(startNpm(['start', '--silent', '--', ...args], { cwd }));

  beforeAll(async () => {
    clone = await copyOfProject();
    writeFiles(clone, { 'docs/my home/plugins/bookmarks.ts': WRITING_BOOKMARKS });
    first = await npmStart(['call', 'bookmarks:bookmarkMapper', 'add', '"a b"', '--home', 'my home'], join(clone, 'docs'));
  }, 300_000);

  test('npm start installs, builds, says so, and passes its arguments on, relative to where the user is', () => {
    expect(first.stderr).toMatch(/installing dependencies[^]*building the library[^]*building the desktop app/);
    expect(first.stdout.trim()).toBe('1');
  });

  test('the next npm start has nothing to set up', async () => {
    expect(await npmStart(['--version'])).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: '' });
  });

  test("npm start ends with the command's exit code", async () => {
    expect((await startNpm(['start', '--silent', '--', 'no-such-command'], { cwd: clone }).ended).code).toBe(2);
  });

  test('where Electron cannot be downloaded, npm start says why and serves the window, and never takes the test-only one', async () => {
    const mirror = createServer((_request, response) => response.writeHead(404).end());
    await new Promise<void>((resolve) => mirror.listen(0, '127.0.0.1', resolve));
    const env = {
      ELECTRON_SKIP_BINARY_DOWNLOAD: undefined,
      ELECTRON_GET_USE_PROXY: undefined,
      ELECTRON_MIRROR: `http://127.0.0.1:${(mirror.address() as AddressInfo).port}/`,
      electron_config_cache: scratch(),
      // With a display in sight, only the lack of Electron can lead to the browser.
      DISPLAY: ':9999',
    };
    const program = startNpm(['start', '--silent', '--', '--home', scratch()], { cwd: clone, env });
    try {
      const [url] = await waitForOutput(program, /http:\/\/127\.0\.0\.1:\d+\/\?\S+/);
      expect(program.output.stderr).toMatch(/Electron could not be downloaded \(.*404/);
      expect(await (await fetch(url)).text()).toContain('<title>beanhost</title>');
    } finally {
      await program.stop();
      mirror.close();
    }
  });

  test('npm test brings back a missing package, rebuilds after an edit, and passes its arguments on', async () => {
    const lockFile = readFileSync(join(clone, 'package-lock.json'), 'utf8');
    rmSync(join(clone, 'node_modules/eventemitter3'), { recursive: true });
    appendFileSync(join(clone, 'main/cli/launcher.ts'), "\nconsole.error('after an edit');\n");
    writeFiles(clone, { 'tests/only-this.test.ts': "import { expect, test } from 'vitest';\ntest('runs', () => expect(1).toBe(1));\n" });

    const { stdout, stderr } = await succeed(startNpm(['test', '--', 'only-this'], { cwd: clone, env: { NO_COLOR: '1' } }));
    expect(stderr).toMatch(/node_modules\/eventemitter3 is missing[^]*building the library/);
    expect(stdout).toMatch(/Tests +1 passed \(1\)/);
    expect(existsSync(join(clone, 'node_modules/eventemitter3'))).toBe(true);
    expect(readFileSync(join(clone, manifest.bin.beanhost), 'utf8')).toContain('after an edit');
    expect(readFileSync(join(clone, 'package-lock.json'), 'utf8')).toBe(lockFile);
  });
});
