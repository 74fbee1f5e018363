// One plugin with three large packages, against the same code as an esbuild bundle.
import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { root } from '../build/project.mjs';
import { writeFiles } from './fixtures.mjs';
import { runNode } from './sampling.mjs';

const PACKAGES = ['lodash-es', 'date-fns', 'zod'];
const ANSWER = '["aB","2020","x"]';

/** With `whole` the namespaces are handed on, so that the bundle too has to hold and run every module. */
const codeOf = (whole) => `import { Service } from 'beanhost';
import * as lodash from 'lodash-es';
import * as dates from 'date-fns';
import { z } from 'zod';
@Service() export class Main {
  ${whole ? 'readonly all = [lodash, dates, z];' : ''}
  go() { return [lodash.camelCase('a b'), dates.format(new Date(2020, 1, 1), 'yyyy'), z.string().parse('x')]; }
}`;

function entrants({ beanhost, scratch }, whole) {
  const [plain, bundled] = ['packages-', 'bundle-'].map((prefix) => mkdtempSync(join(scratch, prefix)));
  const folder = join(plain, 'plugins', 'p');
  const tsconfig = JSON.stringify({ compilerOptions: { module: 'esnext', experimentalDecorators: true } });
  writeFiles(folder, { 'package.json': '{ "name": "p" }', 'tsconfig.json': tsconfig, 'index.ts': codeOf(whole) });
  for (const name of PACKAGES) cpSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), { recursive: true });
  writeFiles(join(bundled, 'plugins', 'p'), { 'package.json': '{ "name": "p", "beanhost": { "entry": "index.js" } }' });
  const outfile = join(bundled, 'plugins', 'p', 'index.js');
  buildSync({ entryPoints: [join(folder, 'index.ts')], bundle: true, platform: 'node', external: ['beanhost'], outfile });
  return [['a bundle', 'reference', bundled], ['packages', 'beanhost', plain]].map(([name, kind, home]) => ({
    name,
    kind,
    fillsCache: true,
    run() {
      const { stdout, figures } = runNode([join(beanhost, 'dist', 'cli.js'), 'call', 'p:main', 'go', '--home', home, '--no-bundled']);
      if (stdout.trim() !== ANSWER) throw new Error(`it answered ${stdout}`);
      return figures;
    },
  }));
}

export const packageWorkload = {
  rounds: [21, 7],
  *cases(options) {
    yield { label: 'use=whole', entrants: entrants(options, true) };
    yield { label: 'use=one function each', entrants: entrants(options, false) };
  },
};
