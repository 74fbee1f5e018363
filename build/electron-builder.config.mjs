// What goes into the installed app. `npm run package` (package.mjs) runs electron-builder with this.

const LIBSQL = 'libsql,@libsql,@neon-rs,detect-libc';

/** Today's Electron has `node:sqlite`. A package of an older one must drop this pattern. */
export const WITHOUT_LIBSQL = `!node_modules/{${LIBSQL}}/**`;

/** @type {import('electron-builder').Configuration} */
export default {
  appId: 'app.beanhost.desktop',
  productName: 'beanhost',
  directories: { output: 'release', buildResources: 'build' },
  artifactName: '${name}-${version}-${os}-${arch}.${ext}',
  extraMetadata: { desktopName: 'beanhost.desktop' },
  publish: null,

  files: [
    'out/**',
    // The command line and the library.
    'dist/**',
    // What `beanhost link` gives to a plugin's author besides. Only a set of its own gets declarations past electron-builder.
    'schema/**',
    ...['dist', 'node_modules/croner', 'node_modules/libsql'].map((folder) => ({ from: folder, to: folder, filter: ['**/*.d.ts'] })),
    'plugins/**',
    'LICENSE',
    '!plugins/**/{tests,*.test.ts,*.md}',
    '!node_modules/**/*.{map,ts,mts,cts}',
    '!node_modules/**/{README,CHANGELOG,HISTORY}*',
    WITHOUT_LIBSQL,
    // Electron is built against glibc.
    '!node_modules/{@libsql,@swc}/*-musl*/**',
    '!node_modules/{@types,undici-types}/**',
    // npm's libraries bring it along, and nothing is ever compiled.
    '!node_modules/node-gyp/**',
  ],
  asar: true,
  // A native module can't be loaded from an archive. Plugins are real files, as the ones that people add are, and from
  // there they find only unpacked packages: libsql, where it is kept, is unpacked with all that it loads.
  asarUnpack: ['plugins/**', 'node_modules/@swc/core-*/**', `node_modules/{${LIBSQL},croner}/**`],
  // Both native modules use Node-API, so their prebuilt binaries suit every Electron.
  npmRebuild: false,
  electronLanguages: ['en-US'],

  electronFuses: {
    runAsNode: false,
    enableNodeOptionsEnvironmentVariable: false,
    enableNodeCliInspectArguments: false,
    // The app has no cookies, and on macOS an unsigned app would ask for the Keychain.
    enableCookieEncryption: false,
    enableEmbeddedAsarIntegrityValidation: true,
    onlyLoadAppFromAsar: true,
    grantFileProtocolExtraPrivileges: false,
    // Setting fuses breaks Electron's own signature, and Apple silicon runs nothing unsigned.
    resetAdHocDarwinSignature: true,
  },

  linux: {
    target: ['AppImage', 'deb', 'tar.gz'],
    icon: 'build/icons',
    category: 'Development',
    synopsis: 'Plugin host for extensible desktop apps',
    maintainer: 'The beanhost authors <maintainers@beanhost.invalid>',
  },
  // The default is `--no-sandbox`.
  appImage: { executableArgs: [] },
  win: {
    target: ['nsis'],
    icon: 'build/icons/512x512.png',
    // In a folder of its own, since beside the .exe it would never be chosen.
    extraFiles: [{ from: 'build/package/beanhost.cmd', to: 'bin/beanhost.cmd' }],
  },
  nsis: { oneClick: false, allowToChangeInstallationDirectory: true },
  mac: { target: ['dmg'], icon: 'build/icons/1024x1024.png', category: 'public.app-category.developer-tools' },
};
