// The first half of `npm test`: installs and builds what the tests need and is missing.
import { buildStaleParts } from './parts.mjs';
import { main, say } from './project.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { installOfficialElectron } from './setup/official-electron.mjs';
import { installSystemPackages } from './setup/system-packages.mjs';
import { installTestElectron } from './setup/test-electron.mjs';

await main(async () => {
  installDependencies();
  await buildStaleParts();
  installSystemPackages();
  const electron = installOfficialElectron() ?? installTestElectron();
  if (!electron) say('there is no Electron to run the window tests on.');
  else if (!electron.official) say(`the window tests run on the test-only Electron ${electron.version}.`);
});
