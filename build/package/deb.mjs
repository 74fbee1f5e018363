// Makes a .deb of the unpacked app with dpkg-deb. electron-builder's own way has to download its tools.
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import config from '../electron-builder.config.mjs';
import { manifest, root, run } from '../project.mjs';

const ARCHITECTURES = { x64: 'amd64', arm64: 'arm64', arm: 'armhf' };
// Newer releases renamed some libraries. The new name comes first, as another package provides `libasound2` there.
const DEPENDS = ['libgtk-3-0t64 | libgtk-3-0', 'libasound2t64 | libasound2', 'libnss3', 'libgbm1', 'xdg-utils'];
const APP_FOLDER = `opt/${manifest.name}`;

const fields = (record, separator) => Object.entries(record).map(([key, value]) => `${key}${separator}${value}\n`).join('');

function desktopEntry({ title }) {
  return `[Desktop Entry]\n${fields({
    Type: 'Application',
    Name: title,
    Comment: config.linux.synopsis,
    Exec: `/${APP_FOLDER}/${manifest.name}`,
    Icon: manifest.name,
    Terminal: false,
    Categories: `${config.linux.category};`,
    StartupWMClass: manifest.name,
  }, '=')}`;
}

function control({ name, notice }, tree) {
  return fields({
    Package: name,
    // In Debian's ordering a pre-release follows a tilde.
    Version: manifest.version.replace('-', '~'),
    Architecture: ARCHITECTURES[process.arch],
    Maintainer: config.linux.maintainer,
    'Installed-Size': parseInt(run('du', ['-sk', tree], { stdio: 'pipe' })),
    Depends: DEPENDS.join(', '),
    Section: 'devel',
    Priority: 'optional',
    Description: `${config.linux.synopsis}\n ${notice ?? `${manifest.description}.`}`,
  }, ': ');
}

/** Gives the path of the package, which it puts in `output`. */
export function makeDeb(unpacked, output, edition, { quick }) {
  const tree = mkdtempSync(join(tmpdir(), 'beanhost-deb-'));
  const place = (path) => {
    mkdirSync(dirname(join(tree, path)), { recursive: true });
    return join(tree, path);
  };
  try {
    cpSync(unpacked, place(APP_FOLDER), { recursive: true });
    symlinkSync(`/${APP_FOLDER}/${manifest.name}`, place(`usr/bin/${manifest.name}`));
    writeFileSync(place(`usr/share/applications/${manifest.name}.desktop`), desktopEntry(edition));
    cpSync(join(root, 'LICENSE'), place(`usr/share/doc/${edition.name}/copyright`));
    for (const icon of readdirSync(join(root, config.linux.icon))) {
      cpSync(join(root, config.linux.icon, icon), place(`usr/share/icons/hicolor/${icon.replace('.png', '')}/apps/${manifest.name}.png`));
    }
    writeFileSync(place('DEBIAN/control'), control(edition, tree));

    run('chmod', ['-R', 'u=rwX,go=rX', tree]);
    // Chromium's sandbox needs this where user namespaces are restricted, as on Ubuntu 24.04.
    chmodSync(join(tree, APP_FOLDER, 'chrome-sandbox'), 0o4755);

    const file = join(output, `${edition.name}_${manifest.version}_${ARCHITECTURES[process.arch]}.deb`);
    run('dpkg-deb', ['--root-owner-group', quick ? '-Znone' : '-Zxz', '--build', tree, file], { stdio: 'pipe' });
    return file;
  } finally {
    rmSync(tree, { recursive: true, force: true });
  }
}
