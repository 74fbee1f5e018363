import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Problem } from '../../../../container';
import { isJsonObject } from '../../storage/json-object';
import { readPackageJson } from './needed-packages';
import { plainProblem } from './problems';

/** Says so if npm would have run something to set up the package in `folder`. */
export function scriptCautions(folder: string, name: string): Problem[] {
  const { scripts, gypfile } = readPackageJson(folder);
  const script = ['preinstall', 'install', 'postinstall'].find((key) => isJsonObject(scripts) && scripts[key]);
  if (!script && (gypfile === false || !existsSync(join(folder, 'binding.gyp')))) return [];
  return [plainProblem({
    code: 'install-script',
    summary: `${name} has ${script ? `a script, "${script}", that was not run` : 'native code (binding.gyp) that was not built'}.`,
    fix: 'many packages work without that. If the plugin does not, ask its author for an archive made with "beanhost pack".',
  })];
}
