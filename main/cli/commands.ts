import type { CliCommand } from './command';

type Loader = () => Promise<CliCommand>;

/** In the order that help lists them. Each is loaded only when it is asked for. */
export const COMMANDS: Readonly<Record<string, Loader>> = {
  serve: async () => (await import('./desktop')).serveCommand,
  check: async () => (await import('./check')).checkCommand,
  call: async () => (await import('./call')).callCommand,
  why: async () => (await import('./why')).whyCommand,
  graph: async () => (await import('./graph')).graphCommand,
  list: async () => (await import('./authoring/list')).listCommand,
  install: async () => (await import('./authoring/install')).installCommand,
  outdated: async () => (await import('./authoring/update')).outdatedCommand,
  update: async () => (await import('./authoring/update')).updateCommand,
  rollback: async () => (await import('./authoring/rollback')).rollbackCommand,
  enable: async () => (await import('./authoring/enable')).enableCommand,
  disable: async () => (await import('./authoring/enable')).disableCommand,
  remove: async () => (await import('./authoring/remove')).removeCommand,
  create: async () => (await import('./authoring/create')).createCommand,
  link: async () => (await import('./authoring/link')).linkCommand,
  pack: async () => (await import('./authoring/pack')).packCommand,
  index: async () => (await import('./components-index')).indexCommand,
};

/** What runs when no command is given. */
export const loadDefaultCommand: Loader = async () => (await import('./desktop')).desktopCommand;
