/** Published after each live change, with the ids of the plugins that have begun to run, have started again and have stopped. */
export class PluginsChanged {
  constructor(readonly added: readonly string[], readonly changed: readonly string[], readonly removed: readonly string[]) {}
}
