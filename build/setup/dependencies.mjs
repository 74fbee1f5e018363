import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StepError, manifest, npm, readJson, root, say } from '../project.mjs';

function checkNodeVersion() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  const [neededMajor, neededMinor] = manifest.engines.node.match(/\d+/g).map(Number);
  if (major > neededMajor || (major === neededMajor && minor >= neededMinor)) return;
  throw new StepError(`this is Node ${process.versions.node}. Install Node ${neededMajor}.${neededMinor} or newer.`);
}

/** Looks at the packages themselves, so it does not matter who installed them, or whether that was interrupted. */
function findStalePackage(project) {
  const { packages } = readJson(join(project, 'package-lock.json'));
  return Object.keys(packages).find((path) => {
    if (path === '' || packages[path].optional) return false;
    const installed = join(project, path, 'package.json');
    return !existsSync(installed) || readJson(installed).version?.replace(/^v/, '') !== packages[path].version;
  });
}

/** Makes the `node_modules` of a project match its lock file. */
export function installDependencies(project = root) {
  checkNodeVersion();
  // The caller builds afterwards, so `prepare` need not; and no dependency needs its install script.
  const options = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];
  if (!existsSync(join(project, 'node_modules'))) {
    say(`installing dependencies in ${project}...`);
    npm(['ci', ...options], { cwd: project });
    return;
  }
  const stale = findStalePackage(project);
  if (stale === undefined) return;
  say(`installing dependencies, as ${stale} is missing or is not the locked version...`);
  npm(['install', '--no-save', ...options], { cwd: project });
}
