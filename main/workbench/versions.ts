import { reported } from '../host/base/reported';
import type { PluginHost } from '../host/plugin-host';
import type { Caller, Handlers } from './connection';
import { Downloads } from './downloads';
import { badRequest } from './request-checks';

/** What a window may ask about the plugins in the registry, and about the earlier and later versions of its own. */
export function versionHandlers(host: PluginHost, caller: Caller, openFolder: (path: string) => Promise<void>): Handlers {
  const [searches, checks] = [new Downloads(caller), new Downloads(caller)];
  return {
    search(text) {
      searches.cancel();
      return searches.run((signal) => host.search(text, { signal }));
    },
    async outdated() {
      const outdated = await checks.run((signal) => host.outdated({ signal }));
      return outdated.map((plugin) => ({ ...plugin, problem: plugin.problem && reported(plugin.problem) }));
    },
    history: (id) => host.history(id),
    rollback: (id, time) => host.rollbackTo(id, time),
    async openSetAside(id, path) {
      const { setAside } = await host.history(id);
      if (!setAside.some((copy) => copy.path === path)) throw badRequest(`No data of "${id.slice(0, 100)}" is kept in that folder.`);
      await openFolder(path);
    },
  };
}
