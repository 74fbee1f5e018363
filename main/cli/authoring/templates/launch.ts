import { STAND_IN } from '../linking/stand-in';

const PORT = 9229;

/** A plugin's script has the address of its .ts file, and brings its map along. Nothing on disk tells a debugger of it beforehand. */
const SOURCE_MAPS = {
  outFiles: [],
  resolveSourceMapLocations: ['**', '!**/node_modules/**'],
  pauseForSourceMap: true,
  skipFiles: ['<node_internals>/**'],
};

const configurations = [
  {
    name: 'Open the app with this plugin',
    type: 'node',
    request: 'launch',
    program: `\${workspaceFolder}/${STAND_IN}/cli.js`,
    // The plugin runs in Electron, where VS Code's usual way in, through NODE_OPTIONS, may be closed.
    args: ['--plugins', '${workspaceFolder}', `--inspect-wait=${PORT}`],
    attachSimplePort: PORT,
    outputCapture: 'std',
  },
  { name: 'Run the test', type: 'node', request: 'launch', program: '${workspaceFolder}/test/plugin.test.mjs' },
  { name: 'Attach to beanhost --inspect', type: 'node', request: 'attach', address: '127.0.0.1', port: PORT },
];

/** For VS Code. */
export const LAUNCH = { version: '0.2.0', configurations: configurations.map((each) => ({ ...each, ...SOURCE_MAPS })) };
