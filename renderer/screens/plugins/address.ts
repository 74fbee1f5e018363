import type { PluginReport } from '../../../main/workbench/protocol';

/** What selects a copy on the Plugins screen. The id names the copy that counts, so that links need know no path. */
export const addressOf = ({ id, path, spare }: PluginReport): string => (spare ? path : id);
