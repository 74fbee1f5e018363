import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { CLI } from '../support/cli';
import { scratch, writeFiles, type Files } from '../support/scratch';

export interface Ending {
  readonly code: number | null;
  readonly lines: string[];
  readonly stderr: string;
}

/** An application in a process of its own, around the built library. */
export class Application {
  readonly home = scratch();

  constructor(plugins: Files) {
    writeFiles(join(this.home, 'plugins'), plugins);
  }

  /** `body` is that of an async function, with a `host` that has not been started. */
  run(body: string, nodeOptions: readonly string[] = []): Ending {
    writeFiles(this.home, {
      'main.cjs': `const { PluginHost } = require(${JSON.stringify(join(CLI, '..', 'host.js'))});
        const host = new PluginHost({ home: __dirname });
        const states = () => host.report().plugins.map(({ id, state }) => id + ' ' + state).join();
        const turn = () => new Promise((resolve) => setImmediate(resolve));
        (async () => { ${body} })();`,
    });
    const args = [...nodeOptions, join(this.home, 'main.cjs')];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 45_000 });
    return { code: status, lines: stdout.split(/\r?\n/).filter(Boolean), stderr };
  }
}
