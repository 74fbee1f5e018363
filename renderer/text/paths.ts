import type { HostReport } from '../../main/workbench/protocol';

const isSeparator = (character: string | undefined): boolean => character === '/' || character === '\\';
const parentOf = (path: string): string => path.replace(/[\\/][^\\/]*$/, '');

/** A file's path from the folder that holds its plugin, or else from the home. */
export function shortPath(file: string, report: Pick<HostReport, 'home' | 'pluginFolders' | 'plugins'>): string {
  const holds = (folder: string): boolean => file.startsWith(folder) && isSeparator(file[folder.length]);
  const plugin = report.plugins.find(({ path }) => path === file || holds(path));
  const base = plugin ? parentOf(plugin.path) : [...report.pluginFolders, report.home].find(holds);
  return base === undefined ? file : file.slice(base.length + 1);
}

/** A bean's name less its plugin's prefix. */
export function shortName(name: string, plugin: string | null): string {
  return plugin !== null && name.startsWith(`${plugin}:`) ? name.slice(plugin.length + 1) : name;
}
