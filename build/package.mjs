// `npm run package [-- TARGET... --out DIR --quick]`: makes the installers for this system. See docs/install.md.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import config from './electron-builder.config.mjs';
import { releaseEdition, testEdition } from './package/edition.mjs';
import { buildStaleParts } from './parts.mjs';
import { StepError, main, say } from './project.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { installOfficialElectron } from './setup/official-electron.mjs';
import { installTestElectron } from './setup/test-electron.mjs';

function readCommandLine() {
  try {
    return parseArgs({ allowPositionals: true, options: { out: { type: 'string' }, quick: { type: 'boolean' } } });
  } catch (error) {
    throw new StepError(`${error.message}\nUsage: npm run package -- [TARGET]... [--out DIR] [--quick]`);
  }
}

function chooseEdition(output) {
  if (installOfficialElectron()) return releaseEdition(output);
  const electron = installTestElectron();
  if (!electron) throw new StepError('a package needs Electron. Try again where it can be downloaded.');
  say('without the official Electron there can be no release. Making test-only packages instead.');
  return testEdition(electron, output);
}

await main(async () => {
  const { values, positionals } = readCommandLine();
  installDependencies();
  const edition = chooseEdition(values.out && resolve(process.env.INIT_CWD ?? '.', values.out));
  const { OFFLINE_TARGETS, makeInstallers } = await import('./package/installers.mjs');

  const ofThisSystem = config[{ darwin: 'mac', win32: 'win' }[process.platform] ?? 'linux'].target;
  const possible = ['dir', ...(edition.notice ? OFFLINE_TARGETS.keys() : ofThisSystem)];
  const unknown = positionals.find((target) => !possible.includes(target));
  if (unknown) throw new StepError(`"${unknown}" can't be made here. The targets are: ${possible.join(', ')}.`);

  await buildStaleParts();
  const made = await makeInstallers(edition, positionals.length > 0 ? positionals : possible, values);
  say(['made', ...made].join('\n  '));
  if (edition.notice) say(edition.notice);
});
