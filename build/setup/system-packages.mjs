import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run, say } from '../project.mjs';

/** Debian's name for each thing that the tests need, with the command or library that shows it is there. */
const PACKAGES = {
  xvfb: 'Xvfb',
  xauth: 'xauth',
  chromium: 'chromium',
  git: 'git',
  'libgtk-3-0': 'libgtk-3.so.0',
  libnss3: 'libnss3.so',
  libgbm1: 'libgbm.so.1',
  libasound2: 'libasound.so.2',
};

export const hasCommand = (name) => (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, name)));

const isDebian = () => existsSync('/etc/os-release') && /^ID="?debian"?$/m.test(readFileSync('/etc/os-release', 'utf8'));

/** Installs what the window tests need when running as root on Debian. On any other Linux it prints the line to run. */
export function installSystemPackages() {
  if (process.platform !== 'linux') return;
  const libraries = spawnSync('/sbin/ldconfig', ['-p'], { encoding: 'utf8' }).stdout ?? '';
  const isPresent = (proof) => (proof.startsWith('lib') ? libraries.includes(`\t${proof} `) : hasCommand(proof));
  const missing = Object.keys(PACKAGES).filter((name) => !isPresent(PACKAGES[name]));
  if (missing.length === 0) return;

  const install = ['install', '-y', '--no-install-recommends', ...missing];
  if (process.getuid() !== 0 || !isDebian()) {
    say(`the window tests need system packages that are missing. On Debian, run:\n  sudo apt-get ${install.join(' ')}`);
    return;
  }
  say(`installing system packages: ${missing.join(', ')}...`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['-qq', 'update'], { env });
  run('apt-get', ['-qq', ...install], { env });
}
