import { resolve } from 'node:path';
import { ContainerError } from '../../../container';
import { sameId } from '../../host/plugins/find/plugin-id';
import { removePlugin } from '../../host/plugins/install/remove';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { copiesOf, Places } from './places';

export const removeCommand: CliCommand = {
  summary: 'move a plugin to the trash, keeping its data',
  arguments: ['ID|PATH'],
  async run({ hostOptions, positionals: [wanted] }) {
    const places = new Places(hostOptions);
    const copies = await places.copies();
    // An id means every copy, or a shadowed one would take the place of the one removed. A path means that copy.
    const atPath = copies.some(({ id }) => sameId(id, wanted)) ? undefined : copies.find(({ path }) => path === resolve(wanted));
    const found = atPath ? [atPath] : copiesOf(wanted, copies);
    if (found.every(({ bundled }) => bundled)) {
      const summary = `Plugin "${found[0].id}" comes with the app, and cannot be removed.`;
      throw new ContainerError({ code: 'bundled-plugin', summary, fix: `turn it off with "beanhost disable ${found[0].id}".` });
    }
    for (const { id, manifest, path } of found.filter(({ bundled }) => !bundled)) {
      printResult(`Removed ${id} ${manifest.version}. Its data stays, and its files are now in ${await removePlugin(path, places)}`);
    }
    return 0;
  },
};
