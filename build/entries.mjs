/** The package's entry points: each name in dist/, with its source. */
export const PUBLIC_ENTRIES = {
  index: 'container/index.ts',
  plugin: 'main/host/plugin-api/index.ts',
  view: 'renderer/view/index.ts',
  host: 'main/host/index.ts',
  electron: 'main/electron/index.ts',
  testing: 'main/host/testing/index.ts',
};

/** Files of dist/ that are only ever required by name, from the others or from the desktop app. */
export const INNER_ENTRIES = {
  'command-line': 'main/cli/index.ts',
  worker: 'main/host/worker.ts',
  'on-demand': 'container/on-demand.ts',
  // The threads with which the desktop app runs a command.
  'main-thread': 'main/cli/in-app/main-thread.ts',
  'watching-thread': 'main/cli/in-app/watching-thread.ts',
  'command-thread': 'main/cli/in-app/command-thread.ts',
};

export const CLI_ENTRY = 'main/cli/launcher.ts';
